"""A run in a few lines, for the terminal."""

from collections.abc import Callable

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.headline import baseline_table, findings, headline, proof, replanning_matters
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import alert_lines, columns, other_notes, remark_lines, wrapped
from pipeplan.writing.text.ranges import range_lines
from pipeplan.writing.text.sureness import firmness_lines, replay_lines


def describe_run(run: RunData) -> str:
    return "\n\n".join("\n".join(lines) for part in PARTS if (lines := part(run)))


def _case_lines(run: RunData) -> list[str]:
    summary, first = run.summary, run.summary["start_year"]
    return [
        f"{summary['name']}, scenario {summary['scenario']}, {first}-{first + len(run.years) - 1}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used.",
    ]


def _answer_lines(run: RunData) -> list[str]:
    paragraphs = [f"{headline(run)}.", *findings(run)]
    return [line for paragraph in paragraphs for line in ["", *wrapped(paragraph)]][1:]


def _year_lines(run: RunData) -> list[str]:
    """Financing shows only where the plan uses it."""
    years = run.years
    shown = {"Year": "{year:.0f}", "Budget": "{budget:,.0f}"}
    for name in ("carried_in", "grants", "borrowed", "annuities"):
        if years[name].any():
            shown[name.replace("_", " ").capitalize()] = f"{{{name}:,.0f}}"
    shown["Spend"] = "{spend:,.0f}"
    if "actions" in run.summary and years["own_budget_spend"].any():
        shown["On own budgets"] = "{own_budget_spend:,.0f}"
    shown |= {"km renewed": "{km:,.2f}", "Rate": "{renewal_rate:.2%}"}
    if "actions" in run.summary:
        years, shown["km treated"] = (
            years.assign(treated=years["length_treated"] / 1000),
            "{treated:,.2f}",
        )
    shown["Failures"] = "{expected_failures:,.1f}"
    if "water_price" in years:
        shown["Per m³"] = "{water_price:.3f}"
    if replanning_matters(run):
        spans = map(words.span, years["replanned_spend_low"], years["replanned_spend_high"])
        years = years.assign(replanned=years["replanned_spend"].map(words.amount), span=list(spans))
        shown |= {"Spend if replanned": "{replanned}", "Nine times in ten": "{span}"}
    rows = years.assign(km=years["length_renewed"] / 1000).to_dict("records")
    return columns(list(shown), ([cell.format_map(row) for cell in shown.values()] for row in rows))


def _baseline_lines(run: RunData) -> list[str]:
    summary = run.summary
    shown = {
        "With the plan's money": "{name}",
        "Spend": "{spend:,.0f}",
        "Failures": "{expected_failures:,.1f}",
    }
    if "expected_unserved" in summary:
        shown["Unserved m³"] = "{expected_unserved:,.0f}"
    shown["Long-run cost"] = "{expected_cost:,.0f}"
    rows = (
        [
            *(cell.format_map(row) for cell in shown.values()),
            "" if pd.isna(row["excess"]) else f"{row['excess']:+z,.0f}",
        ]
        for row in baseline_table(summary, at_equal_spend=True).to_dict("records")
    )
    return [
        *columns([*shown, "Against the plan"], rows),
        *wrapped(f"{words.LONG_RUN} {proof(summary)}"),
    ]


def _remark_lines(run: RunData) -> list[str]:
    return remark_lines(other_notes(run.summary), run.data_issues)[1:]


PARTS: tuple[Callable[[RunData], list[str]], ...] = (
    lambda run: alert_lines(run.summary["alerts"]),
    _case_lines,
    _answer_lines,
    _year_lines,
    _baseline_lines,
    range_lines,
    lambda run: firmness_lines(run.summary),
    lambda run: replay_lines(run.summary),
    _remark_lines,
)
"""The paragraphs, in order. One with no lines is left out."""
