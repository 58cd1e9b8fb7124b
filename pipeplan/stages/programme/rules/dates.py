"""The rules on when a pipe must be renewed, or must not be."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from optim.model.actions import RENEW
from optim.model.problem import Problem
from optim.model.rules.dates import NoDigging, RenewWithin
from optim.model.rules.rule import Rule
from pipeplan.case.selection import named
from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr
from pipeplan.stages.programme.round.delivery import few_of
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector


def windows(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    works, start, last = settings.works, problem.first_year, problem.years - 1
    due = [
        (name, deadline.where, 0, deadline.by - start, RENEW)
        for name, deadline in named("works.deadline", works.deadline)
    ]
    for name, force in named("works.force", works.force):
        earliest, latest = (force.year - start, force.year - start) if force.year else (0, last)
        due.append((name, force.where, earliest, latest, _action(settings, name, force.action)))
    for name, where, earliest, latest, action in due:
        chosen = select(name, where)
        if settings.past and (done := np.sum(chosen & settings.past.renewed)):
            chosen = chosen & ~settings.past.renewed
            text = tr(
                "{key} is already met for {count:,} pipe(s), which were renewed.",
                key=name,
                count=done,
            )
            select.notes.append(text)
        pipes = np.flatnonzero(chosen)
        if settings.past and latest < 0:
            select.alerts.extend(
                _overdue(name, start + latest, select.inventory.active["id"][chosen])
            )
        elif earliest > last:
            yield NoDigging(pipes, 0, last, name=name)
        elif latest > last:
            select.notes.append(
                tr("{key} falls after the programme ends, so it is not enforced.", key=name)
            )
        else:
            yield RenewWithin(pipes, earliest, latest, action, name=name)


def _overdue(key: str, year: int, ids: pd.Series) -> Iterator[str]:
    if len(ids):
        yield tr(
            "{key} asked for works by {year}, which is past, and {count:,} pipe(s) still await "
            "them: {ids}. They compete like any other until the rule is given a new year.",
            key=key,
            year=year,
            count=len(ids),
            ids=few_of(ids),
        )


def _action(settings: ProgrammeSettings, key: str, name: str | None) -> int:
    offered = settings.priced_actions.offered if settings.priced_actions else ()
    names = ["renew", *(one.section.name for one in offered)]
    if name is not None and name not in names:
        raise CaseError(
            tr(
                '{place}: the case has no action "{action}". {hint}',
                place=key,
                action=name,
                hint=suggest(name, names),
            )
        )
    return RENEW if name is None else names.index(name)


def exclusions(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    for name, exclude in named("works.exclude", settings.works.exclude):
        yield NoDigging(
            np.flatnonzero(select(name, exclude.where)), 0, problem.years - 1, name=name
        )
    for name, road in named("works.roadworks", settings.works.roadworks):
        year = road.year - problem.first_year
        pipes = np.flatnonzero(select(name, road.where, optional=road.optional))
        if road.moratorium:
            yield NoDigging(pipes, year + 1, year + road.moratorium, name=name)
