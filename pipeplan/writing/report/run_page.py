"""The report of `run`."""

from typing import TYPE_CHECKING

import pandas as pd

from pipeplan.writing.report import words
from pipeplan.writing.report.assumptions import (
    assumptions_section,
    planning_facts,
    problems_section,
)
from pipeplan.writing.report.atlas import MappedPlan, map_section
from pipeplan.writing.report.backtest import backtest_section
from pipeplan.writing.report.blocks import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    SKY,
    VERMILION,
    Chart,
    Charts,
    Column,
    Page,
    Section,
    Series,
    Table,
    Text,
)
from pipeplan.writing.report.run_lead import Summary, run_lead
from pipeplan.writing.report.worksites import changes_section, programme_section

if TYPE_CHECKING:
    from pipeplan.api.run import RunResult

_RULES = {
    "do_nothing": "Renew nothing",
    "oldest_first": "Oldest first",
    "most_past_failures": "Most past failures",
    "best_benefit_per_cost": "Best benefit per cost",
}
_FINANCING = {
    "carried_in": "Carried in",
    "grants": "Grants",
    "borrowed": "Borrowed",
    "annuities": "Loan repayments",
}


def run_page(result: "RunResult") -> Page:
    summary, study = result.summary, result._study
    period = words.period(summary["start_year"], summary["years"])
    proof = f"Its benefit is proven within {summary['gap']:.2%} of the best possible"
    rules = [name.replace("one_opening", "one opening a worksite") for name in summary["rules"]]
    facts = planning_facts(study) | {"Rules met": ", ".join(rules), "The plan": proof}
    sections = [
        map_section([MappedPlan.of(summary["scenario"], study)]),
        _years_section(result),
        _rules_section(summary),
        programme_section(result.programme, summary["currency"]),
        *([] if result.changes is None else [changes_section(result.changes)]),
        backtest_section(study.forecast),
        assumptions_section(facts, summary),
        problems_section(result.data_issues),
    ]
    lead = run_lead(summary, result.years["budget"].sum(), study.forecast)
    subject = f"Water-main renewal programme {period}, scenario {summary['scenario']}"
    return Page(summary["name"], subject, lead, sections)


def _years_section(result: "RunResult") -> Section:
    years, currency = result.years, result.summary["currency"]
    with_repairs = result._study.case.budget.includes_repairs
    layout = {
        "year": Column("Year", ".0f"),
        "budget": Column("Budget", ",.0f"),
        **{name: Column(label, ",.0f") for name, label in _FINANCING.items() if years[name].any()},
        "spend": Column("Works", ",.0f"),
        **({"repairs": Column("Repairs", ",.0f")} if with_repairs else {}),
        "length_renewed": Column("Renewed, m", ",.0f"),
        "renewal_rate": Column("Of the network", ".2%"),
        "expected_failures": Column("Failures", ",.1f"),
        "failures_if_nothing_renewed": Column("If nothing is renewed", ",.1f"),
        "water_price": Column("Water price per m³", ",.3f"),
    }
    charts = Charts([_spend_chart(years, currency, with_repairs), _failure_chart(years)])
    ranges = Text(result.summary["simulation"]["leaves_out"])
    return Section("years", "Spend and failures", [charts, ranges, Table.of(years, layout)])


def _spend_chart(years: pd.DataFrame, currency: str, with_repairs: bool) -> Chart:
    """The bars hold all that the budget pays for, so they never pass the money available."""
    year = years["year"]
    series = [Series("Works", year, years["spend"], "bar")]
    if with_repairs:
        series.append(Series("Expected repairs", year, years["repairs"], "bar", SKY))
    if years["annuities"].any():
        series.append(Series("Loan repayments", year, years["annuities"], "bar", GREY))
    series.append(Series("Budget", year, years["budget"], "cap", INK))
    if (extra := years[["carried_in", "grants", "borrowed"]].sum(axis=1)).any():
        name = "With carry-over, grants and loans"
        series.append(Series(name, year, years["budget"] + extra, "cap", ORANGE, "dash"))
    unit = f"{currency or 'Money'} a year"
    return Chart("Spend against the budget", unit, series, kind="stacked")


def _failure_chart(years: pd.DataFrame) -> Chart:
    bare = "failures_if_nothing_renewed"
    year, planned = years["year"], (years["failures_low"], years["failures_high"])
    unplanned = years[f"{bare}_low"], years[f"{bare}_high"]
    series = [
        Series("With nothing renewed", year, years[bare], "line", VERMILION, "dash", *unplanned),
        Series("With the plan", year, years["expected_failures"], "line", BLUE, "solid", *planned),
    ]
    unit = "Expected a year; the bands hold nine futures in ten"
    return Chart("Failures with and without the plan", unit, series, ",.1f")


def _rules_section(summary: Summary) -> Section:
    title, currency = "Against the usual rules", summary["currency"]
    if not summary["baselines"]:
        return Section("rules", title, [Text("The run stopped before the usual rules were tried.")])
    rows = {"This plan": summary}
    for name, figures in summary["baselines"].items():
        obliged = name == "do_nothing" and figures["spend"] > 0
        rows["Only what is required" if obliged else _RULES.get(name, name)] = figures
    table = pd.DataFrame(list(rows.values())).assign(name=list(rows))
    table["saving"] = summary["deferral_cost"] - table["expected_cost"]
    table["avoided"] = summary["deferral_failures"] - table["expected_failures"]
    table["excess"] = (table["expected_cost"] - summary["expected_cost"])[1:]
    layout = {
        "name": Column("Choice of pipes"),
        "spend": Column("Works", ",.0f"),
        "length_renewed": Column("Renewed, m", ",.0f"),
        "expected_failures": Column("Failures", ",.1f"),
        "expected_unserved": Column("Unserved, m³", ",.0f"),
        "expected_cost": Column("Long-run cost", ",.0f"),
        "excess": Column("Against this plan", "+z,.0f"),
    }
    text = f"Each rule is given the same budget and the same constraints. {words.LONG_RUN}"
    charts = [_rule_charts(table[table["spend"] > 0], currency)] if table["spend"].any() else []
    return Section("rules", title, [Text(text), *charts, Table.of(table, layout)])


def _rule_charts(table: pd.DataFrame, currency: str) -> Charts:
    colours = [BLUE if name == "This plan" else GREY for name in table["name"]]
    saving = Series("Saving", table["name"], table["saving"], "bar", colours)
    avoided = Series("Failures avoided", table["name"], table["avoided"], "bar", colours)
    net = words.in_currency("Against renewing nothing, net of the works", currency)
    return Charts(
        [
            Chart("Long-run saving", net, [saving], kind="ranking"),
            Chart("Failures avoided", "During the programme", [avoided], ",.1f", "ranking"),
        ]
    )
