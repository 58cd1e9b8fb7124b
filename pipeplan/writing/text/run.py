"""A run in a few lines, for the terminal."""

from collections.abc import Callable

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import shown, tr, tr_n
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.baselines import baseline_table
from pipeplan.writing.sentences.findings import findings, proof, replanning_matters
from pipeplan.writing.sentences.headline import headline
from pipeplan.writing.sentences.long_run import long_run_legend
from pipeplan.writing.sentences.notes import other_notes
from pipeplan.writing.sentences.round import review_paragraphs
from pipeplan.writing.text.layout import (
    alert_lines,
    network_size,
    remark_lines,
    table_lines,
    title,
    wrapped,
)
from pipeplan.writing.text.ranges import range_lines
from pipeplan.writing.text.sureness import firmness_lines, replay_lines


def describe_run(run: RunData) -> str:
    return "\n\n".join("\n".join(lines) for part in PARTS if (lines := part(run)))


def _case_lines(run: RunData) -> list[str]:
    summary, first = run.summary, run.summary["start_year"]
    return [
        title(summary, f"{first}-{first + len(run.years) - 1}"),
        tr("{size}; failure model given in the case, not fitted here.", size=network_size(summary))
        if summary["model"]["given"]
        else tr_n(
            "{size}; {n:,} failure used.",
            "{size}; {n:,} failures used.",
            summary["failures_used"],
            size=network_size(summary),
        ),
    ]


def _answer_lines(run: RunData) -> list[str]:
    paragraphs = [f"{headline(run)}.", *findings(run)]
    return [line for paragraph in paragraphs for line in ["", *wrapped(paragraph)]][1:]


def _review_lines(run: RunData) -> list[str]:
    return [line for paragraph in review_paragraphs(run) for line in ["", *wrapped(paragraph)]][1:]


def _year_lines(run: RunData) -> list[str]:
    """Financing shows only where the plan uses it."""
    years = run.years.assign(km=run.years["length_renewed"] / 1000)
    financing = {
        "carried_in": tr("Carried in"),
        "overrun": tr("Overrun"),
        "grants": tr("Grants"),
        "borrowed": tr("Borrowed"),
        "annuities": tr("Annuities"),
    }
    layout = {
        "year": (tr("Year"), ".0f"),
        "budget": (tr("Budget"), ",.0f"),
        **{name: (heading, ",.0f") for name, heading in financing.items() if years[name].any()},
        "spend": (tr("Spend"), ",.0f"),
    }
    if "actions" in run.summary and years["own_budget_spend"].any():
        layout["own_budget_spend"] = (tr("On own budgets"), ",.0f")
    layout |= {"km": (tr("km renewed"), ",.2f"), "renewal_rate": (tr("Rate"), ".2%")}
    if "actions" in run.summary:
        years["treated"] = years["length_treated"] / 1000
        layout["treated"] = (tr("km treated"), ",.2f")
    layout["expected_failures"] = (tr("Failures"), ",.1f")
    if "water_price" in years:
        layout["water_price"] = (tr("Per m³"), ".3f")
    if replanning_matters(run):
        spans = map(words.span, years["replanned_spend_low"], years["replanned_spend_high"])
        years = years.assign(replanned=years["replanned_spend"].map(words.amount), span=list(spans))
        layout |= {
            "replanned": (tr("Spend if replanned"), ""),
            "span": (tr("Nine times in ten"), ""),
        }
    return table_lines(years, layout)


def _baseline_lines(run: RunData) -> list[str]:
    summary, table = run.summary, baseline_table(run.summary, at_equal_spend=True)
    layout = {
        "name": (tr("With the plan's money"), ""),
        "spend": (tr("Spend"), ",.0f"),
        "expected_failures": (tr("Failures"), ",.1f"),
    }
    if "expected_unserved" in summary:
        layout["expected_unserved"] = (tr("Unserved m³"), ",.0f")
    layout["expected_cost"] = (tr("Long-run cost"), ",.0f")
    layout["excess"] = (tr("Against the plan"), "")
    excess = ["" if pd.isna(one) else shown(one, "+z,.0f") for one in table["excess"]]
    legend = " ".join([long_run_legend(summary), proof(summary)])
    return [*table_lines(table.assign(excess=excess), layout), *wrapped(legend)]


def _remark_lines(run: RunData) -> list[str]:
    return remark_lines(other_notes(run.summary), run.data_issues)[1:]


PARTS: tuple[Callable[[RunData], list[str]], ...] = (
    lambda run: alert_lines(run.summary["alerts"]),
    _case_lines,
    _answer_lines,
    _review_lines,
    _year_lines,
    _baseline_lines,
    range_lines,
    lambda run: firmness_lines(run.summary),
    lambda run: replay_lines(run.summary),
    _remark_lines,
)
"""The paragraphs, in order. One with no lines is left out."""
