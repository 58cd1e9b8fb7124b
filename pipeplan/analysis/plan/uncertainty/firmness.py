"""How often each planned pipe stays in the plan, under other plausible forecasts and prices."""

from typing import Any

import numpy as np

from optim.arrays import Bools, Floats
from optim.greedy.quick_plans import benefits, quick_plans
from optim.model.problem import DEFERRED
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.uncertainty.candidate_pipes import CandidatePipes
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.stages.forecast.alternatives import plausible_factors

FIRM = 0.75
"""Works are firm from this firmness on, and marginal below it."""
_VERSIONS, _FORECASTS = 100, 20
_BLOCK_VALUES = 300_000
_FIRST = 1e4  # what a rule requires gains this many times more for its cost than anything else
_ROUGH = 0.7


def firmness(study: Study) -> Findings:
    solution, case = study.programme.solution, study.case
    share, notes = np.full(solution.problem.pipes, np.nan), []
    if len(solution.planned):
        forecasts = study.cache.run(plausible_factors, study.forecast, _FORECASTS, case.seed)
        candidates = CandidatePipes.of(study, np.quantile(forecasts, 0.9, axis=0))
        failures = forecasts[:, candidates.pipes][np.arange(_VERSIONS) % _FORECASTS]
        stays = stay_in_plan(
            candidates, failures, *price_factors(_VERSIONS, case.analysis.variation)
        )
        share[candidates.pipes] = stays.mean(axis=0)
        if _found_again(candidates) < _ROUGH:
            notes.append(
                tr(
                    "Firmness is rough for this plan, and likely too low: the quick search behind "
                    "it does not follow all that shapes the plan, such as rules on shares of the "
                    "spend."
                )
            )
    summary = {"firmness": _summary(study, share[solution.planned])}
    return Findings(summary=summary, programme={"firmness": share}, notes=tuple(notes))


def price_factors(versions: int, variation: float) -> tuple[Floats, Floats]:
    """On the cost of failures, and on the price of works: a lattice that covers both evenly."""
    steps = np.arange(versions) + 0.5
    first, second = steps / versions, steps * (np.sqrt(5) - 1) / 2 % 1
    return 1 + variation * (2 * first - 1), 1 + variation * (2 * second - 1)


def stay_in_plan(
    candidates: CandidatePipes, failures: Floats, failure_cost: Floats, price: Floats
) -> Bools:
    """By (version, candidate). A version keeps the plan itself while that is affordable, and better
    than its quick plan. A pipe that is planned only for the sake of its job follows the job.
    """
    problem, stays = candidates.problem, []
    blocks = min(len(price), 1 + len(price) * candidates.gain.size // _BLOCK_VALUES)
    for block in np.array_split(np.arange(len(price)), blocks):
        gain = _within_rules(
            candidates, candidates.gain_at(failures[block], failure_cost[block], price[block])
        )
        setups = np.broadcast_to(candidates.setup_gain, (len(block), *candidates.setup_gain.shape))
        quick = quick_plans(problem, gain, setups, price[block])
        own = np.broadcast_to(candidates.plan, quick.shape)
        better = benefits(problem, own, gain, setups) >= benefits(problem, quick, gain, setups)
        keeps = better & (price[block] <= _highest_affordable_level(candidates))
        stays.append(np.where(keeps[:, None], own, quick) != DEFERRED)
    chosen = np.vstack(stays) | candidates.required
    planned = candidates.plan != DEFERRED
    rides = planned & (candidates.gain[np.arange(len(planned)), candidates.plan] <= 0)
    version, pipe = np.nonzero(chosen & planned)
    opened = np.zeros((len(chosen), len(candidates.setup_gain)), dtype=bool)
    opened[version, problem.worksite[pipe]] = True
    return np.asarray(chosen | (rides & opened[:, problem.worksite]))


def _within_rules(candidates: CandidatePipes, gain: Floats) -> Floats:
    if not candidates.required.any():
        return gain if candidates.allowed.all() else np.where(candidates.allowed, gain, -np.inf)
    cost = candidates.problem.price[0].max(axis=1) + candidates.problem.setup.max() + 1
    bonus = _FIRST * (1e-9 + np.abs(candidates.gain.T / cost).max()) * cost * candidates.required
    return np.where(candidates.allowed, gain + bonus[:, None], -np.inf)


def _highest_affordable_level(candidates: CandidatePipes) -> float:
    """The highest level of prices at which the plan can still be paid for."""
    level, plan = np.inf, candidates.study.programme.solution
    for ceiling in candidates.ceilings:
        if ceiling.is_money:
            spend = ceiling.used_by(plan)
            level = np.min(ceiling.most[spend > 0] / spend[spend > 0], initial=level)
    return max(float(level), 1.0)


def _found_again(candidates: CandidatePipes) -> float:
    """The part of the plan's length that the quick search finds when nothing varies."""
    gain, planned = _within_rules(candidates, candidates.gain[None]), candidates.plan != DEFERRED
    (quick,) = quick_plans(candidates.problem, gain, candidates.setup_gain[None], np.ones(1))
    return float(np.average(quick[planned] != DEFERRED, weights=candidates.problem.length[planned]))


def _summary(study: Study, share: Floats) -> dict[str, Any]:
    solution = study.programme.solution
    length = solution.problem.length[solution.planned]
    avoided = solution.problem.failures_avoided[solution.works]

    def totals(works: Bools) -> dict[str, float]:
        return {
            "pipes": int(works.sum()),
            "length": float(length[works].sum()),
            "spend": float(solution.cost[works].sum()),
            "failures_avoided": float(avoided[works].sum()),
        }

    return {
        "versions": _VERSIONS,
        "models": [study.forecast.kind, *study.forecast.alternative_kinds],
        "price_variation": study.case.analysis.variation,
        "firm_from": FIRM,
        "firm": totals(share >= FIRM),
        "marginal": totals(share < FIRM),
    }
