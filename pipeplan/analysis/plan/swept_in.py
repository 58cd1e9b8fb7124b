"""The young pipes that a rule on a whole street or worksite takes in with the old."""

import numpy as np

from optim.programme.problem import DEFERRED
from pipeplan.analysis.plan.findings import Findings
from pipeplan.case.selection import named
from pipeplan.pipeline import Study
from pipeplan.stages.selection import Selector

YOUNG = 30
"""Years: a pipe is young if it is less old than this when it is renewed."""
_NAMED = 5


def young_pipes_swept_in(study: Study) -> Findings:
    """A rule that picks its pipes by id or by age means them all, so it gets no note."""
    pipes, outcome, works = study.inventory.active, study.programme.outcome, study.case.works
    laid, cost = pipes["laid"].dt.year.to_numpy(), np.zeros(len(pipes))
    cost[outcome.planned] = outcome.cost
    age = study.inventory.start_year + outcome.plan - laid
    is_young = (outcome.plan != DEFERRED) & (age < YOUNG) & ~pipes["laid_imputed"].to_numpy(bool)
    select, notes = Selector(study.inventory), []
    rules = [*named("works.force", works.force), *named("works.deadline", works.deadline)]
    for name, rule in rules:
        if (
            rule.where.keys() & {"id", "laid"}
            or not (young := is_young & select(name, rule.where)).any()
        ):
            continue
        ids = pipes["id"][young].tolist()
        shown = ", ".join(ids[:_NAMED]) + ", ..." * (len(ids) > _NAMED)
        money = f"{cost[young].sum():,.0f} {study.case.currency}".rstrip()
        notes.append(
            f"{name} sweeps in {len(ids):,} young pipe(s), less than {YOUNG} years old when "
            f"renewed ({shown}): {pipes['length'][young].sum():,.0f} m, for {money}. "
            f"To spare them, add laid = {{ max = {laid[young].min() - 1} }} to its where."
        )
    return Findings(notes=tuple(notes))
