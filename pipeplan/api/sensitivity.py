"""`pipeplan.sensitivity`: which decisions change when an uncertain input does."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from optim.arrays import Bools, Ints
from pipeplan.analysis.variants import moves as moved
from pipeplan.analysis.variants.plan_summary import (
    PlanSummary,
    common_remarks,
    figure_table,
    solved,
    stacked_years,
)
from pipeplan.analysis.variants.solving import INTERRUPTED, Unsolved, solve_each
from pipeplan.analysis.variants.tables import summarise_variants
from pipeplan.analysis.variants.variations import VARIATIONS, Premises, funded
from pipeplan.api.side_by_side import SideBySide
from pipeplan.case import CaseSource, Overrides
from pipeplan.case.root import BASE
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain, Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.writing.files import Writer, csv_file
from pipeplan.writing.text.variants import describe_sensitivity


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class SensitivityResult(SideBySide):
    """A variant is one input times a factor. `moves` lists the worksites that differ from base."""

    stem = "sensitivity"
    moves: pd.DataFrame

    def __str__(self) -> str:
        return describe_sensitivity(self._tables)

    def _files(self) -> dict[str, Writer]:
        return {**super()._files(), "sensitivity_moves.csv": csv_file(self.moves)}


class _Works(NamedTuple):
    """An `Outcome` without its problem, which each variant has anew."""

    plan: Ints
    actions: Ints | None
    sites: Ints | None


@dataclass(frozen=True)
class _Task:
    premises: Premises
    input: str
    factor: float
    base_plan: _Works
    base_renew_now: Bools


@own_language
def sensitivity(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> SensitivityResult:
    """Plan again with each uncertain input lowered, then raised, by `analysis.variation`."""
    loaded = read_case(case, scenario, overrides)
    factors = {"low": 1 - loaded.analysis.variation, "high": 1 + loaded.analysis.variation}
    with open_executor(workers, scheduler) as executor:
        base = Chain(loaded, progress, executor).study()
        done = base.programme.solution
        decided = _Works(done.plan, done.actions, done.sites), base.trees.result.renew_now
        premises = Premises.of(base)
        if loaded.budget.annual == "outlook":  # it would move with the prices
            premises = replace(premises, case=funded(loaded, base.programme.budget))
        tasks = {
            f"{name}_{side}": _Task(premises, name, factor, *decided)
            for name in VARIATIONS
            for side, factor in factors.items()
        }
        answers: list[PlanSummary | Unsolved] = [Unsolved.not_run()] * len(tasks)
        if base.programme.status != INTERRUPTED:
            answers = solve_each(
                _solve, [*tasks.values()], executor, progress, tr("Varying inputs")
            )
    variants = {BASE: _against(base, *decided), **dict(zip(tasks, answers, strict=True))}

    plans = moved.on_same_worksites(solved(variants), base)
    moves = moved.move_table(plans, BASE, "variant")
    table = figure_table(variants).join(moved.count_moves(moves, "variant", list(plans)))
    table.insert(0, "input", [BASE, *(task.input for task in tasks.values())])
    table.insert(1, "factor", [1.0, *(task.factor for task in tasks.values())])
    remarks = base.stage_remarks + common_remarks(variants)
    return SensitivityResult(
        summary=summarise_variants(base, variants, remarks),
        table=table.astype({"tree_decisions_changed": "Int64"}).reset_index(names="variant"),
        years=stacked_years(variants, "variant"),
        worksites=moved.worksite_table(plans),
        moves=moves,
        _inputs=remarks.inputs,
    )


def _solve(task: _Task) -> PlanSummary:
    prepared = VARIATIONS[task.input](task.premises, task.factor).grown()
    study = Study.of(prepared, prepared.schedule())
    return _against(study, task.base_plan, task.base_renew_now)


def _against(study: Study, base: _Works, base_renew_now: Bools) -> PlanSummary:
    """The study's summary, with what the base plan would come to under the study's inputs."""
    summary, solution = PlanSummary.of(study), study.programme.solution
    kept = replace(solution, **base._asdict())
    first = solution.problem.length * (base.plan == 0)
    figures = {
        "base_plan_spend": kept.spend.sum(),
        "base_plan_saving": solution.problem.deferral_cost - kept.expected_cost,
        "base_plan_failures": kept.expected_failures,
        "first_year_kept": first[solution.plan == 0].sum() / first.sum() if first.any() else np.nan,
        "tree_decisions_changed": np.sum(study.trees.result.renew_now != base_renew_now),
    }
    return replace(summary, figures=pd.concat([summary.figures, pd.Series(figures)]))
