"""What the classes of priority show."""

from collections.abc import Iterator

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.analysis.priorities.reasons import class_name
from pipeplan.language import tr, tr_n
from pipeplan.writing.sentences import words


def headline(data: PrioritiesData) -> str:
    top = data.classes.iloc[0]
    if not top["pipes"]:
        return tr('No pipe is in the class "{name}"', name=class_name(top["priority"]))
    return tr(
        '{length}, {share:.1%} of the network, is in the class "{name}"',
        length=words.distance(top["length"]),
        share=top["length_share"],
        name=class_name(top["priority"]),
    )


def findings(data: PrioritiesData) -> Iterator[str]:
    top, summary = data.classes.iloc[0], data.summary
    if top["pipes"] and "failure_share" in top:
        yield tr(
            "Those pipes are expected to have {share:.0%} of the failures in {year}.",
            share=top["failure_share"],
            year=summary["start_year"],
        )
    yield tr(
        "A pipe enters a class if it reaches that class's limits on criteria that hold "
        "{share:.0%} of the weight, and no veto keeps it out.",
        share=summary["cut"],
    )
    if summary["criteria"] == "default":
        yield tr(
            "The criteria and their weights are pipeplan's defaults for the data in this case, and "
            "the limits are shares of the network's length. Set your own in [priorities]."
        )
    if summary["own_score"] and len(scores := data.priorities["score"].dropna()):
        yield tr_n(
            "{n:,} pipe has a score, from {low:g} to {high:g}.",
            "{n:,} pipes have a score, from {low:g} to {high:g}.",
            len(scores),
            low=scores.min(),
            high=scores.max(),
        )


def other_weights(data: PrioritiesData) -> str:
    tried = data.summary["other_weights"]
    if tried["top_kept_mean"] is None:
        return tr("With an empty top class, there is nothing to try other weights on.")
    return tr(
        "In {trials} trials with each weight between half and twice its value, {mean:.0%} of the "
        "top class's length stays in it on average, and {least:.0%} at worst. {firm:.0%} stays in "
        "nine trials out of ten.",
        trials=tried["draws"],
        mean=tried["top_kept_mean"],
        least=tried["top_kept_least"],
        firm=tried["top_kept_firmly"],
    )


def most_urgent(data: PrioritiesData) -> pd.DataFrame:
    """The pipes with a class, by class and then by score."""
    table = data.priorities.dropna(subset="priority")
    return table.sort_values(["priority", "score", "length"], ascending=False, kind="stable")


def named_classes(table: pd.DataFrame) -> pd.DataFrame:
    """With its classes as a reader sees them."""
    return table.assign(
        **{
            column: table[column].astype("category").map(class_name, na_action="ignore")
            for column in table.filter(["priority", "priority_optimistic"])
        }
    )
