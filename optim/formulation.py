"""The whole MILP in matrix form.

Maximise  gain·x + opening_gain·y  over binary x[pipe, year] and y[worksite, year],
subject to  x ≤ its worksite's y,  Σ_year y ≤ 1,  and the rules' rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Floats, Ints
from optim.objective import Objective
from optim.problem import Problem
from optim.rules.rule import Rule


@dataclass(frozen=True)
class Formulation:
    """`pipes` lists those that might be renewed, and x covers only them.

    A forbidden renewal has a gain of minus infinity. Each row is scaled to a limit of about 1.
    """

    pipes: Ints
    worksite: Ints
    gain: Floats
    opening_gain: Floats
    pipe_rows: sparse.csc_array
    opening_rows: sparse.csc_array
    limit: Floats
    scale: Floats

    @classmethod
    def of(cls, problem: Problem, objective: Objective, rules: Sequence[Rule]) -> Self:
        families = [rule.rows(problem) for rule in rules]
        limit = np.concatenate([rows.limit for rows in families])
        scale = sparse.diags_array(1 / np.where(limit == 0, 1, np.abs(limit)))
        pipe_rows = (scale @ sparse.vstack([rows.pipes for rows in families])).tocsc()
        opening_rows = (scale @ sparse.vstack([rows.worksites for rows in families])).tocsc()

        # A renewal that gains nothing and eases no row is in no best plan.
        eases = (pipe_rows < 0).sum(axis=0).reshape(objective.pipes.shape) > 0
        useful = (objective.pipes > 0) | eases
        for rule in rules:
            useful &= rule.allowed(problem)
        pipes = np.flatnonzero(useful.any(axis=1))
        columns = (pipes[:, None] * problem.years + np.arange(problem.years)).ravel()
        return cls(
            pipes=pipes,
            worksite=problem.worksite[pipes],
            gain=np.where(useful, objective.pipes, -np.inf)[pipes],
            opening_gain=objective.worksites,
            pipe_rows=pipe_rows[:, columns],
            opening_rows=opening_rows,
            limit=scale @ limit,
            scale=scale.diagonal(),
        )

    @property
    def years(self) -> int:
        return self.gain.shape[1]

    @cached_property
    def by_worksite(self) -> sparse.csr_array:
        """Adds up an array over the pipes of each worksite."""
        count = len(self.pipes)
        entries = (np.ones(count), (self.worksite, np.arange(count)))
        return sparse.csr_array(entries, shape=(len(self.opening_gain), count))
