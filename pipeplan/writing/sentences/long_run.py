"""What a long-run cost is, and what it assumes of the years after the programme."""

from collections.abc import Mapping
from typing import Any

from pipeplan.language import tr
from pipeplan.writing.sentences import words


def after_programme(summary: Mapping[str, Any]) -> str:
    """The sentence that goes wherever a long-run cost is shown.

    `summary` needs `start_year`, `years`, `currency` and `budget_after`. That is a yearly sum,
    "unlimited" (or infinite), or a list of those for plans that differ in it.
    """
    after, currency = summary["budget_after"], summary["currency"]
    sums = sorted(
        {
            float("inf") if one == "unlimited" else one
            for one in (after if isinstance(after, list) else [after])
        }
    )
    year = summary["start_year"] + summary["years"]
    if len(sums) > 1:
        return tr(
            "Long-run costs assume that from {year} the case's rules end and each plan keeps a "
            "yearly budget of its own for ever ({least} to {most}), which can be saved up for a "
            "large job, so they differ by those later budgets as well as by the works planned.",
            year=year,
            least=words.money(sums[0], currency),
            most=tr("no limit") if sums[-1] == float("inf") else words.money(sums[-1], currency),
        )
    if sums[0] == float("inf"):
        return tr(
            "Long-run costs assume that from {year} the case's rules end and there is money for "
            "every renewal that pays.",
            year=year,
        )
    if not sums[0]:
        return tr(
            "Long-run costs assume that from {year} the case's rules end and there is no more "
            "budget for works.",
            year=year,
        )
    return tr(
        "Long-run costs assume that from {year} the case's rules end and a budget of {money} a "
        "year goes on for ever, which can be saved up for a large job.",
        year=year,
        money=words.money(sums[0], currency),
    )


def long_run_legend(summary: Mapping[str, Any]) -> str:
    """For a table with a column of long-run costs."""
    return f"{tr(words.LONG_RUN)} {after_programme(summary)}"


def frontier_savings(*, lasting: bool) -> str:
    """`lasting` says whether each budget goes on for good."""
    saving = tr("Saving is against no works during the programme, in long-run cost.")
    steps = tr("A step also counts what the larger budget buys after the programme.")
    return f"{saving} {steps}" if lasting else saving
