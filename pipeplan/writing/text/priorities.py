"""The priorities in a few lines for the terminal, and the sentences that the report shares."""

from collections.abc import Iterator

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import columns, with_remarks, wrapped

_LISTED = 10


def describe_priorities(data: PrioritiesData) -> str:
    summary = data.summary
    lines = [
        f"{summary['name']}, scenario {summary['scenario']}, priorities in {summary['start_year']}",
        f"{summary['pipes']:,} pipes, {summary['length'] / 1000:,.1f} km.",
        "",
        *wrapped(" ".join([f"{headline(data)}.", *findings(data)])),
        "",
        *_classes(data.classes),
        "",
        *_criteria(data),
        "",
        *wrapped(other_weights(data)),
        "",
        *_first_pipes(data),
    ]
    return with_remarks(lines, summary, data.remarks.issue_table())


def headline(data: PrioritiesData) -> str:
    top = data.classes.iloc[0]
    if not top["pipes"]:
        return f'No pipe is in the class "{top["priority"]}"'
    return (
        f"{words.distance(top['length'])}, {top['length_share']:.1%} of the network, is in the "
        f'class "{top["priority"]}"'
    )


def findings(data: PrioritiesData) -> Iterator[str]:
    top, summary = data.classes.iloc[0], data.summary
    if top["pipes"] and "failure_share" in top:
        yield (
            f"Those pipes are expected to have {top['failure_share']:.0%} of the failures in "
            f"{summary['start_year']}."
        )
    yield (
        f"A pipe enters a class if it reaches that class's limits on criteria that hold "
        f"{summary['cut']:.0%} of the weight, and no veto keeps it out."
    )
    if summary["criteria"] == "default":
        yield (
            "The criteria and their weights are pipeplan's defaults for the data in this case, and "
            "the limits are shares of the network's length. Set your own in [priorities]."
        )
    if summary["own_score"] and len(scores := data.priorities["score"].dropna()):
        yield f"{len(scores):,} pipe(s) have a score, from {scores.min():g} to {scores.max():g}."


def other_weights(data: PrioritiesData) -> str:
    tried = data.summary["other_weights"]
    if tried["top_kept_mean"] is None:
        return "With an empty top class, there is nothing to try other weights on."
    return (
        f"In {tried['draws']} trials with each weight between half and twice its value, "
        f"{tried['top_kept_mean']:.0%} of the top class's length stays in it on average, and "
        f"{tried['top_kept_least']:.0%} at worst. {tried['top_kept_firmly']:.0%} stays in nine "
        "trials out of ten."
    )


def most_urgent(data: PrioritiesData) -> pd.DataFrame:
    """The pipes with a class, by class and then by score."""
    table = data.priorities.dropna(subset="priority")
    return table.sort_values(["priority", "score", "length"], ascending=False, kind="stable")


def _classes(classes: pd.DataFrame) -> list[str]:
    rows = [
        [
            row.priority,
            f"{row.pipes:,}",
            f"{row.length / 1000:,.1f}",
            f"{row.length_share:.1%}",
            f"{row.length_optimistic / 1000:,.1f}",
        ]
        for row in classes.itertuples()
    ]
    return columns(["Class", "Pipes", "km", "Share", "km, optimistic"], rows)


def _criteria(data: PrioritiesData) -> list[str]:
    classes = data.summary["classes"][1:]
    rows = [
        [row["label"], f"{row['weight']:.0%}", *(words.figure(row[f"limit_{n}"]) for n in classes)]
        for row in data.criteria.to_dict("records")
    ]
    return columns(["Criterion", "Weight", *(f'"{name}" from' for name in classes)], rows)


def _first_pipes(data: PrioritiesData) -> list[str]:
    rows = [
        [
            f"{row['id']} {row.get('street', '')}",
            row["priority"],
            "-" if pd.isna(row["score"]) else f"{row['score']:,.1f}",
            f"{row['length']:,.0f}",
            str(row["laid"]),
        ]
        for row in most_urgent(data).head(_LISTED).to_dict("records")
    ]
    return columns(["First pipes", "Class", "Score", "m", "Laid"], rows)
