"""Firmness: its share of a run's time, and its quick plans against plans solved in full."""

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import pipeplan
from benchmarks import towns
from benchmarks.measure import SHARED_DATA, Figure
from optim.arrays import Bools, Floats
from optim.model.problem import DEFERRED
from pipeplan.analysis.plan.uncertainty.candidate_pipes import CandidatePipes
from pipeplan.analysis.plan.uncertainty.firmness import FIRM, firmness, price_factors, stay_in_plan
from pipeplan.analysis.variants.variations import VARIATIONS, Premises
from pipeplan.pipeline import Study
from pipeplan.stages.forecast.alternatives import plausible_factors

VERSIONS = 12


def solved_in_full(study: Study, failures: Floats, failure_cost: float, price: float) -> Bools:
    """By pipe, whether it is planned once the trees and the programme are solved again.

    A pipe's factor on its failures is put on what they cost it, or on the water that they lose.
    """
    varied = VARIATIONS["renewal_cost"](Premises.of(study), price)
    case = varied.case
    costs = replace(varied.costs, failure=varied.costs.failure * failures * failure_cost)
    if case.plan.objective == "failures":
        plan = case.plan.model_copy(update={"objective": "unserved"})
        case, costs = case.model_copy(update={"plan": plan}), replace(costs, unserved_m3=failures)
    programme = replace(varied, case=case, costs=costs).grown().schedule()
    return np.asarray(programme.solution.plan != DEFERRED)


def both_ways(study: Study, versions: int) -> tuple[Floats, Floats]:
    """Each planned pipe's firmness over the same versions: by quick plans, and by full ones."""
    forecasts = plausible_factors(study.forecast, versions, study.case.seed)
    prices = price_factors(versions, study.case.analysis.variation)
    field = CandidatePipes.of(study, np.quantile(forecasts, 0.9, axis=0))
    quick = stay_in_plan(field, forecasts[:, field.pipes], *prices)[:, field.plan != DEFERRED]
    full = [solved_in_full(study, *version) for version in zip(forecasts, *prices, strict=True)]
    return quick.mean(axis=0), np.mean(full, axis=0)[study.programme.solution.planned]


def _figures(name: str, folder: object, scenario: str | None) -> Iterator[Figure]:
    start = time.process_time()
    keys = {"network.method": "connectivity"} if name == "town" else {}
    study = pipeplan.run(str(folder), scenario=scenario, overrides=keys, workers=1)._study
    whole = time.process_time() - start
    firmness(study)
    own = time.process_time() - start - whole
    yield Figure(
        f"A run with firmness over one without, {name}",
        f"{whole / (whole - own):.2f}",
        "under 2",
        f"{own:.1f} of {whole:.1f} s of CPU, before any file is written",
    )
    quick, full = both_ways(study, VERSIONS)
    length = study.programme.solution.problem.length[study.programme.solution.planned]
    yield Figure(
        f"Length called firm or marginal as by full solves, {name}",
        f"{np.average((quick >= FIRM) == (full >= FIRM), weights=length):.0%}",
        "none set",
        f"{VERSIONS} versions; mean firmness {np.average(quick, weights=length):.2f} against "
        f"{np.average(full, weights=length):.2f}; mean difference "
        f"{np.average(abs(quick - full), weights=length):.2f}",
    )


def measure() -> Iterator[Figure]:
    with towns.town(2000) as folder:
        yield from _figures("town", folder, None)
    if (kitchener := SHARED_DATA / "kitchener").is_dir():
        yield from _figures("Kitchener", kitchener, "fewest_failures")
