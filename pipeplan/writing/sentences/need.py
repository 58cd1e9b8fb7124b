"""What the outlook's need is, and is not, in sentences that the terminal and the reports share."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.language import marked, tr
from pipeplan.writing.sentences import names, words


def need_sentence(summary: RunSummary) -> str:
    """How a run in which little pays squares with the outlook."""
    if not (need := summary.get("outlook_need")):
        return tr(
            "The plan counts only what pays, so it is no forecast of the long-term need for "
            "renewal. For that, run pipeplan outlook."
        )
    soon, level = (
        words.money(need[key], summary["currency"])
        for key in ("programme_investment", "level_financing")
    )
    named = {"soon": soon, "mean": level, "year": need["until"]}
    figures = (
        tr(
            "On assumed service lives, pipeplan outlook finds a need of {soon} a year in these "
            "years, and {mean} a year on average to {year}.",
            **named,
        )
        if need["assumed"]
        else tr(
            "If pipes leave service as they have, pipeplan outlook finds a need of {soon} a year "
            "in these years, and {mean} a year on average to {year}.",
            **named,
        )
    )
    meaning = tr(
        "That counts pipes removed for any reason, such as roadworks, capacity or age, "
        "whether or not it pays. The plan counts only the renewals that the costs in the case "
        "justify. So a small plan is no reason to stop setting money aside."
    )
    return f"{figures} {meaning}"


def better_strategies(summary: Mapping[str, Any], strategies: pd.DataFrame) -> Iterator[str]:
    """A sentence for each strategy that betters the status quo. `summary` is the outlook's."""
    rows, until = strategies.set_index("strategy"), summary["until"]

    def cost(row: Any) -> str:
        if "level_financing" in row:
            return words.money(row["level_financing"], summary["currency"])
        return tr("{share:.2%} of the network", share=row["mean_renewal_rate"])

    def told(verdict: str, name: str) -> str:
        row: Any = rows.loc[name]
        figures = tr(
            "It takes {cost} a year against {usual_cost}, with {failures} failures by {year} "
            "against {usual_failures}, and leaves pipes {age:.0f} years old on average against "
            "{usual_age:.0f}.",
            cost=cost(row),
            usual_cost=cost(summary),
            failures=words.expected(row["expected_failures"]),
            usual_failures=words.expected(summary["expected_failures"]),
            year=until,
            age=row["final_mean_age"],
            usual_age=summary["final_mean_age"],
        )
        return " ".join([tr(verdict, name=names.strategy(name), what=row["description"]), figures])

    if cheaper := summary["beaten_by"]:
        verdict = marked(
            "The status quo is not the strategy to follow: {name} ({what}) costs no more and has "
            "fewer failures."
        )
        yield told(verdict, cheaper)
    if (safest := summary["safest_for_the_money"]) and safest != cheaper:
        verdict = marked(
            "Within about the status quo's cost, {name} ({what}) has the fewest failures."
        )
        yield told(verdict, safest)
