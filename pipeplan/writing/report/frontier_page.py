"""The report of `frontier`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeplan.api.side_by_side import BENEFIT_UNITS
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
    Figure,
    Lead,
    Page,
    Section,
    Series,
    Table,
    Text,
)
from pipeplan.writing.report.variants import unfinished
from pipeplan.writing.report.worksites import plans_section

if TYPE_CHECKING:
    from pipeplan.api.frontier import FrontierResult

_NEARLY_ALL = 0.9
_MOST_COLUMNS = 6
_GAINS = {"cost": "saving", "failures": "cut in failures", "unserved": "cut in unserved water"}
_FIGURES = {
    "budget": Column("Budget a year", ",.0f"),
    "spend": Column("Works", ",.0f"),
    "length_renewed": Column("Renewed, m", ",.0f"),
    "expected_failures": Column("Failures", ",.1f"),
    "unserved_m3": Column("Unserved, m³", ",.0f"),
    "saving": Column("Long-run saving", "z,.0f"),
    "step": Column("This step buys", "z,.0f"),
    "gap": Column("Proven within", ".2%"),
}


def frontier_page(result: "FrontierResult") -> Page:
    summary, prepared = result.summary, result._facts
    planned = result.table.dropna(subset="spend").reset_index(drop=True)
    is_own = np.isclose(planned["budget"], result._own_budget)
    own = planned[is_own]
    headings = {name: f"At {float(name):,.0f}" for name in result._renewals}
    if len(headings) > _MOST_COLUMNS:
        headings = {name: headings[name] for name in np.array(list(headings))[is_own]}
    sections = [
        _curves_section(result, own),
        map_section(_plans(result), "Budget a year", int(is_own.argmax())),
        plans_section(result.worksites, headings, prepared, "frontier_worksites.csv"),
        backtest_section(prepared),
        assumptions_section(planning_facts(prepared), summary),
        problems_section(
            result._groundwork.stage_remarks.issue_table(), "what pipeplan check writes"
        ),
    ]
    subject = (
        f"Water-main renewal {words.period(summary['start_year'], summary['years'])}: "
        f"what each budget buys, scenario {summary['scenario']}"
    )
    return Page(summary["name"], subject, _lead(result, planned, own), sections)


def _plans(result: "FrontierResult") -> list[MappedPlan]:
    prepared = result._facts
    facts = prepared.pipes.copy()
    years = {float(name): facts["id"].map(one["year"]) for name, one in result._renewals.items()}
    chosen = pd.DataFrame(years).notna()
    times, least = chosen.sum(axis=1), chosen.idxmax(axis=1).map("{:,.0f}".format)
    told = "Renewed at " + times.astype(str) + f" of {len(years)} budgets, the lowest being "
    facts["reason"] = (told + least + " a year.").where(times > 0, "Renewed at no budget tried.")
    return [
        MappedPlan(f"{budget:,.0f} {prepared.currency}".rstrip(), prepared, pipes)
        for budget, pipes in ((budget, facts.assign(year=year)) for budget, year in years.items())
    ]


def _lead(result: "FrontierResult", planned: pd.DataFrame, own: pd.DataFrame) -> Lead:
    currency, best = result.summary["currency"], planned["benefit"].max()
    enough = planned[planned["benefit"] >= min(_NEARLY_ALL * best, best)].iloc[0]
    top, budget = planned.iloc[-1], words.money(enough["budget"], currency)
    if not planned["length_renewed"].any():
        headline = "No budget tried leads to any renewal"
    elif best <= 0 or len(planned) == 1:
        headline = f"What {words.count(len(planned), 'budget')} would buy"
    elif enough["budget"] == top["budget"]:
        headline = f"More budget still buys more, up to the largest tried: {budget} a year"
    else:
        headline = (
            f"{budget} a year gives {enough['benefit'] / best:.0%} of the "
            f"{_GAINS[result.summary['objective']]} that {words.amount(top['budget'])} gives"
        )
    rows = pd.concat([planned[:1], own, planned[-1:]]).drop_duplicates("budget")
    told = [_told(row, result.summary) for row in rows.itertuples()]
    sure = (
        f"Each plan's benefit is proven within {planned['gap'].max():.1%} of the "
        "best possible. Failures are expected values, and carry any error in the model. "
        + backtest_verdict(result._facts)
    )
    figures = [
        Figure(
            words.amount(row.budget),
            f"{currency} a year{', the present budget' * (row.Index in own.index)}".lstrip(),
            f"{words.distance(row.length_renewed)} renewed, "
            f"{words.expected(row.failures_avoided)} failures avoided",
        )
        for row in rows.itertuples()
    ]
    names = [words.money(one, currency) for one in result.table["budget"]]
    aim = (
        f"Each budget is spent for {words.AIMS[result.summary['objective']]}. "
        "Against renewing nothing:"
    )
    return Lead(headline, [aim, *told], sure, figures, unfinished(result.table, names))


def _told(row: Any, summary: Mapping[str, Any]) -> str:
    opening = f"At {words.money(row.budget, summary['currency'])} a year, the plan"
    if not row.length_renewed:
        return f"{opening} renews nothing."
    return f"{opening} {words.difference(-row.saving, -row.failures_avoided, summary)}."


def _curves_section(result: "FrontierResult", own: pd.DataFrame) -> Section:
    table, currency, aim = result.table, result.summary["currency"], result.summary["objective"]
    planned, axis = table.dropna(subset="spend"), words.in_currency("Budget a year", currency)

    def curve(column: str, title: str, unit: str) -> Chart:
        series = [Series("Budgets tried", planned["budget"], planned[column], "dots")]
        if len(own):
            series.append(Series("Present budget", own["budget"], own[column], "dots", VERMILION))
        return Chart(title, unit, series, kind="amounts", x_title=axis)

    net = words.in_currency("Against renewing nothing, net of the works", currency)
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
