"""A run in a few lines, for the terminal."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pandas as pd

_WIDTH = 96


def describe_run(summary: Mapping[str, Any], years: pd.DataFrame, issues: pd.DataFrame) -> str:
    first, unit = summary["start_year"], f" {summary['currency']}".rstrip()
    avoided = summary["deferral_failures"] - summary["expected_failures"]
    lines = [
        f"{summary['name']}, scenario {summary['scenario']}, {first}-{first + len(years) - 1}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used; {summary['model']['kind']} model; "
        f"{summary['tree']['horizon']}-year {summary['tree']['convention']} tree.",
        "",
    ]
    if summary["pipes_renewed"]:
        lines.append(
            f"Renew {summary['pipes_renewed']:,} pipe(s), {summary['length_renewed'] / 1000:,.2f} "
            f"km, at {summary['worksites']:,} worksite(s) for {summary['spend']:,.0f}{unit}, "
            f"avoiding {avoided:,.1f} failures."
        )
    else:
        lines.append("Renew nothing: no renewal both fits the budget and serves the objective.")
    lines += [
        f"Objective: {summary['objective']}. The benefit is proven within {summary['gap']:.2%} "
        "of the best possible.",
        "",
        *columns(
            ["Year", "Budget", "Spend", "km", "Rate", "Failures"],
            (
                [
                    str(row.year),
                    f"{row.budget:,.0f}",
                    f"{row.spend:,.0f}",
                    f"{row.length_renewed / 1000:,.2f}",
                    f"{row.renewal_rate:.2%}",
                    f"{row.expected_failures:,.1f}",
                ]
                for row in years.itertuples()
            ),
        ),
        "",
        *columns(
            ["At the same budget", "Spend", "Failures", "Expected cost", "Saving on doing nothing"],
            (
                [
                    name.replace("_", " ").capitalize(),
                    f"{figures['spend']:,.0f}",
                    f"{figures['expected_failures']:,.1f}",
                    f"{figures['expected_cost']:,.0f}",
                    f"{round(summary['deferral_cost'] - figures['expected_cost']):,}",
                ]
                for name, figures in {"this plan": summary, **summary["baselines"]}.items()
            ),
        ),
    ]
    return "\n".join(lines + remark_lines(summary["notes"], issues))


def columns(header: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Lines of a table whose first column is set left, and the others right."""
    table = [header, *rows]
    first, *widths = (max(map(len, column)) for column in zip(*table, strict=True))
    return [
        "  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]).rstrip() for row in table
    ]


def remark_lines(notes: Sequence[str], issues: pd.DataFrame) -> list[str]:
    lines = []
    if len(issues):
        counts = issues.groupby(["file", "problem"], sort=False).size()
        lines += ["", "Rows dropped or changed (each is listed in data_issues.csv):"]
        lines += [f"  {count:>7,}  {file}: {problem}" for (file, problem), count in counts.items()]
    if notes:
        lines += ["", "Notes:"]
    for note in notes:
        lines += textwrap.wrap(note, _WIDTH, initial_indent="  - ", subsequent_indent="    ")
    return lines
