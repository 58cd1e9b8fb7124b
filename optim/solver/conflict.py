"""Why no plan exists: which rules conflict, and how far one must give."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from optim.arrays import Ints
from optim.model.objective import least_slack
from optim.model.problem import Problem
from optim.model.rules.rule import Limit, Rule, allowed_by
from optim.solver.reformulation.formulation import NoPlanError
from optim.solver.schedule import schedule
from optim.solver.slack import ease_least

_SHORTFALL_GAP = 0.02


@dataclass(frozen=True)
class Conflict:
    """`rules` cannot all be met. Any one of `remedies` would reconcile them.

    `stuck` is the required pipes that they leave no year for, alone or with their worksite.
    """

    rules: Sequence[Rule]
    remedies: Sequence[tuple[Limit, float]]
    stuck: Ints


def find_conflict(problem: Problem, rules: Sequence[Rule], time_limit: float) -> Conflict:
    """Drop each rule in turn, for good wherever the others are still proven impossible."""
    seconds = time_limit / (2 * len(rules))
    conflict = list(rules)
    for rule in rules:
        others = [other for other in conflict if other is not rule]
        try:
            if schedule(problem, least_slack(problem), others, time_limit=seconds).interrupted:
                raise KeyboardInterrupt
        except NoPlanError as error:
            conflict = others if error.proven else conflict

    remedies = []
    for rule in conflict:
        if limit := rule.as_limit():
            with suppress(NoPlanError):
                best = ease_least(problem, conflict, limit, gap=_SHORTFALL_GAP, time_limit=seconds)
                remedies.append((limit, best.solution.slack))
    return Conflict(conflict, remedies, _stuck(problem, conflict))


def _stuck(problem: Problem, rules: Sequence[Rule]) -> Ints:
    required = np.flatnonzero(np.any([rule.required(problem) for rule in rules], axis=0))
    actions = range(len(problem.prices))
    allowed = np.any([allowed_by(rules, problem, action)[required] for action in actions], axis=0)
    if len(alone := required[allowed.sum(axis=1) == 0]) or problem.layout.reopens:
        return alone
    shared = np.ones(problem.setup.shape, dtype=bool)
    np.logical_and.at(shared, problem.worksite[required], allowed)
    return required[shared[problem.worksite[required]].sum(axis=1) == 0]
