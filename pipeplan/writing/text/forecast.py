"""A forecast in a few lines, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.language import shown, tr, tr_in, tr_n
from pipeplan.writing.sentences import names
from pipeplan.writing.sentences.past_years import pooled_by_failures
from pipeplan.writing.text.layout import (
    columns,
    network_size,
    table_lines,
    title,
    with_remarks,
    wrapped,
)

_MOST_YEARS = 12


def describe_forecast(
    summary: Mapping[str, Any],
    totals: pd.DataFrame,
    backtest: pd.DataFrame,
    by_failures: pd.DataFrame,
    issues: pd.DataFrame,
) -> str:
    last, step = totals.iloc[-1], 1 + (len(totals) - 1) // _MOST_YEARS
    layout = {
        "year": (tr("Year"), ""),
        "expected_failures": (tr("Failures"), ",.1f"),
        "lower": (tr_in("range", "From"), ",.0f"),
        "upper": (tr_in("range", "To"), ",.0f"),
    }
    used = tr_n(
        "{size}; {n:,} failure used; {kind} model.",
        "{size}; {n:,} failures used; {kind} model.",
        summary["failures_used"],
        size=network_size(summary),
        kind=summary["kind"],
    )
    kind = "given" if summary["given"] else summary["kind"]
    lines = [
        title(summary, f"{summary['start_year']}-{last['year']:.0f}"),
        f"{network_size(summary)}." if summary["given"] else used,
        *wrapped(names.model_in_full(kind) + "."),
        "",
        tr(
            "With nothing renewed, expect {failures:,.1f} failures (90 % interval: {low:,.0f} to "
            "{high:,.0f}).",
            failures=last["cumulative_failures"],
            low=last["cumulative_lower"],
            high=last["cumulative_upper"],
        ),
        "",
        *table_lines(totals[::step], layout),
        "",
        *_backtest_lines(backtest),
        *_by_failures_lines(by_failures[by_failures["model"] == summary["kind"]]),
    ]
    return with_remarks(lines, summary, issues)


def _backtest_lines(backtest: pd.DataFrame) -> list[str]:
    if backtest.empty:
        return [tr("No backtest was made: it takes a model fitted here, and years of failures.")]
    cutoffs = list(dict.fromkeys(backtest["cutoff"]))

    def each(values: pd.Series, style: str) -> str:
        texts = ["-" if pd.isna(value) else shown(value, style) for value in values]
        return " ".join(text.rjust(5) for text in texts)

    rows, is_priced = [], bool(backtest["caught_cost_5"].notna().any())
    for model, own in backtest.groupby("model", sort=False):
        scores = own.set_index("cutoff").reindex(cutoffs)
        ratio = scores["predicted"] / scores["observed"]
        figures = [
            each(scores["caught_10"], ".0%"),
            each(scores["area"], ".3f"),
            each(ratio, ".2f"),
        ]
        figures += [each(scores["caught_cost_5"], ".0%")] * is_priced
        rows.append([str(model), *(f"  {text}" for text in figures)])
    headings = [tr("Model"), tr("Caught"), tr_in("under a curve", "Area"), tr("Predicted/observed")]
    by_cost = tr(
        "By cost is the share on the first 5 % of the cost of renewing everything, set-up included."
    )
    years, starts = backtest["years"].iloc[0], ", ".join(map(str, cutoffs))
    return [
        tr_n(
            "Backtests, {n} year ahead from {starts}.",
            "Backtests, {n} years ahead from {starts}.",
            years,
            starts=starts,
        ),
        tr("Caught is the share of failures on the 10 % of length ranked riskiest."),
        *(wrapped(by_cost) if is_priced else []),
        *columns(headings + [tr("By cost")] * is_priced, rows),
    ]


def _by_failures_lines(own: pd.DataFrame) -> list[str]:
    if own.empty:
        return []
    layout = {
        "past_failures": (tr("Past failures"), ""),
        "predicted": (tr_in("failures", "Forecast"), ",.0f"),
        "observed": (tr("Happened"), ",.0f"),
    }
    heading = tr("This model's backtests together, by each pipe's failures before the test:")
    return ["", heading, *table_lines(pooled_by_failures(own), layout)]
