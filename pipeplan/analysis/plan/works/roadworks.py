"""What each coordination with roadworks saves, or why it was not taken."""

import numpy as np
import pandas as pd

from optim.arrays import Bools
from optim.model.actions import RENEW
from optim.model.layout import pieces
from optim.model.problem import DEFERRED
from optim.model.rules.rule import allowed_by
from pipeplan.analysis.plan.findings import Findings
from pipeplan.case.selection import Range, named
from pipeplan.language import tr
from pipeplan.pipeline import Study
from pipeplan.stages.selection import Selector


def roadworks_taken(study: Study) -> Findings:
    """Where roadworks overlap, a pipe's saving goes to those with the best discount."""
    if not (entries := list(named("works.roadworks", study.case.works.roadworks))):
        return Findings(tables={"roadworks": None})
    select, solution, rows = Selector(study.inventory), study.programme.solution, {}
    length, credited = solution.problem.length, np.zeros(solution.problem.pipes, dtype=bool)
    for name, road in sorted(entries, key=lambda entry: -entry[1].discount):
        pipes = select(name, road.where, optional=road.optional)
        year = road.year - study.inventory.start_year
        inside = 0 <= year < study.case.years
        joined = pipes & inside & (solution.plan == year) & (solution.action == RENEW)
        full = study.costs.renewal[joined & ~credited].sum()
        credited |= joined
        places = (", ".join(own) for own in road.where.values() if not isinstance(own, Range))
        rows[name] = {
            "roadworks": name,
            "place": "; ".join(places),
            "year": road.year,
            "discount": road.discount,
            "length": length[pipes].sum(),
            "length_renewed": length[joined].sum(),
            "saving": full * road.discount * study.programme.price_index[year * inside],
            "reason": "" if joined.any() else _why_not(study, pipes, year if inside else None),
        }
    return Findings(tables={"roadworks": pd.DataFrame([rows[name] for name, _ in entries])})


def _why_not(study: Study, pipes: Bools, year: int | None) -> str:
    instance, plan = study.programme.instance, study.programme.solution.plan
    problem, objective = instance.problem, instance.objective
    if year is None:
        return tr("The roadworks are outside the programme's years.")
    if not pipes.any():
        return tr("No pipe in service matches.")
    if not (allowed := pipes & allowed_by(instance.works_rules, problem)[:, year]).any():
        return tr("A rule forbids renewing these pipes in that year.")
    worth = np.flatnonzero(allowed & (objective.pipes[:, year] > 0))
    if not len(worth):
        return tr("Not worth taking: even at that price, no pipe there gains by renewal.")
    run = pieces(problem.layout.nodes[worth], np.zeros_like(worth))
    setup = objective.worksites[problem.worksite[worth], year]
    if (np.bincount(run, objective.pipes[worth, year])[run] + setup <= 0).all():
        return tr("Not worth taking: the gain does not cover the set-up.")
    if (others := plan[worth][plan[worth] != DEFERRED]).size:
        year = problem.first_year + others.min()
        return tr("Not worth taking: the works there do better in {year}.", year=year)
    return tr("It would gain, but that year's budget, or a rule, favours other works.")
