"""`pipeplan.frontier`: cost, failures and service against the budget."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from optim.arrays import Floats
from pipeplan.analysis.plan.facts import case_facts
from pipeplan.analysis.variants.moves import on_same_worksites, worksite_table
from pipeplan.analysis.variants.plan_summary import (
    PlanSummary,
    Variants,
    common_remarks,
    figure_table,
    solve_and_summarise,
    solved,
    stacked_years,
)
from pipeplan.analysis.variants.solving import (
    INTERRUPTED,
    Unsolved,
    need_a_plan,
    solve_each,
    with_quick_search,
)
from pipeplan.analysis.variants.tables import frontier_steps, summarise_variants
from pipeplan.analysis.variants.variations import funded
from pipeplan.api.side_by_side import SideBySide
from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, marked, own_language, tr
from pipeplan.pipeline import Chain, PreparedCase, check_programme
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.remarks import Remarks
from pipeplan.writing.files import Writer
from pipeplan.writing.report.files import report_file
from pipeplan.writing.report.frontier_page import BudgetPlans, frontier_page
from pipeplan.writing.text.variants import describe_frontier

_TENTHS = np.arange(1, 21)
_LASTING = marked(
    "Each budget is taken to go on after the programme. So each step counts what the budget buys "
    "for good, and not in these years alone. Set budget.after to vary these years alone."
)


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class FrontierResult(SideBySide):
    """A variant is a budget, known by its mean over the years."""

    stem = "frontier"
    _plans: BudgetPlans = field(kw_only=True)

    def __str__(self) -> str:
        return describe_frontier(self._tables, lasting=self._plans.lasting)

    def _files(self) -> dict[str, Writer]:
        page = partial(frontier_page, plans=self._plans)
        return {**report_file(page, self._tables), **super()._files()}


@own_language
def frontier(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> FrontierResult:
    """Plan a case at each of `analysis.budgets`, or at 20 budgets around its own."""
    loaded = read_case(case, scenario, overrides)
    listed = loaded.analysis.budgets
    stand_in = bool(listed) and not isinstance(loaded.budget.annual, int | float | tuple)
    if stand_in:
        loaded = funded(loaded, np.full(loaded.years, listed[0]))
    check_programme(loaded)
    with open_executor(workers, scheduler) as executor:
        prepared = Chain(loaded, progress, executor).prepare()
        own = _own_budget(prepared, progress)
        means = _means(loaded, own)
        shape = own / own.mean() if own.any() else np.ones(loaded.years)
        tasks = [replace(prepared, case=_point(loaded, mean * shape, own)) for mean in means]
        answers = solve_each(
            solve_and_summarise, tasks, executor, progress, tr("Scheduling each budget")
        )
    names = [f"{mean:.15g}" for mean in means]
    labels = [tr("Budget {money:.15g}", money=mean) for mean in means]
    need_a_plan(answers, labels)
    variants: Variants = dict(zip(names, answers, strict=True))
    lasting = loaded.budget.after is None and not prepared.trees.tree.forces_renewal
    variants = never_worse(_on_one_scale(variants, prepared, lasting=lasting))

    table = figure_table(variants).drop(columns="budget").reset_index(drop=True)
    table.insert(0, "budget", means)
    steps = table.dropna(subset="benefit")
    table["step_value"] = frontier_steps(table) / (steps["budget"].diff() * loaded.years)
    labelled = {label: variants[name] for label, name in zip(labels, names, strict=True)}
    remarks = (
        prepared.stage_remarks + common_remarks(variants) + Remarks.of([tr(_LASTING)] * lasting)
    )
    return FrontierResult(
        summary=summarise_variants(prepared, labelled, remarks),
        table=table,
        years=stacked_years(variants, "mean_budget").astype({"mean_budget": float}),
        worksites=worksite_table(on_same_worksites(solved(variants), prepared)),
        _inputs=remarks.inputs,
        _plans=BudgetPlans(
            facts=case_facts(prepared),
            data_issues=prepared.stage_remarks.issue_table(),
            renewals={name: one.renewals for name, one in solved(variants).items()},
            lasting=lasting,
            own_budget=np.nan if stand_in else float(own.mean()),
        ),
    )


def _on_one_scale(variants: Variants, prepared: PreparedCase, *, lasting: bool) -> Variants:
    """With `saving_against_never`, and `total_benefit`, by which budgets can be compared.

    A `benefit` in money is against no works under the same later budget. Where each budget is
    `lasting`, that is another yardstick in every row.
    """
    never, scaled = prepared.trees.for_programme.never_cost.sum(), dict(variants)
    in_money = lasting and prepared.case.plan.aim.is_long_run_cost
    for name, summary in solved(variants).items():
        figures = summary.figures.copy()
        figures["saving_against_never"] = never - figures["expected_cost"]
        figures["total_benefit"] = figures["saving_against_never" if in_money else "benefit"]
        scaled[name] = replace(summary, figures=figures)
    return scaled


def never_worse(variants: Variants) -> Variants:
    """Each solve stops at its gap, so a smaller budget's plan may be better. If so, it is kept."""
    kept: dict[str, PlanSummary | Unsolved] = dict(variants)
    best = None
    for name, summary in solved(variants).items():
        if best is None or summary.figures["total_benefit"] >= best.figures["total_benefit"]:
            best = summary
            continue
        figures, benefit = best.figures.copy(), best.figures["benefit"]
        shortfall = figures["total_benefit"] - summary.figures["total_benefit"]
        unproven = summary.figures["benefit_bound"] - summary.figures["benefit"]
        bound = benefit + max(unproven - shortfall, 0)
        gap = (bound - benefit) / max(abs(bound), abs(benefit)) if bound > benefit else 0.0
        figures[["budget", "benefit_bound", "gap"]] = summary.figures["budget"], bound, gap
        years = best.years.assign(**summary.years[["budget", "budget_value"]])
        kept[name] = replace(summary, figures=figures, years=years, renewals=best.renewals)
    return kept


def _point(case: Case, annual: Floats, own: Floats) -> Case:
    return funded(case if np.allclose(annual, own) else with_quick_search(case), annual)


def _own_budget(prepared: PreparedCase, progress: Progress) -> Floats:
    """By year. Where the case gives no figures, solving it finds them."""
    case = prepared.case
    if isinstance(case.budget.annual, int | float | tuple):
        return np.full(case.years, case.budget.annual, dtype=float)
    programme = prepared.schedule(progress)
    if programme.status == INTERRUPTED:
        raise KeyboardInterrupt
    return programme.budget


def _means(case: Case, own: Floats) -> Floats:
    if case.analysis.budgets:
        return np.unique(case.analysis.budgets)
    if not own.any():
        raise case.error(
            tr("the budget is 0, which gives no range to explore. Set analysis.budgets.")
        )
    return own.mean() * _TENTHS / 10
