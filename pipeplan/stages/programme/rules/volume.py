"""The rules on how much is renewed."""

from collections.abc import Iterator

from optim.model.problem import Problem
from optim.model.rules.failure_ceiling import FailureCeiling
from optim.model.rules.length import LeastLength, MostLength
from optim.model.rules.rule import Rule
from optim.model.rules.spend_share import SpendShare
from pipeplan.case.selection import named
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector


def lengths(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    works, network = settings.works, problem.length.sum()
    for family, name, figure, metres in (
        (LeastLength, "works.min_length", works.min_length, 1),
        (LeastLength, "works.min_rate", works.min_rate, network),
        (MostLength, "works.max_length", works.max_length, 1),
        (MostLength, "works.max_rate", works.max_rate, network),
    ):
        if figure is not None:
            yield family(settings.by_year(name, figure) * metres, name=name)


def failure_ceiling(
    settings: ProgrammeSettings, problem: Problem, select: Selector
) -> Iterator[Rule]:
    if (most := settings.works.max_failures) is not None:
        today = float(problem.expectations.failures[:, 0].sum())
        name = "works.max_failures"
        yield FailureCeiling(
            settings.by_year(name, today if most == "no_rise" else most), name=name
        )


def shares(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    for name, share in named("works.share", settings.works.share):
        yield SpendShare(select(name, share.where), share.min, share.max, name=name)
