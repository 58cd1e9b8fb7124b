"""A plan's spend and failures, year by year."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import marked, tr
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
    Section,
    Series,
    ShortTable,
    Text,
)
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.findings import replanning_matters

_FINANCING = {
    "carried_in": marked("Carried in"),
    "overrun": marked("Overrun"),
    "grants": marked("Grants"),
    "borrowed": marked("Borrowed"),
    "annuities": marked("Loan repayments"),
}


def years_section(run: RunData) -> Section:
    years, currency = run.years, run.summary["currency"]
    with_repairs = run.facts.budget_includes_repairs
    layout = {
        "year": Column(tr("Year"), ".0f"),
        "budget": Column(tr("Budget"), ",.0f"),
        **{
            name: Column(tr(label), ",.0f")
            for name, label in _FINANCING.items()
            if years[name].any()
        },
        "spend": Column(tr("Works"), ",.0f"),
        **({"repairs": Column(tr("Repairs"), ",.0f")} if with_repairs else {}),
        "own_budget_spend": Column(tr("Of which on own budgets"), ",.0f"),
        "replanned_spend": Column(tr("Works if replanned"), ",.0f"),
        "length_renewed": Column(tr("Renewed, m"), ",.0f"),
        "renewal_rate": Column(tr("Of the network"), ".2%"),
        "length_treated": Column(tr("Treated, m"), ",.0f"),
        "expected_failures": Column(tr("Failures"), ",.1f"),
        "failures_if_nothing_renewed": Column(tr("Failures with no works"), ",.1f"),
        "water_price": Column(tr("Water price per m³"), ",.3f"),
    }
    if not replanning_matters(run):
        years = years.drop(columns="replanned_spend")
    if "own_budget_spend" in years and not years["own_budget_spend"].any():
        years = years.drop(columns="own_budget_spend")
    charts = Charts([_spend_chart(years, currency, with_repairs), _failure_chart(years)])
    ranges = Text(run.summary["simulation"]["leaves_out"])
    return Section(
        "years", tr("Spend and failures"), [charts, ranges, ShortTable.of(years, layout)]
    )


def _spend_chart(years: pd.DataFrame, currency: str, with_repairs: bool) -> Chart:
    """The bars hold all that the budget pays for, so they never pass the money available."""
    year = years["year"]
    apart = years.get("own_budget_spend", 0)
    series = [Series(tr("Works named today"), year, years["spend"] - apart, "bar")]
    if with_repairs:
        series.append(Series(tr("Expected repairs"), year, years["repairs"], "bar", SKY))
    if years["annuities"].any():
        series.append(Series(tr("Loan repayments"), year, years["annuities"], "bar", GREY))
    series.append(Series(tr("Budget"), year, years["budget"], "cap", INK))
    if (extra := years[["carried_in", "grants", "borrowed"]].sum(axis=1)).any():
        name = tr("With carry-over, grants and loans")
        series.append(Series(name, year, years["budget"] + extra, "cap", ORANGE, "dash"))
    unit = words.a_year(currency)
    if "replanned_spend" in years:
        mean, low, high = (years[f"replanned_spend{end}"] - apart for end in ("", "_low", "_high"))
        series.append(
            Series(
                tr("If planned again each year"), year, mean, "line", VERMILION, "solid", low, high
            )
        )
        unit = tr("{unit}; the band holds nine futures in ten", unit=unit)
    return Chart(tr("Spend against the budget"), unit, series, kind="stacked")


def _failure_chart(years: pd.DataFrame) -> Chart:
    bare = "failures_if_nothing_renewed"
    year, planned = years["year"], (years["failures_low"], years["failures_high"])
    unplanned = years[f"{bare}_low"], years[f"{bare}_high"]
    series = [
        Series(tr("With no works"), year, years[bare], "line", VERMILION, "dash", *unplanned),
        Series(
            tr("With the plan"), year, years["expected_failures"], "line", BLUE, "solid", *planned
        ),
    ]
    unit = tr("Expected a year; the bands hold nine futures in ten")
    return Chart(tr("Failures with and without the plan"), unit, series, ",.1f")
