"""The priorities in a few lines for the terminal."""

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.analysis.priorities.reasons import class_name
from pipeplan.language import shown, tr
from pipeplan.writing.sentences import words
from pipeplan.writing.sentences.priorities import (
    findings,
    headline,
    most_urgent,
    named_classes,
    other_weights,
)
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
