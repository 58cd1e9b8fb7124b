"""An outlook in a few lines, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.outlook.data import NEAR_YEARS, OutlookData
from pipeplan.writing.text.layout import columns, with_remarks, wrapped
from pipeplan.writing.text.need import better_strategies

_Shown = Mapping[str, tuple[str, str]]
"""By column: its heading and its format."""

_CURVES: _Shown = {
    "stratum": ("Service life", ""),
    "km": ("km", ",.1f"),
    "removals": ("Removals", ",.0f"),
    "source": ("Curve", ""),
    "median_life": ("Median", ".0f"),
    "mean_life": ("Mean", ".0f"),
}
_PERIODS: _Shown = {
    "period": ("Status quo, a year", ""),
    "km": ("km", ",.2f"),
    "renewal_rate": ("Rate", ".2%"),
    "mean_age": ("Mean age", ".0f"),
    "investment": ("Investment", ",.0f"),
    "expected_failures": ("Failures", ",.1f"),
}
_STRATEGIES: _Shown = {
    "strategy": ("Strategy", ""),
    "mean_renewal_rate": ("Mean rate", ".2%"),
    "peak_renewal_rate": ("Peak", ".2%"),
    "peak_year": ("in", ".0f"),
    "final_mean_age": ("Final age", ".0f"),
    "level_financing": ("Level need", ",.0f"),
    "expected_failures": ("Failures", ",.0f"),
    "beaten_by": ("Beaten by", ""),
}
_TREATMENTS: _Shown = {
    "treatment": ("Laying dates", ""),
    "median_life": ("Median life", ".0f"),
    "near_renewal_rate": (f"Rate, first {NEAR_YEARS} years", ".2%"),
    "level_financing": ("Level need", ",.0f"),
}


def describe_outlook(data: OutlookData) -> str:
    summary, strategies = data.summary, data.strategies
    curves = data.curves[data.curves["used"]]
    curves = curves.assign(
        km=curves["length"] / 1000, source=curves["kind"] + ", " + curves["method"]
    )
    lines = [
        f"{summary['name']}, scenario {summary['scenario']}, "
        f"{summary['start_year']}-{summary['until']}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km. {_records(summary)}",
        "",
        *_need(summary),
        *(line for text in better_strategies(summary, strategies) for line in ["", *wrapped(text)]),
        *_table(curves, _CURVES),
        *_table(_periods(data.outlook), _PERIODS),
        *_table(strategies.mask(strategies.eq("")), _STRATEGIES),
        "",
        *(f"  {row.strategy}: {row.description}" for row in strategies.itertuples()),
        *_table(data.laying_dates, _TREATMENTS),
    ]
    return with_remarks(lines, summary, data.data_issues)


def _records(summary: Mapping[str, Any]) -> str:
    if not summary["removals"]:
        return "No removal on record."
    return (
        f"{summary['removals']:,} removals in {summary['removals_from']}-{summary['removals_to']}, "
        f"{summary['past_renewal_rate']:.2%} of today's length a year."
    )


def _need(summary: Mapping[str, Any]) -> list[str]:
    mean, peak_rate = summary["mean_renewal_rate"], summary["peak_renewal_rate"]
    lines = [
        f"On ASSUMED service lives, {mean:.2%} of the network leaves service a year on average."
        if summary["assumed"]
        else f"If pipes last as they have, {mean:.2%} of the network leaves service a year on "
        "average.",
        f"That is a forecast, not advice. It peaks at {peak_rate:.2%} in {summary['peak_year']}.",
    ]
    if "level_financing" in summary:
        unit = f" {summary['currency']}".rstrip()
        level, peak = summary["level_financing"], round(summary["peak_reserve"])
        lines.append(
            f"A level {level:,.0f}{unit} a year pays for it, with a reserve of up to {peak:,}."
            if peak
            else f"A level {level:,.0f}{unit} a year pays for it."
        )
        if round(summary["peak_debt"]):
            lines.append(
                f"That takes up to {summary['peak_debt']:,.0f} of debt; "
                f"{summary['level_without_debt']:,.0f} a year takes none."
            )
    return lines


def _periods(years: pd.DataFrame) -> pd.DataFrame:
    """About ten periods of whole decades."""
    span = 10 * max(round(len(years) / 100), 1)
    groups = years.groupby(years.index // span)
    first, last = groups["year"].min().astype(str), groups["year"].max().astype(str)
    means = groups.mean()
    return means.assign(period=first + "-" + last, km=means["length_renewed"] / 1000)


def _table(table: pd.DataFrame, shown: _Shown) -> list[str]:
    """After a blank line; without the columns that are absent or empty."""
    names = [name for name in shown if name in table and table[name].notna().any()]
    rows = (
        ["-" if pd.isna(row[name]) else format(row[name], shown[name][1]) for name in names]
        for row in table.to_dict("records")
    )
    return ["", *columns([shown[name][0] for name in names], rows)] if names else []
