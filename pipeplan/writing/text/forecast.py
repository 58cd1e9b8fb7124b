"""A forecast in a few lines, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.text.layout import columns, with_remarks

_MOST_YEARS = 12


def describe_forecast(
    summary: Mapping[str, Any], totals: pd.DataFrame, backtest: pd.DataFrame, issues: pd.DataFrame
) -> str:
    last, step = totals.iloc[-1], 1 + (len(totals) - 1) // _MOST_YEARS
    lines = [
        f"{summary['name']}, scenario {summary['scenario']}, "
        f"{summary['start_year']}-{last['year']:.0f}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used; {summary['kind']} model.",
        "",
        f"With nothing renewed, expect {last['cumulative_failures']:,.1f} failures "
        f"(90 % interval: {last['cumulative_lower']:,.0f} to {last['cumulative_upper']:,.0f}).",
        "",
        *columns(
            ["Year", "Failures", "From", "To"],
            (
                [
                    str(row.year),
                    f"{row.expected_failures:,.1f}",
                    f"{row.lower:,.0f}",
                    f"{row.upper:,.0f}",
                ]
                for row in totals[::step].itertuples()
            ),
        ),
        "",
        *_backtest_lines(backtest),
    ]
    return with_remarks(lines, summary, issues)


def _backtest_lines(backtest: pd.DataFrame) -> list[str]:
    if backtest.empty:
        return ["No backtest was made: it takes a model fitted here, and years of failures."]
    cutoffs = list(dict.fromkeys(backtest["cutoff"]))

    def each(values: pd.Series, style: str) -> str:
        shown = ["-" if pd.isna(value) else format(value, style) for value in values]
        return " ".join(text.rjust(5) for text in shown)

    rows = []
    for model, own in backtest.groupby("model", sort=False):
        scores = own.set_index("cutoff").reindex(cutoffs)
        ratio = scores["predicted"] / scores["observed"]
        figures = each(scores["caught_10"], ".0%"), each(scores["area"], ".3f"), each(ratio, ".2f")
        rows.append([str(model), *(f"  {text}" for text in figures)])
    years, listed = backtest["years"].iloc[0], ", ".join(map(str, cutoffs))
    return [
        f"Backtests, {years} year(s) ahead from {listed}.",
        "Caught is the share of failures on the 10 % of length ranked riskiest.",
        *columns(["Model", "Caught", "Area", "Predicted/observed"], rows),
    ]
