"""The least that one limit must give for a plan to exist: a least budget, or a shortfall."""

from collections.abc import Sequence
from dataclasses import replace

from optim.formulation import Formulation, NoPlanError
from optim.objective import least_relief
from optim.pricing import best_prices
from optim.problem import Problem
from optim.rules.negotiable import Negotiable
from optim.rules.rule import Limit, Rule
from optim.schedule import Schedule, schedule

_PASSES = 3
_HALVINGS = 8


def ease_least(
    problem: Problem, rules: Sequence[Rule], limit: Limit, gap: float, time_limit: float
) -> Schedule:
    """The plan found to need `limit` eased least, by its `relief`. None needs less than -`bound`.

    Each pass rules out the renewals that the best relief so far would forbid on their own. A worst
    year is hard to prove least, so the search may stop short of `gap`.
    """
    others, objective = [rule for rule in rules if rule is not limit], least_relief(problem)
    best = None
    for _ in range(_PASSES):
        most = None if best is None else best.outcome.relief
        negotiable = [Negotiable(limit, most, name=limit.name), *others]
        starts = [] if best is None else [best.outcome]
        best = schedule(problem, objective, negotiable, gap, time_limit / _PASSES, starts, cores=1)
        if best.interrupted:
            raise KeyboardInterrupt
        if best.within(gap) or best.outcome.relief == most:
            break
    assert best is not None

    proven, unproven = -best.bound, best.outcome.relief
    for _ in range(0 if best.within(gap) else _HALVINGS):
        middle = (proven + unproven) / 2
        try:
            best_prices(Formulation.of(problem, objective, [limit.eased(middle), *others]), 1)
            unproven = middle
        except NoPlanError:
            proven = middle
    return replace(best, bound=-proven)
