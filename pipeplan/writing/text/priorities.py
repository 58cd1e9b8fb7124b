"""The priorities in a few lines for the terminal, and the sentences that the report shares."""

from collections.abc import Iterator

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.analysis.priorities.reasons import class_name
from pipeplan.language import shown, tr, tr_n
from pipeplan.writing.report import words
from pipeplan.writing.text.layout import (
    columns,
    network_size,
    table_lines,
    title,
    with_remarks,
    wrapped,
)

_LISTED = 10


def describe_priorities(data: PrioritiesData) -> str:
    summary = data.summary
    subject = tr("priorities in {year}", year=summary["start_year"])
    lines = [
        title(summary, subject),
        f"{network_size(summary)}.",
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


def _classes(classes: pd.DataFrame) -> list[str]:
    layout = {
        "priority": (tr("Class"), ""),
        "pipes": (tr("Pipes"), ","),
        "km": ("km", ",.1f"),
        "length_share": (tr("Share"), ".1%"),
        "optimistic": (tr("km, optimistic"), ",.1f"),
    }
    lengths = {"km": classes["length"] / 1000, "optimistic": classes["length_optimistic"] / 1000}
    return table_lines(named_classes(classes).assign(**lengths), layout)


def _criteria(data: PrioritiesData) -> list[str]:
    classes = data.summary["classes"][1:]
    rows = [
        [
            row["label"],
            shown(row["weight"], ".0%"),
            *(words.figure(row[f"limit_{n}"]) for n in classes),
        ]
        for row in data.criteria.to_dict("records")
    ]
    limits = [tr('"{name}" from', name=class_name(name)) for name in classes]
    return columns([tr("Criterion"), tr("Weight"), *limits], rows)


def _first_pipes(data: PrioritiesData) -> list[str]:
    layout = {
        "name": (tr("First pipes"), ""),
        "priority": (tr("Class"), ""),
        "score": (tr("Score"), ",.1f"),
        "length": ("m", ",.0f"),
        "laid": (tr("Laid"), ""),
    }
    first = named_classes(most_urgent(data).head(_LISTED))
    return table_lines(first.assign(name=first["id"] + " " + first.get("street", "")), layout)
