"""The rules on jobs: their least length, and the years between two digs in a street."""

from collections.abc import Iterator

import numpy as np

from optim.model.layout import pieces
from optim.model.problem import Problem
from optim.model.rules.jobs import LeastJob, StreetMoratorium
from optim.model.rules.rule import Rule, exceeds
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.values.names import name_key
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector
from pipeplan.stages.worksites import streets_of

MIN_JOB, MORATORIUM = "worksites.min_job", "worksites.street_moratorium"


def least_job(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    if not (least := settings.worksites.min_job):
        return
    layout = problem.layout
    piece = pieces(layout.nodes, layout.area)
    short = np.array([exceeds(least, metres) for metres in np.bincount(piece, problem.length)])
    if settings.past:
        short[piece[settings.past.committed]] = False
    if count := short[piece].sum():
        metres = problem.length[short[piece]].sum()
        select.notes.append(
            tr(
                "{key} rules out {count:,} pipe(s), of {metres:,.0f} m in all: each makes less "
                "than {least:,g} m with all the pipes that could join its job.",
                key=MIN_JOB,
                count=count,
                metres=metres,
                least=least,
            )
        )
    yield LeastJob(least, name=MIN_JOB)


def moratorium(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    if not (years := settings.worksites.street_moratorium):
        return
    street, names = streets_of(select.inventory)
    if not names:
        raise CaseError(
            tr(
                "{key} needs each pipe's street, and no pipe has one. Name the column in "
                "pipes.columns.street, or remove the rule.",
                key=MORATORIUM,
            )
        )
    if unnamed := np.sum(street < 0):
        select.notes.append(
            tr(
                "{count:,} pipe(s) have no street, so {key} leaves them free.",
                count=unnamed,
                key=MORATORIUM,
            )
        )
    number = {name_key(name): place for place, name in enumerate(names)}
    digs = settings.past.digs.to_numpy().tolist() if settings.past else []
    past = {(number.get(name_key(name), -1), year - problem.first_year) for name, year in digs}
    settled = tuple(sorted(dig for dig in past if dig[0] >= 0 and dig[1] > -years))
    yield StreetMoratorium(street, names, years, settled, name=MORATORIUM)
