"""The rules in [works]. Each is named after its key."""

from collections.abc import Iterator

import numpy as np

from optim.programme.problem import Problem
from optim.programme.rules.dates import NoDigging, RenewWithin
from optim.programme.rules.failure_ceiling import FailureCeiling
from optim.programme.rules.length import LeastLength, MostLength
from optim.programme.rules.rule import Rule
from optim.programme.rules.spend_share import SpendShare
from pipeplan.case import Case
from pipeplan.stages.programme.terms import Selector, by_year


def date_rules(case: Case, select: Selector) -> Iterator[Rule]:
    works, start, last = case.works, select.inventory.start_year, case.years - 1
    windows = [
        (f"works.deadline[{number}]", deadline.where, 0, deadline.by - start)
        for number, deadline in enumerate(works.deadline, start=1)
    ]
    for number, force in enumerate(works.force, start=1):
        earliest, latest = (force.year - start, force.year - start) if force.year else (0, last)
        windows.append((f"works.force[{number}]", force.where, earliest, latest))
    for name, where, earliest, latest in windows:
        pipes = np.flatnonzero(select(name, where))
        if earliest > last:
            yield NoDigging(pipes, 0, last, name=name)
        elif latest > last:
            select.notes.append(f"{name} falls after the programme ends, so it is not enforced.")
        else:
            yield RenewWithin(pipes, earliest, latest, name=name)
    for number, exclude in enumerate(works.exclude, start=1):
        name = f"works.exclude[{number}]"
        yield NoDigging(np.flatnonzero(select(name, exclude.where)), 0, last, name=name)
    for number, road in enumerate(works.roadworks, start=1):
        name, year = f"works.roadworks[{number}]", road.year - start
        pipes = np.flatnonzero(select(name, road.where))
        if road.moratorium:
            yield NoDigging(pipes, year + 1, year + road.moratorium, name=name)


def volume_rules(case: Case, problem: Problem, select: Selector) -> Iterator[Rule]:
    works, network = case.works, problem.length.sum()
    for family, name, figure, metres in (
        (LeastLength, "works.min_length", works.min_length, 1),
        (LeastLength, "works.min_rate", works.min_rate, network),
        (MostLength, "works.max_length", works.max_length, 1),
        (MostLength, "works.max_rate", works.max_rate, network),
    ):
        if figure is not None:
            yield family(by_year(case, name, figure) * metres, name=name)
    if (most := works.max_failures) is not None:
        today = float(problem.expectations.failures[:, 0].sum())
        name = "works.max_failures"
        yield FailureCeiling(by_year(case, name, today if most == "no_rise" else most), name=name)
    for number, share in enumerate(works.share, start=1):
        name = f"works.share[{number}]"
        yield SpendShare(select(name, share.where), share.min, share.max, name=name)
