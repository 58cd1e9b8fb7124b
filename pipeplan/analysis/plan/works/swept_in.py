"""The young pipes that a rule on a whole street or worksite takes in with the old."""

import numpy as np

from optim.arrays import Bools
from optim.model.solution import Solution
from pipeplan.analysis.plan.findings import Findings
from pipeplan.case.selection import in_words, named
from pipeplan.language import shown, tr, tr_n
from pipeplan.pipeline import Study
from pipeplan.stages.selection import Selector

YOUNG = 30
"""Years: a pipe is young if it is less old than this when it is renewed."""
_NAMED = 5


def young_pipes_swept_in(study: Study) -> Findings:
    """A rule that picks its pipes by id or by age means them all, so it gets no note."""
    solution, works, notes = study.programme.solution, study.case.works, []
    select, is_young = Selector(study.inventory), young_when_renewed(study, solution)
    for name, rule in [
        *named("works.force", works.force),
        *named("works.deadline", works.deadline),
    ]:
        if rule.where.keys() & {"id", "laid"}:
            continue
        if (young := is_young & select(name, rule.where)).any():
            latest = study.inventory.active["laid"][young].min().year - 1
            remedy = tr("To spare them, add laid = {{ max = {year} }} to its where.", year=latest)
            cause = in_words(name)
            cause = name if cause == name else cause[0].upper() + cause[1:]
            notes.append(f"{swept_in_note(study, solution, young, cause)} {remedy}")
    return Findings(notes=tuple(notes))


def young_when_renewed(study: Study, solution: Solution) -> Bools:
    """A pipe whose laying year was filled in is not known to be young."""
    pipes = study.inventory.active
    age = study.inventory.start_year + solution.plan - pipes["laid"].dt.year.to_numpy()
    is_renewed = np.isin(np.arange(len(pipes)), solution.renewed)
    return is_renewed & (age < YOUNG) & ~pipes["laid_imputed"].to_numpy(bool)


def swept_in_note(study: Study, solution: Solution, young: Bools, cause: str) -> str:
    pipes = study.inventory.active[young]
    cost = shown(solution.cost[young[solution.planned]].sum(), ",.0f")
    money = f"{cost} {study.case.currency}".rstrip()
    return tr_n(
        "{cause} sweeps in {n:,} young pipe, less than {age} years old when renewed ({ids}): "
        "{metres:,.0f} m, for {money}.",
        "{cause} sweeps in {n:,} young pipes, less than {age} years old when renewed ({ids}): "
        "{metres:,.0f} m, for {money}.",
        len(pipes),
        cause=cause,
        age=YOUNG,
        ids=", ".join(pipes["id"][:_NAMED]) + ", ..." * (len(pipes) > _NAMED),
        metres=pipes["length"].sum(),
        money=money,
    )
