"""A plan's spend and failures, year by year."""

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.headline import replanning_matters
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
    Table,
    Text,
)

_FINANCING = {
    "carried_in": "Carried in",
    "grants": "Grants",
    "borrowed": "Borrowed",
    "annuities": "Loan repayments",
}


def years_section(run: RunData) -> Section:
    years, currency = run.years, run.summary["currency"]
    with_repairs = run.facts.budget_includes_repairs
    layout = {
        "year": Column("Year", ".0f"),
        "budget": Column("Budget", ",.0f"),
        **{name: Column(label, ",.0f") for name, label in _FINANCING.items() if years[name].any()},
        "spend": Column("Works", ",.0f"),
        **({"repairs": Column("Repairs", ",.0f")} if with_repairs else {}),
        "own_budget_spend": Column("Of which on own budgets", ",.0f"),
        "replanned_spend": Column("Works if replanned", ",.0f"),
        "length_renewed": Column("Renewed, m", ",.0f"),
        "renewal_rate": Column("Of the network", ".2%"),
        "length_treated": Column("Treated, m", ",.0f"),
        "expected_failures": Column("Failures", ",.1f"),
        "failures_if_nothing_renewed": Column("With no works", ",.1f"),
        "water_price": Column("Water price per m³", ",.3f"),
    }
    if not replanning_matters(run):
        years = years.drop(columns="replanned_spend")
    if "own_budget_spend" in years and not years["own_budget_spend"].any():
        years = years.drop(columns="own_budget_spend")
    charts = Charts([_spend_chart(years, currency, with_repairs), _failure_chart(years)])
    ranges = Text(run.summary["simulation"]["leaves_out"])
    return Section("years", "Spend and failures", [charts, ranges, Table.of(years, layout)])


def _spend_chart(years: pd.DataFrame, currency: str, with_repairs: bool) -> Chart:
    """The bars hold all that the budget pays for, so they never pass the money available."""
    year = years["year"]
    apart = years.get("own_budget_spend", 0)
    series = [Series("Works named today", year, years["spend"] - apart, "bar")]
    if with_repairs:
        series.append(Series("Expected repairs", year, years["repairs"], "bar", SKY))
    if years["annuities"].any():
        series.append(Series("Loan repayments", year, years["annuities"], "bar", GREY))
    series.append(Series("Budget", year, years["budget"], "cap", INK))
    if (extra := years[["carried_in", "grants", "borrowed"]].sum(axis=1)).any():
        name = "With carry-over, grants and loans"
        series.append(Series(name, year, years["budget"] + extra, "cap", ORANGE, "dash"))
    unit = f"{currency or 'Money'} a year"
    if "replanned_spend" in years:
        mean, low, high = (years[f"replanned_spend{end}"] - apart for end in ("", "_low", "_high"))
        series.append(
            Series("If planned again each year", year, mean, "line", VERMILION, "solid", low, high)
        )
        unit = f"{unit}; the band holds nine futures in ten"
    return Chart("Spend against the budget", unit, series, kind="stacked")


def _failure_chart(years: pd.DataFrame) -> Chart:
    bare = "failures_if_nothing_renewed"
    year, planned = years["year"], (years["failures_low"], years["failures_high"])
    unplanned = years[f"{bare}_low"], years[f"{bare}_high"]
    series = [
        Series("With no works", year, years[bare], "line", VERMILION, "dash", *unplanned),
        Series("With the plan", year, years["expected_failures"], "line", BLUE, "solid", *planned),
    ]
    unit = "Expected a year; the bands hold nine futures in ten"
    return Chart("Failures with and without the plan", unit, series, ",.1f")
