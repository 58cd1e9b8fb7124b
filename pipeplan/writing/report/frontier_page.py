"""The report of `frontier`."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.facts import CaseFacts
from pipeplan.analysis.variants.tables import VariantTables
from pipeplan.writing.report import words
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
    Lead,
    Page,
    Section,
    Series,
    Table,
    Text,
)
from pipeplan.writing.report.variants import plan_figure, unfinished, variants_page
from pipeplan.writing.report.worksites import plans_section
from pipeplan.writing.text.variants import BENEFIT_UNITS

_LASTING = "Kept up for good, against never renewing:"
_NEARLY_ALL = 0.9
_MOST_COLUMNS = 6
_GAINS = {
    "cost": "saving",
    "failures": "cut in failures",
    "unserved": "cut in unserved water",
    "priority": "urgent length",
    "score": "urgent length",
}
_FIGURES = {
    "budget": Column("Budget a year", ",.0f"),
    "spend": Column("Works", ",.0f"),
    "length_renewed": Column("Renewed, m", ",.0f"),
    "length_treated": Column("Treated, m", ",.0f"),
    "expected_failures": Column("Failures", ",.1f"),
    "unserved_m3": Column("Unserved, m³", ",.0f"),
    "saving": Column("Long-run saving", "z,.0f"),
    "step": Column("This step buys", "z,.0f"),
    "gap": Column("Proven within", ".2%"),
}


@dataclass(frozen=True)
class BudgetPlans:
    """renewals: by budget that has a plan, the `year` and `action` of each planned pipe.
    own_budget: NaN where the case gives none in figures, and `analysis.budgets` stands in.
    lasting: whether each budget goes on for good, so that savings are against never renewing.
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
    headings = {name: f"At {float(name):,.0f}" for name in plans.renewals}
    if len(headings) > _MOST_COLUMNS:
        headings = {name: headings[name] for name in np.array(list(headings))[is_own]}
    sections = [
        _curves_section(tables, own, lasting=plans.lasting),
        map_section(_mapped(plans), "Budget a year", int(is_own.argmax())),
        plans_section(tables.worksites, headings, facts, "frontier_worksites.csv"),
        backtest_section(facts),
        assumptions_section(planning_facts(facts), tables.summary),
        problems_section(plans.data_issues, "what pipeplan check writes"),
    ]
    subject = f"what each budget buys, scenario {tables.summary['scenario']}"
    return variants_page(tables, subject, _lead(tables, plans, planned, own), sections)


def _mapped(plans: BudgetPlans) -> list[MappedPlan]:
    facts, pipes = plans.facts, plans.facts.pipes.copy()
    years = {float(name): pipes["id"].map(one["year"]) for name, one in plans.renewals.items()}
    chosen = pd.DataFrame(years).notna()
    times, least = chosen.sum(axis=1), chosen.idxmax(axis=1).map("{:,.0f}".format)
    told = "Chosen at " + times.astype(str) + f" of {len(years)} budgets, the lowest being "
    pipes["reason"] = (told + least + " a year.").where(times > 0, "Chosen at no budget tried.")
    return [
        MappedPlan(
            f"{float(name):,.0f} {facts.currency}".rstrip(),
            facts,
            pipes.join(one[["year", "action"]], on="id"),
        )
        for name, one in plans.renewals.items()
    ]


def _lead(
    tables: VariantTables, plans: BudgetPlans, planned: pd.DataFrame, own: pd.DataFrame
) -> Lead:
    currency, best = tables.summary["currency"], planned["benefit"].max()
    enough = planned[planned["benefit"] >= min(_NEARLY_ALL * best, best)].iloc[0]
    top, budget = planned.iloc[-1], words.money(enough["budget"], currency)
    if not planned["worksites"].any():
        headline = "No budget tried leads to any renewal"
    elif best <= 0 or len(planned) == 1:
        headline = f"What {words.count(len(planned), 'budget')} would buy"
    elif enough["budget"] == top["budget"]:
        headline = f"More budget still buys more, up to the largest tried: {budget} a year"
    else:
        headline = (
            f"{budget} a year gives {enough['benefit'] / best:.0%} of the "
            f"{_GAINS[tables.summary['objective']]} that {words.amount(top['budget'])} gives"
        )
    rows = pd.concat([planned[:1], own, planned[-1:]]).drop_duplicates("budget")
    told = [_told(row, tables.summary) for row in rows.itertuples()]
    sure = (
        f"Each plan's benefit is proven within {planned['gap'].max():.1%} of the "
        "best possible. Failures are expected values, and carry any error in the model. "
        + backtest_verdict(plans.facts)
    )
    figures = [
        plan_figure(
            words.amount(row.budget),
            f"{currency} a year{', the present budget' * (row.Index in own.index)}".lstrip(),
            row,
        )
        for row in rows.itertuples()
    ]
    names = [words.money(one, currency) for one in tables.table["budget"]]
    aim = f"Each budget is spent for {words.AIMS[tables.summary['objective']]}. " + (
        _LASTING if plans.lasting else "Against doing no works in these years:"
    )
    return Lead(headline, [aim, *told], sure, figures, unfinished(tables.table, names))


def _told(row: Any, summary: Mapping[str, Any]) -> str:
    opening = f"At {words.money(row.budget, summary['currency'])} a year, the plan"
    if not row.worksites:
        return f"{opening} renews nothing in these years."
    return f"{opening} {words.difference(-row.saving, -row.failures_avoided, summary)}."


def _curves_section(tables: VariantTables, own: pd.DataFrame, *, lasting: bool) -> Section:
    table, currency, aim = tables.table, tables.summary["currency"], tables.summary["objective"]
    planned, axis = table.dropna(subset="spend"), words.in_currency("Budget a year", currency)

    def curve(column: str, title: str, unit: str) -> Chart:
        series = [Series("Budgets tried", planned["budget"], planned[column], "dots")]
        if len(own):
            series.append(Series("Present budget", own["budget"], own[column], "dots", VERMILION))
        return Chart(title, unit, series, kind="amounts", x_title=axis)

    never = words.in_currency("Against never renewing, net of the works", currency)
    net = never if lasting else words.against_idle(tables.summary)
    charts = [
        curve("saving", "Long-run saving", net),
        curve("expected_failures", "Failures", "Expected during the programme"),
        curve("spend", "Works", words.in_currency("Spent during the programme", currency)),
        curve("unserved_m3", "Unserved water", "m³ expected during the programme")
        if planned["unserved_m3"].notna().any()
        else curve("length_renewed", "Length renewed", "Metres during the programme"),
    ]
    step = f"{currency} {BENEFIT_UNITS[aim]}".lstrip() if aim == "cost" else BENEFIT_UNITS[aim]
    slack = (table["benefit_bound"] - table["benefit"]).max()
    text = (
        f"A step is what a budget adds to the one before: {step}. The plans are not proven exactly "
        f"best, so a step may be off by up to {slack:,.0f}. {words.LONG_RUN}"
    )
    layout = _FIGURES | ({} if aim == "cost" else {"step": Column("This step buys", "z,.1f")})
    figures = Table.of(table.assign(step=planned["benefit"].diff()), layout)
    return Section("frontier", "Budget frontier", [Charts(charts), figures, Text(text)])
