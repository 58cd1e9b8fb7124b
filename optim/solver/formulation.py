"""The whole MILP in matrix form.

Maximise  gain·x + opening_gain·y + money_gain·u  over binary x[pipe, year] and y[worksite, year]
and continuous u, subject to  x ≤ its worksite's y,  Σ_year y ≤ 1,  Σ_year x = 1 for a required
pipe,  and the rules' rows.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.programme import linear
from optim.programme.objective import Objective
from optim.programme.problem import Problem
from optim.programme.rules.rule import Rule, allowed_by


class NoPlanError(Exception):
    """No plan meets the rules or, where that is not `proven`, none was found in time."""

    def __init__(self, proven: bool = True) -> None:
        super().__init__(proven)
        self.proven = proven


@dataclass(frozen=True)
class Money:
    """The continuous variables, from 0 to `most`, each counted in its own `unit`."""

    gain: Floats
    rows: Floats
    most: Floats
    unit: Floats


@dataclass(frozen=True)
class Formulation:
    """`pipes` lists those that might be renewed, and x covers only them.

    A forbidden renewal has a gain of minus infinity. Each row has been multiplied by its `scale`,
    which brings its limit to about 1.
    """

    pipes: Ints
    worksite: Ints
    required: Bools
    gain: Floats
    opening_gain: Floats
    pipe_rows: sparse.csc_array
    opening_rows: sparse.csc_array
    money: Money
    limit: Floats
    scale: Floats

    @classmethod
    def of(cls, problem: Problem, objective: Objective, rules: Sequence[Rule]) -> Self:
        years = problem.years
        rows = linear.stack([linear.zeros(problem, 0), *(rule.rows(problem) for rule in rules)])
        typical = abs(rows.pipes).sum(axis=1) / np.maximum(np.diff(rows.pipes.indptr), 1)
        size = np.maximum(np.abs(rows.constant), typical)
        scale = 1 / np.where(size > 0, size, 1)

        # A renewal that gains nothing and eases no row is in no best plan, unless it is required
        # or its worksite's opening eases one.
        eases = _eases(rows.pipes, years) | _eases(rows.worksites, years)[problem.worksite]
        required, most = np.zeros(problem.pipes, dtype=bool), linear.continuous(years)
        for rule in rules:
            required |= rule.required(problem)
            most = np.maximum(most, rule.money(problem))
        useful = ((objective.pipes > 0) | eases | required[:, None]) & allowed_by(rules, problem)
        pipes = np.flatnonzero(useful.any(axis=1) | required)
        columns = (pipes[:, None] * years + np.arange(years)).ravel()

        money_rows = rows.money * scale[:, None]
        largest = np.abs(money_rows).max(axis=0, initial=0)
        unit = 1 / np.where(largest > 0, largest, 1)
        money_gain = linear.continuous(years, objective.borrowed, slack=objective.slack)
        scaled = sparse.diags_array(scale, shape=(len(scale), len(scale)))
        return cls(
            pipes=pipes,
            worksite=problem.worksite[pipes],
            required=required[pipes],
            gain=np.where(useful[pipes], objective.pipes[pipes], -np.inf),
            opening_gain=objective.worksites,
            pipe_rows=(scaled @ rows.pipes[:, columns]).tocsc(),
            opening_rows=(scaled @ rows.worksites).tocsc(),
            money=Money(money_gain * unit, money_rows * unit, most / unit, unit),
            limit=-rows.constant * scale,
            scale=scale,
        )

    @property
    def years(self) -> int:
        return self.gain.shape[1]

    @cached_property
    def by_worksite(self) -> sparse.csr_array:
        """Adds up an array over the pipes of each worksite."""
        return selector(self.worksite, len(self.opening_gain)).T.tocsr()

    @cached_property
    def must_open(self) -> Bools:
        return self.any_at_worksite(self.required)

    def any_at_worksite(self, marked: Bools) -> Bools:
        return self.by_worksite @ marked.astype(float) > 0


def selector(column: Ints, columns: int) -> sparse.csc_array:
    """Row i has a single 1, in `column[i]`."""
    entries = (np.ones(len(column)), (np.arange(len(column)), column))
    return sparse.csc_array(entries, shape=(len(column), columns))


def _eases(rows: sparse.csr_array, years: int) -> Bools:
    eases = np.zeros(rows.shape[1], dtype=bool)
    eases[rows.indices[rows.data < 0]] = True
    return eases.reshape(-1, years)
