"""An outlook in a few lines, for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.outlook.data import NEAR_YEARS, OutlookData
from pipeplan.language import marked, shown, tr, tr_in, tr_n
from pipeplan.stages.outlook.strata import ALL
from pipeplan.writing.sentences import names
from pipeplan.writing.sentences.need import better_strategies
from pipeplan.writing.text.layout import (
    Layout,
    network_size,
    table_lines,
    title,
    with_remarks,
    wrapped,
)

_METHODS = (marked("assumed"), marked("pooled"), marked("likelihood"), marked("least_squares"))


def describe_outlook(data: OutlookData) -> str:
    summary, strategies = data.summary, data.strategies
    lines = [
        title(summary, f"{summary['start_year']}-{summary['until']}"),
        f"{network_size(summary)}. {_records(summary)}",
        "",
        *(line for text in _need(summary) for line in wrapped(text)),
        *(line for text in better_strategies(summary, strategies) for line in ["", *wrapped(text)]),
        *_curve_lines(data.curves[data.curves["used"]]),
        *_period_lines(_periods(data.outlook)),
        *_strategy_lines(strategies),
        *_treatment_lines(data.laying_dates),
    ]
    return with_remarks(lines, summary, data.data_issues)


def _records(summary: Mapping[str, Any]) -> str:
    if not summary["removals"]:
        return tr("No removal on record.")
    return tr_n(
        "{n:,} removal in {first}-{last}, {rate:.2%} of today's length a year.",
        "{n:,} removals in {first}-{last}, {rate:.2%} of today's length a year.",
        summary["removals"],
        first=summary["removals_from"],
        last=summary["removals_to"],
        rate=summary["past_renewal_rate"],
    )


def _need(summary: Mapping[str, Any]) -> Iterator[str]:
    mean, peak = summary["mean_renewal_rate"], summary["peak_renewal_rate"]
    if summary["assumed"]:
        yield tr(
            "On ASSUMED service lives, {rate:.2%} of the network leaves service a year on average.",
            rate=mean,
        )
    else:
        yield tr(
            "If pipes last as they have, {rate:.2%} of the network leaves service a year on "
            "average.",
            rate=mean,
        )
    yield tr(
        "That is a forecast, not advice. It peaks at {rate:.2%} in {year}.",
        rate=peak,
        year=summary["peak_year"],
    )
    if "level_financing" not in summary:
        return
    level = f"{shown(summary['level_financing'], ',.0f')} {summary['currency']}".rstrip()
    if reserve := round(summary["peak_reserve"]):
        yield tr(
            "A level {money} a year pays for it, with a reserve of up to {reserve:,}.",
            money=level,
            reserve=reserve,
        )
    else:
        yield tr("A level {money} a year pays for it.", money=level)
    if round(summary["peak_debt"]):
        yield tr(
            "That takes up to {debt:,.0f} of debt; {money:,.0f} a year takes none.",
            debt=summary["peak_debt"],
            money=summary["level_without_debt"],
        )


def _curve_lines(curves: pd.DataFrame) -> list[str]:
    layout = {
        "stratum": (tr("Service life"), ""),
        "km": ("km", ",.1f"),
        "removals": (tr("Removals"), ",.0f"),
        "source": (tr("Curve"), ""),
        "median_life": (tr("Median"), ".0f"),
        "mean_life": (tr("Mean"), ".0f"),
    }
    method = curves["method"].replace({name: tr(name) for name in _METHODS})
    curves = curves.assign(
        stratum=curves["stratum"].replace(ALL, tr_in("pipes", "all")),
        km=curves["length"] / 1000,
        source=curves["kind"] + ", " + method,
    )
    return _table(curves, layout)


def _period_lines(periods: pd.DataFrame) -> list[str]:
    layout = {
        "period": (tr("Status quo, a year"), ""),
        "km": ("km", ",.2f"),
        "renewal_rate": (tr("Rate"), ".2%"),
        "mean_age": (tr("Mean age"), ".0f"),
        "investment": (tr("Investment"), ",.0f"),
        "expected_failures": (tr("Failures"), ",.1f"),
    }
    return _table(periods, layout)


def _strategy_lines(strategies: pd.DataFrame) -> list[str]:
    layout = {
        "strategy": (tr("Strategy"), ""),
        "mean_renewal_rate": (tr("Mean rate"), ".2%"),
        "peak_renewal_rate": (tr("Peak"), ".2%"),
        "peak_year": (tr_in("a year", "in"), ".0f"),
        "final_mean_age": (tr("Final age"), ".0f"),
        "level_financing": (tr_in("narrow column", "Level need"), ",.0f"),
        "expected_failures": (tr("Failures"), ",.0f"),
        "beaten_by": (tr("Beaten by"), ""),
    }
    named = strategies.assign(
        **{name: strategies[name].map(names.strategy) for name in ("strategy", "beaten_by")}
    )
    legend = [
        tr("{name}: {what}", name=row.strategy, what=row.description) for row in named.itertuples()
    ]
    return [*_table(named.mask(named.eq("")), layout), "", *(f"  {line}" for line in legend)]


def _treatment_lines(treatments: pd.DataFrame) -> list[str]:
    layout = {
        "treatment": (tr("Laying dates"), ""),
        "median_life": (tr("Median life"), ".0f"),
        "near_renewal_rate": (tr("Rate, first {years} years", years=NEAR_YEARS), ".2%"),
        "level_financing": (tr_in("narrow column", "Level need"), ",.0f"),
    }
    return _table(treatments, layout)


def _periods(years: pd.DataFrame) -> pd.DataFrame:
    """About ten periods of whole decades."""
    span = 10 * max(round(len(years) / 100), 1)
    groups = years.groupby(years.index // span)
    first, last = groups["year"].min().astype(str), groups["year"].max().astype(str)
    means = groups.mean()
    return means.assign(period=first + "-" + last, km=means["length_renewed"] / 1000)


def _table(table: pd.DataFrame, layout: Layout) -> list[str]:
    """After a blank line; without the columns that are absent or empty."""
    held = {
        name: one for name, one in layout.items() if name in table and table[name].notna().any()
    }
    return ["", *table_lines(table, held)] if held else []
