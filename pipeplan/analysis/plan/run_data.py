"""All that is written of a run, as plain data."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

import pandas as pd
from threadpoolctl import threadpool_limits

from pipeplan.analysis.outlook.need import outlook_need
from pipeplan.analysis.plan import tables
from pipeplan.analysis.plan.consequences import node_table
from pipeplan.analysis.plan.facts import CaseFacts, case_facts
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.imposed import imposed_works
from pipeplan.analysis.plan.inspections import surveys_made, surveys_worth_making
from pipeplan.analysis.plan.job_rules import cost_of_job_rules
from pipeplan.analysis.plan.round.review import (
    cost_of_stability,
    granted_shares,
    review_of_the_year,
)
from pipeplan.analysis.plan.summary import summarise
from pipeplan.analysis.plan.summary_types import RunSummary, SolvedSummary
from pipeplan.analysis.plan.uncertainty.firmness import firmness
from pipeplan.analysis.plan.uncertainty.outlays import expected_outlays
from pipeplan.analysis.plan.uncertainty.ranges import simulate_ranges
from pipeplan.analysis.plan.unspent import why_unspent
from pipeplan.analysis.plan.works.actions import other_actions
from pipeplan.analysis.plan.works.jobs import distinct, job_table, name_jobs
from pipeplan.analysis.plan.works.limits import limits_achieved
from pipeplan.analysis.plan.works.pressure import pressure_held
from pipeplan.analysis.plan.works.renewal_rate import (
    five_year_rate,
    length_counted,
    rehabilitations,
)
from pipeplan.analysis.plan.works.roadworks import roadworks_taken
from pipeplan.analysis.plan.works.swept_in import young_pipes_swept_in
from pipeplan.analysis.priorities.matrix import planned_risk
from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.analysis.replay.quick import quick_replay
from pipeplan.executor import side_by_side
from pipeplan.pipeline import Study
from pipeplan.tuning import return_memory
from survival.arrays import Floats, Ints

ANALYSES: tuple[Callable[[Study], Findings], ...] = (
    name_jobs,
    other_actions,
    young_pipes_swept_in,
    cost_of_job_rules,
    imposed_works,
    why_unspent,
    roadworks_taken,
    limits_achieved,
    pressure_held,
    simulate_ranges,
    firmness,
    quick_replay,
    expected_outlays,
    surveys_made,
    surveys_worth_making,
    review_of_the_year,
    cost_of_stability,
    granted_shares,
    outlook_need,
    planned_risk,
    lambda study: Findings(tables={"node_reliability": node_table(study)}),
)
_LONG: tuple[Callable[[Study], Findings], ...] = (
    firmness,
    expected_outlays,
    simulate_ranges,
    imposed_works,
    why_unspent,
    surveys_worth_making,
)


@dataclass(frozen=True)
class RunData:
    """Each table is the file of its name, as is each of `tables` that is not None.

    `pipes` and `reasons` are by pipe in service, which `file_order` puts as the file lists them.
    `five_year_rate` (P107.2) is by programme year.
    `rehabilitations` names the actions that it counts.
    `edited` has the ids of the pipes that the planner's edits hold.
    """

    summary: RunSummary
    pipes: pd.DataFrame
    programme: pd.DataFrame
    jobs: pd.DataFrame
    years: pd.DataFrame
    tree_spend: pd.DataFrame
    data_issues: pd.DataFrame
    tables: dict[str, pd.DataFrame | None]
    facts: CaseFacts
    reasons: list[str]
    five_year_rate: Floats
    rehabilitations: list[str]
    edited: frozenset[str]
    file_order: Ints

    @property
    def listed_pipes(self) -> pd.DataFrame:
        """`pipes.csv`."""
        return self.pipes.iloc[self.file_order].reset_index(drop=True)

    def with_material_names(self) -> "RunData":
        """For what a planner reads. Files that programs read keep the codes."""
        if not (names := self.facts.materials).by_code:
            return self
        programme, jobs = names.in_table(self.programme), names.in_table(self.jobs)
        own = programme.groupby("job")["material"].agg(lambda one: distinct(one.to_numpy(object)))
        return replace(
            self,
            pipes=names.in_table(self.pipes),
            programme=programme,
            jobs=jobs.assign(material=jobs["job"].map(own)),
            tables={name: t if t is None else names.in_table(t) for name, t in self.tables.items()},
        )


class _Basis(NamedTuple):
    """All that does not wait for the long analyses."""

    found: dict[Callable[[Study], Findings], Findings]
    summary: SolvedSummary
    pipes: pd.DataFrame
    reasons: list[str]
    facts: CaseFacts


def run_data(study: Study, workers: int = 1) -> RunData:
    steps: list[Callable[[Study], Any]] = [_basis, *_LONG]
    return_memory()
    with threadpool_limits(1):
        basis, *long = side_by_side(lambda step: step(study), steps, workers)
    return_memory()
    done, summary, pipes, why, facts = basis
    done |= zip(_LONG, long, strict=True)
    found = sum((done[analyse] for analyse in ANALYSES), Findings())
    by_pipe = pd.DataFrame({"id": pipes["id"], "reason": why, **found.programme})
    programme = tables.programme_table(study, pipes).merge(by_pipe, how="left", on="id")
    entries = {**summary, **found.summary, "notes": [*summary["notes"], *found.notes]}
    return RunData(
        summary=cast(RunSummary, entries),  # a test holds real summaries to the type
        pipes=pipes.assign(**found.pipes),
        programme=programme,
        jobs=job_table(study, programme),
        years=tables.year_table(study).assign(**found.years),
        tree_spend=tables.tree_spend_table(study).assign(**found.tree_spend),
        data_issues=study.remarks.issue_table(),
        tables=dict(found.tables),
        facts=facts,
        reasons=why,
        five_year_rate=five_year_rate(study.inventory, length_counted(study)),
        rehabilitations=rehabilitations(study),
        edited=study.programme.instance.last_round.edited,
        file_order=study.inventory.file_order,
    )


def _basis(study: Study) -> _Basis:
    found = {analyse: analyse(study) for analyse in ANALYSES if analyse not in _LONG}
    summary, pipes = summarise(study), tables.pipe_table(study)
    return _Basis(found, summary, pipes, reasons(study), case_facts(study))
