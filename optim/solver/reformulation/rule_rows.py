"""The rules' rows, stacked and scaled."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats
from optim.model import linear
from optim.model.objective import Objective
from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from optim.model.solution import Solution


@dataclass(frozen=True)
class ContinuousVariables:
    """The continuous variables, from 0 to `most`, each counted in its own `unit`.

    `rows` is by (row of a rule, variable).
    """

    gain: Floats
    rows: Floats
    most: Floats
    unit: Floats


@dataclass(frozen=True)
class RuleRows:
    """works·x + jobs·y + money·u ≤ limit, with x and y flat as in `Linear`.

    Each row has been multiplied by its `scale`, which brings its limit to about 1.
    """

    works: sparse.csr_array
    jobs: sparse.csr_array
    money: ContinuousVariables
    limit: Floats
    scale: Floats

    @classmethod
    def of(cls, problem: Problem, objective: Objective, rules: Sequence[Rule]) -> Self:
        years = problem.years
        rows = linear.stack([linear.zeros(problem, 0), *(rule.rows(problem) for rule in rules)])
        typical = abs(rows.pipes).sum(axis=1) / np.maximum(np.diff(rows.pipes.indptr), 1)
        size = np.maximum(np.abs(rows.constant), typical)
        scale = 1 / np.where(size > 0, size, 1)
        most = np.max([linear.continuous(years), *(rule.money(problem) for rule in rules)], axis=0)
        money_rows = rows.money * scale[:, None]
        largest = np.abs(money_rows).max(axis=0, initial=0)
        unit = 1 / np.where(largest > 0, largest, 1)
        money_gain = linear.continuous(years, objective.borrowed, slack=objective.slack)
        scaled = sparse.diags_array(scale, shape=(len(scale), len(scale)))
        return cls(
            works=(scaled @ rows.pipes).tocsr(),
            jobs=(scaled @ rows.worksites).tocsr(),
            money=ContinuousVariables(money_gain * unit, money_rows * unit, most / unit, unit),
            limit=-rows.constant * scale,
            scale=scale,
        )

    def room(self, solution: Solution) -> Floats:
        """What the plan's works leave of each limit."""
        works, jobs = (
            np.zeros(solution.problem.prices.shape),
            np.zeros(solution.problem.setups.shape),
        )
        works[solution.works] = 1
        np.add.at(jobs, solution.openings, 1)
        return self.limit - self.works @ works.ravel() - self.jobs @ jobs.ravel()


def eases(rows: sparse.csr_array) -> Bools:
    """By column: whether it makes room in any row."""
    eased = np.zeros(rows.shape[1], dtype=bool)
    eased[rows.indices[rows.data < 0]] = True
    return eased
