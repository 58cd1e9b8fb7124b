"""The report of `frontier`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.variants.tables import VariantsSummary, VariantTables, frontier_steps
from pipeplan.language import shown, tr, tr_n
from pipeplan.objectives import aim_of
from pipeplan.writing.report.assumptions import (
    assumptions_section,
    planning_facts,
    problems_section,
)
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.backtest import backtest_section, backtest_verdict
from pipeplan.writing.report.blocks import (
    VERMILION,
    Chart,
    Charts,
    Column,
    Layout,
    Lead,
    Page,
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.report.variants import plan_figure, proofs, unfinished, variants_page
from pipeplan.writing.report.worksites import plans_section
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.long_run import (
    after_programme,
    frontier_savings,
    long_run_legend,
)

_NEARLY_ALL = 0.9
_MOST_COLUMNS = 6


@dataclass(frozen=True)
class BudgetPlans:
    """renewals: by budget that has a plan, the `year` and `action` of each planned pipe.
    own_budget: NaN where the case gives none in figures, and `analysis.budgets` stands in.
    lasting: whether each budget goes on for good, so that the curve is against never renewing.
    """

    facts: CaseFacts
    data_issues: pd.DataFrame
    renewals: Mapping[str, pd.DataFrame]
    own_budget: float
    lasting: bool


def frontier_page(tables: VariantTables, plans: BudgetPlans) -> Page:
    planned = tables.table.dropna(subset="spend").reset_index(drop=True)
    is_own = np.isclose(planned["budget"], plans.own_budget)
    own, facts = planned[is_own], plans.facts
    headings = {name: tr("At {budget:,.0f}", budget=float(name)) for name in plans.renewals}
    if len(headings) > _MOST_COLUMNS:
        headings = {name: headings[name] for name in np.array(list(headings))[is_own]}
    sections = [
        _curves_section(tables, own, lasting=plans.lasting),
        map_section(_mapped(plans), tr("Budget a year"), int(is_own.argmax())),
        plans_section(tables.worksites, headings, facts, "frontier_worksites.csv"),
        backtest_section(facts),
        assumptions_section(planning_facts(facts), tables.summary),
        problems_section(plans.data_issues, None),
    ]
    subject = tr("what each budget buys, scenario {scenario}", scenario=tables.summary["scenario"])
    return variants_page(tables, subject, _lead(tables, plans, planned, own), sections)


def _mapped(plans: BudgetPlans) -> list[MappedPlan]:
    facts, pipes = plans.facts, plans.facts.pipes.copy()
    years = {float(name): pipes["id"].map(one["year"]) for name, one in plans.renewals.items()}
    chosen = pd.DataFrame(years).notna()
    choices = list(zip(chosen.sum(axis=1).tolist(), chosen.idxmax(axis=1).tolist(), strict=True))
    reasons = {choice: _reason(*choice, len(years)) for choice in set(choices)}
    pipes["reason"] = [reasons[choice] for choice in choices]
    return [
        MappedPlan(
            f"{shown(float(name), ',.0f')} {facts.currency}".rstrip(),
            facts,
            pipes.join(one[["year", "action"]], on="id"),
        )
        for name, one in plans.renewals.items()
    ]


def _reason(times: int, lowest: float, budgets: int) -> str:
    if not times:
        return tr("Chosen at no budget tried.")
    return tr(
        "Chosen at {times} of {budgets} budgets, the lowest being {lowest:,.0f} a year.",
        times=times,
        budgets=budgets,
        lowest=lowest,
    )


def _lead(
    tables: VariantTables, plans: BudgetPlans, planned: pd.DataFrame, own: pd.DataFrame
) -> Lead:
    currency, best = tables.summary["currency"], planned["total_benefit"].max()
    nearly = planned[planned["total_benefit"] >= min(_NEARLY_ALL * best, best)]
    with_works = nearly[nearly["worksites"] > 0]
    enough = (with_works if len(with_works) else nearly).iloc[0]
    aim = aim_of(tables.summary["objective"])
    top, budget = planned.iloc[-1], words.money(enough["budget"], currency)
    if not planned["worksites"].any():
        headline = tr("No budget tried leads to any renewal")
    elif best <= 0 or len(planned) == 1:
        headline = tr_n("What {n:,} budget would buy", "What {n:,} budgets would buy", len(planned))
    elif enough["budget"] == top["budget"]:
        headline = tr(
            "More budget still buys more, up to the largest tried: {budget} a year", budget=budget
        )
    else:
        share, largest = enough["total_benefit"] / best, words.amount(top["budget"])
        headline = tr(aim.frontier_headline, budget=budget, share=share, largest=largest)
    rows = pd.concat([planned[:1], own, planned[-1:]]).drop_duplicates("budget")
    told = [_told(row, tables.summary) for row in rows.itertuples()]
    caution = tr("Failures are expected values, and carry any error in the model.")
    sure = f"{proofs(planned)} {caution} {backtest_verdict(plans.facts)}"
    present = tr("{currency} a year, the present budget", currency=currency)
    other = tr("{currency} a year", currency=currency)
    figures = [
        plan_figure(
            words.amount(row.budget), (present if row.Index in own.index else other).lstrip(), row
        )
        for row in rows.itertuples()
    ]
    names = [words.money(one, currency) for one in tables.table["budget"]]
    spent_for = tr("Each budget is spent for {aim}.", aim=tr(aim.goal))
    against = tr("Against doing no works in these years:")
    findings = [f"{spent_for} {against}", *told, after_programme(tables.summary)]
    if plans.lasting and aim.is_long_run_cost:
        findings.append(
            tr("The title compares the budgets kept up for good, against never renewing.")
        )
    return Lead(headline, findings, sure, figures, unfinished(tables.table, names))


def _told(row: Any, summary: VariantsSummary) -> str:
    budget = words.money(row.budget, summary["currency"])
    if not row.worksites:
        return tr("At {budget} a year, the plan renews nothing in these years.", budget=budget)
    difference = words.difference(-row.saving, -row.failures_avoided, summary)
    return tr("At {budget} a year, the plan {difference}.", budget=budget, difference=difference)


def _curves_section(tables: VariantTables, own: pd.DataFrame, *, lasting: bool) -> Section:
    table, currency = tables.table, tables.summary["currency"]
    aim = aim_of(tables.summary["objective"])
    planned, axis = table.dropna(subset="spend"), words.in_currency(tr("Budget a year"), currency)

    def curve(column: str, title: str, unit: str) -> Chart:
        series = [Series(tr("Budgets tried"), planned["budget"], planned[column], "dots")]
        if len(own):
            series.append(
                Series(tr("Present budget"), own["budget"], own[column], "dots", VERMILION)
            )
        return Chart(title, unit, series, kind="amounts", x_title=axis)

    never = words.in_currency(tr("Against never renewing, net of the works"), currency)
    charts = [
        curve("saving_against_never", tr("Saving if the budget is kept up"), never)
        if lasting
        else curve("saving", tr("Long-run saving"), words.against_idle(tables.summary)),
        curve("expected_failures", tr("Failures"), tr("Expected during the programme")),
        curve("spend", tr("Works"), words.in_currency(tr("Spent during the programme"), currency)),
        curve("unserved_m3", tr("Unserved water"), tr("m³ expected during the programme"))
        if planned["unserved_m3"].notna().any()
        else curve("length_renewed", tr("Length renewed"), tr("Metres during the programme")),
    ]
    text = tr(
        "A step is what a budget adds to the one before: {gain}. The plans are not proven exactly "
        "best, so a step may be off by up to {slack:,.0f}.",
        gain=tr(aim.frontier_step or aim.unit),
        slack=(table["benefit_bound"] - table["benefit"]).max(),
    )
    savings = frontier_savings(lasting=lasting and aim.is_long_run_cost)
    text = " ".join([text, savings, long_run_legend(tables.summary)])
    layout = _figures_layout(step="z,.0f" if aim.is_money else "z,.1f")
    figures = ShortTable.of(table.assign(step=frontier_steps(table)), layout)
    return Section("frontier", tr("What each budget buys"), [Charts(charts), figures, Text(text)])


def _figures_layout(step: str) -> Layout:
    return {
        "budget": Column(tr("Budget a year"), ",.0f"),
        "spend": Column(tr("Works"), ",.0f"),
        "length_renewed": Column(tr("Renewed, m"), ",.0f"),
        "length_treated": Column(tr("Treated, m"), ",.0f"),
        "expected_failures": Column(tr("Failures"), ",.1f"),
        "unserved_m3": Column(tr("Unserved water, m³"), ",.0f"),
        "saving": Column(tr("Long-run saving"), "z,.0f"),
        "step": Column(tr("This step buys"), step),
        "gap": Column(tr("Proven this near the best"), ".2%"),
    }
