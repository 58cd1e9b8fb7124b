"""What the outlook's need is, and is not, in sentences that the terminal and the reports share."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.report import words


def need_sentence(summary: Mapping[str, Any]) -> str:
    """How a run in which little pays squares with the outlook. `summary` is the run's."""
    if not (need := summary.get("outlook_need")):
        return (
            "The plan counts only what pays, so it is no forecast of the long-term need for "
            "renewal. For that, run pipeplan outlook."
        )
    soon, level = (
        words.money(need[key], summary["currency"])
        for key in ("programme_investment", "level_financing")
    )
    figures = (
        f"On assumed service lives, pipeplan outlook finds a need of {soon} a year in these years, "
        f"and {level} a year on average to {need['until']}."
        if need["assumed"]
        else f"If pipes leave service as they have, pipeplan outlook finds a need of {soon} a year "
        f"in these years, and {level} a year on average to {need['until']}."
    )
    return (
        f"{figures} That counts pipes removed for any reason, such as roadworks, capacity or age, "
        "whether or not it pays. The plan counts only the renewals that the costs in the case "
        "justify. So a small plan is no reason to stop setting money aside."
    )


def better_strategies(summary: Mapping[str, Any], strategies: pd.DataFrame) -> Iterator[str]:
    """A sentence for each strategy that betters the status quo. `summary` is the outlook's."""
    rows, until = strategies.set_index("strategy"), summary["until"]

    def cost(row: Any) -> str:
        if "level_financing" in row:
            return words.money(row["level_financing"], summary["currency"])
        return f"{row['mean_renewal_rate']:.2%} of the network"

    def figures(row: Any) -> str:
        return (
            f"It takes {cost(row)} a year against {cost(summary)}, with "
            f"{words.expected(row['expected_failures'])} failures by {until} against "
            f"{words.expected(summary['expected_failures'])}, and leaves pipes "
            f"{row['final_mean_age']:.0f} years old on average against "
            f"{summary['final_mean_age']:.0f}."
        )

    if cheaper := summary["beaten_by"]:
        row = rows.loc[cheaper]
        yield (
            f"The status quo is not the strategy to follow: {cheaper} ({row['description']}) costs "
            f"no more and has fewer failures. {figures(row)}"
        )
    if (safest := summary["safest_for_the_money"]) and safest != cheaper:
        row = rows.loc[safest]
        yield (
            f"Within about the status quo's cost, {safest} ({row['description']}) has the fewest "
            f"failures. {figures(row)}"
        )
