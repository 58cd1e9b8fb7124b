"""`pipeplan.frontier`: cost, failures and service against the budget."""

import textwrap
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.analysis.plan.facts import CaseFacts, case_facts
from pipeplan.analysis.variants.moves import describe_worksites, on_same_worksites, worksite_table
from pipeplan.analysis.variants.plan_summary import (
    PlanSummary,
    Variants,
    common_remarks,
    figure_table,
    solve_and_summarise,
    solved,
    stacked_years,
)
from pipeplan.analysis.variants.solving import INTERRUPTED, Unsolved, need_a_plan, solve_each
from pipeplan.analysis.variants.variations import funded
from pipeplan.api.side_by_side import BENEFIT_UNITS, SideBySide, shown, summarise_variants
from pipeplan.case import Case, CaseSource, Overrides, load_case
from pipeplan.executor import open_executor
from pipeplan.pipeline import Chain, PreparedCase, check_programme
from pipeplan.progress import Progress, silent
from pipeplan.writing.files import Writer
from pipeplan.writing.report.files import report_file
from pipeplan.writing.report.frontier_page import frontier_page

_CURVE_EFFORT = {"gap": 0.02, "time_limit": 20.0}
_TENTHS = np.arange(1, 21)
_LAYOUT = {
    "Budget a year": "{budget:,.0f}",
    "Status": "{status}",
    "Spend": "{spend:,.0f}",
    "km": "{km:,.2f}",
    "Failures": "{expected_failures:,.1f}",
    "Unserved m³": "{unserved_m3:,.0f}",
    "Saving": "{saving:z,.0f}",
    "Step buys": "{step:z,.1f}",
    "Gap": "{gap:.2%}",
}


@dataclass(frozen=True, repr=False, eq=False)
class FrontierResult(SideBySide):
    """A variant is a budget, known by its mean over the years."""

    stem = "frontier"
    _groundwork: PreparedCase = field(kw_only=True)
    _facts: CaseFacts = field(kw_only=True)
    _renewals: dict[str, pd.DataFrame] = field(kw_only=True)
    _own_budget: float = field(kw_only=True)
    """NaN where the case gives none in figures, and `analysis.budgets` stands in."""

    def __str__(self) -> str:
        table, aim = self.table, self.summary["objective"]
        layout = _LAYOUT | ({"Step buys": "{step:z,.0f}"} if aim == "cost" else {})
        if table["unserved_m3"].isna().all():
            del layout["Unserved m³"]
        text = (
            "Saving is on renewing nothing, in expected cost. Step buys is what each budget adds "
            f"to the one before: {BENEFIT_UNITS[aim]}. Within the gaps, a step may be off by up "
            f"to {(table['benefit_bound'] - table['benefit']).max():,.0f}; "
            "a lower plan.gap gives finer steps. "
            + describe_worksites(self.worksites, "at every budget")
        )
        rows = shown(table.assign(step=table["benefit"].diff()), layout)
        return self._page(f"{len(table)} budget(s), objective {aim}", rows, textwrap.wrap(text, 96))

    def _files(self) -> dict[str, Writer]:
        return {**report_file(frontier_page, self), **super()._files()}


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
    loaded = load_case(case, scenario, overrides)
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
            solve_and_summarise, tasks, executor, progress, "Scheduling each budget"
        )
    names = [f"{mean:.15g}" for mean in means]
    need_a_plan(answers, [f"Budget {name}" for name in names])
    variants = never_worse(dict(zip(names, answers, strict=True)))

    table = figure_table(variants).drop(columns="budget").reset_index(drop=True)
    table.insert(0, "budget", means)
    steps = table.dropna(subset="benefit")
    table["step_value"] = steps["benefit"].diff() / (steps["budget"].diff() * loaded.years)
    labelled = {f"Budget {name}": one for name, one in variants.items()}
    remarks = prepared.stage_remarks + common_remarks(variants)
    return FrontierResult(
        summary=summarise_variants(prepared, labelled, remarks),
        table=table,
        years=stacked_years(variants, "mean_budget").astype({"mean_budget": float}),
        worksites=worksite_table(on_same_worksites(solved(variants), prepared)),
        _inputs=remarks.inputs,
        _groundwork=prepared,
        _facts=case_facts(prepared),
        _renewals={name: one.renewals for name, one in solved(variants).items()},
        _own_budget=np.nan if stand_in else float(own.mean()),
    )


def never_worse(variants: Variants) -> Variants:
    """Each solve stops at its gap, so a smaller budget's plan may be better. If so, it is kept."""
    kept: dict[str, PlanSummary | Unsolved] = dict(variants)
    best = None
    for name, summary in solved(variants).items():
        if best is None or summary.figures["benefit"] >= best.figures["benefit"]:
            best = summary
            continue
        figures, benefit = best.figures.copy(), best.figures["benefit"]
        bound = max(summary.figures["benefit_bound"], benefit)
        gap = (bound - benefit) / max(abs(bound), abs(benefit)) if bound > benefit else 0.0
        figures[["budget", "benefit_bound", "gap"]] = summary.figures["budget"], bound, gap
        years = best.years.assign(**summary.years[["budget", "budget_value"]])
        kept[name] = replace(summary, figures=figures, years=years, renewals=best.renewals)
    return kept


def _point(case: Case, annual: Floats, own: Floats) -> Case:
    """The last percent of a proof takes most of its time, and hardly moves a curve."""
    if np.allclose(annual, own):
        return funded(case, annual)
    plan = case.plan.model_copy(update=_CURVE_EFFORT | case.plan.model_dump(exclude_unset=True))
    return funded(case.model_copy(update={"plan": plan}), annual)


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
        raise case.error("the budget is 0, which gives no range to explore. Set analysis.budgets.")
    return own.mean() * _TENTHS / 10
