"""All that is said of a street, a worksite or a job when it is explained."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from optim.arrays import Bools
from optim.model.rules.rule import allowed_by
from pipeplan.analysis.materials import MaterialNames
from pipeplan.analysis.plan.by_hand import PlanEditor
from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import marked, tr
from pipeplan.pipeline import Study
from pipeplan.reading.values.names import match_names
from pipeplan.reading.values.words import fold

KINDS = (marked("worksite"), marked("job"), marked("street"))


class Place(NamedTuple):
    """`pipes` is by pipe in service."""

    kind: str
    name: str
    pipes: Bools


@dataclass(frozen=True)
class PlaceFacts:
    """The tables are those of `pipeplan.PlaceExplanation`."""

    kind: str
    name: str
    pipes: pd.DataFrame
    jobs: pd.DataFrame
    years: pd.DataFrame
    currency: str
    materials: MaterialNames


def find_place(pipes: pd.DataFrame, name: str) -> Place | None:
    """Among the columns of `KINDS` that `pipes` has. "street X" looks among streets alone."""
    word, _, rest = name.strip().partition(" ")
    tries = [(kind, name) for kind in KINDS]
    tries += [(kind, rest) for kind in KINDS if fold(word) in (kind, fold(tr(kind)))]
    for kind, wanted in tries:
        if kind in pipes and wanted.strip():
            known = pipes[kind].astype(object).fillna("")
            if (rows := match_names(known, [wanted.strip()], unique=kind != "street").rows).any():
                return Place(kind, known[rows].mode().iloc[0], rows)
    return None


def with_jobs(run: RunData) -> pd.DataFrame:
    """`pipes.csv`, with each pipe's job, action and reason."""
    works = run.programme[["id", "job", "action"]]
    return run.pipes.merge(works, how="left", on="id").assign(reason=run.reasons)


def place_facts(study: Study, run: RunData, place: Place) -> PlaceFacts:
    failures = study.programme.solution.problem.expectations.failures.sum(axis=1)
    pipes = with_jobs(run).assign(failures_if_kept=failures)[place.pipes].reset_index(drop=True)
    jobs = run.jobs[run.jobs["job"].isin(pipes["job"])].reset_index(drop=True)
    years = _all_at_once(study, place.pipes)
    return PlaceFacts(
        place.kind, place.name, pipes, jobs, years, run.facts.currency, run.facts.materials
    )


def _all_at_once(study: Study, pipes: Bools) -> pd.DataFrame:
    """The plan with the whole place renewed in each year, and no other works changed."""
    solution, instance = study.programme.solution, study.programme.instance
    problem, rows = instance.problem, []
    allowed = np.asarray(allowed_by(instance.works_rules, problem)[pipes].all(axis=0))
    editor = PlanEditor(study.programme)
    for year in range(problem.years):
        whole = editor.changed(solution, np.flatnonzero(pipes), year)
        rows.append(
            {
                "year": problem.first_year + year,
                "cost": whole.cost[pipes[whole.planned]].sum(),
                "extra_cost": whole.expected_cost - solution.expected_cost,
                "extra_failures": whole.expected_failures - solution.expected_failures,
                "allowed": allowed[year],
            }
        )
    return pd.DataFrame(rows)
