"""The report of `priorities`."""

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.writing.report import themes, words
from pipeplan.writing.report.assumptions import assumptions_section, problems_section
from pipeplan.writing.report.blocks import (
    Atlas,
    Block,
    Column,
    Figure,
    Layer,
    Lead,
    Listing,
    Page,
    Section,
    Table,
    Text,
)
from pipeplan.writing.report.outlines import trace
from pipeplan.writing.report.priorities.matrix import matrix_section
from pipeplan.writing.text import priorities as text

_MOST_LISTED = 5000
_CLASSES = {
    "priority": Column("Class"),
    "pipes": Column("Pipes", ",.0f"),
    "km": Column("Length, km", ",.1f"),
    "length_share": Column("Of the length", ".1%"),
    "failure_share": Column("Of next year's failures", ".1%"),
    "km_optimistic": Column("Optimistic class, km", ",.1f"),
}
_PIPE = {
    "score": Column("Score", ",.1f"),
    "top_share": Column("In the top class under other weights", ".0%"),
    "material": Column("Material"),
    "diameter": Column("Diameter, mm", ",.0f"),
    "length": Column("Length, m", ",.1f"),
    "laid": Column("Laid", ".0f"),
}
_NAMES = {"id": Column("Pipe"), "street": Column("Street"), "priority": Column("Class")}


def priorities_page(data: PrioritiesData) -> Page:
    summary = data.summary
    facts = {
        "Network": f"{words.count(summary['pipes'], 'pipe')}, {words.distance(summary['length'])}",
        "Method": "ELECTRE TRI, by its pessimistic rule",
        "Criteria": summary["criteria"],
        "Score": "The case's weighted sum of points"
        if summary["own_score"]
        else "0 to 100: the weighted share of length that is less urgent on each criterion",
        "Failure model": summary["failure_model"] or "None",
    }
    sections = [
        _map_section(data),
        _classes_section(data),
        matrix_section(data.risk_matrix, summary["risk_matrix"]),
        _pipes_section(data),
        assumptions_section(facts, summary),
        problems_section(data.remarks.issue_table()),
    ]
    subject = (
        f"Priorities for water-main renewal in {summary['start_year']}, "
        f"scenario {summary['scenario']}"
    )
    return Page(summary["name"], subject, _lead(data).below(summary["alerts"]), sections)


def _lead(data: PrioritiesData) -> Lead:
    figures = [
        Figure(words.distance(row.length), row.priority, words.count(row.pipes, "pipe"))
        for row in data.classes.head(3).itertuples()
    ]
    if (kept := data.summary["other_weights"]["top_kept_mean"]) is not None:
        figures.append(Figure(f"{kept:.0%}", "of the top class stays", "under other weights"))
    sure = (
        f"{text.other_weights(data)} A class says which pipes come first, not whether renewing "
        "them pays."
    )
    return Lead(text.headline(data), list(text.findings(data)), sure, figures)


def _map_section(data: PrioritiesData) -> Section:
    table, (outlines, metres) = data.priorities, trace([data.geometry])
    labels = dict(zip(data.criteria["column"], data.criteria["label"], strict=True))
    labels |= {name: name.replace("_", " for ", 1) for name in table if name.startswith("points_")}
    card = {
        "priority_optimistic": Column("Optimistic class"),
        **_PIPE,
        **{name: Column(_opening(label), _form(table[name])) for name, label in labels.items()},
    }
    verdict = ("Class: " + table["priority"].astype(object)).fillna("No class")
    pipes = table.filter(["id", "street", "reason", *card]).assign(verdict=verdict)
    shadings = [
        themes.by_priority("Class", table["priority"]),
        themes.by_priority("Optimistic class", table["priority_optimistic"]),
        *filter(None, [themes.by_score(table["score"])]),
    ]
    layer = Layer("", "", pipes.round({"score": 2, "length": 1}), shadings, outlines[0])
    atlas = Atlas([layer], card, metres, "", 0, "Click a pipe to see why it is in its class.")
    if atlas.is_drawn:
        return Section("map", "Map", [atlas])
    note = "The pipes have no geometry, so there is no map. Look one up to see its class."
    return Section("map", "Find a pipe", [Text(note), atlas])


def _opening(label: str) -> str:
    return label[:1].upper() + label[1:]


def _form(values: pd.Series) -> str:
    """Enough decimals for the larger values."""
    high = values.abs().quantile(0.9)
    whole = high >= 100 or not (values.dropna() % 1).any()
    return ",.0f" if whole else ",.2f" if high >= 1 else ",.4f"


def _classes_section(data: PrioritiesData) -> Section:
    classes, criteria = data.classes, data.criteria
    classes = classes.assign(
        km=classes["length"] / 1000, km_optimistic=classes["length_optimistic"] / 1000
    )
    figures = {
        **{f"limit_{name}": f"“{name}” from" for name in data.summary["classes"][1:]},
        **{name: name.capitalize() for name in ("indifference", "preference", "veto")},
    }
    shown = criteria.assign(
        label=criteria["label"].map(_opening),
        **{name: criteria[name].map(words.figure, na_action="ignore") for name in figures},
    )
    layout = {
        "label": Column("Criterion"),
        "weight": Column("Weight", ".0%"),
        "more_urgent": Column("More urgent"),
        **{name: Column(heading, "s") for name, heading in figures.items()},
        "top_kept_if_halved": Column("Top class kept, weight halved", ".0%"),
        "top_kept_if_doubled": Column("Top class kept, weight doubled", ".0%"),
    }
    about = (
        "A pipe that is short of a limit by no more than the indifference counts as reaching it. "
        "Short by the preference, it gets none of that criterion's weight; short by the veto, it "
        "is kept out of the class. Where its criteria disagree, a pipe's optimistic class is "
        "higher than its class."
    )
    tables = Table.of(classes, _CLASSES), Table.of(shown, layout, "Criteria")
    return Section("classes", "Classes and criteria", [*tables, Text(about)])


def _pipes_section(data: PrioritiesData) -> Section:
    ranked, layout = text.most_urgent(data), _NAMES | _PIPE
    top = ranked[ranked["priority"].isin(ranked["priority"].head(1))]
    blocks: list[Block] = []
    if len(top):
        blocks.append(Text(f"The highest class, by score. Up to {_MOST_LISTED:,} are listed."))
        blocks.append(Listing(top.head(_MOST_LISTED), layout, "priorities.csv"))
    if data.summary["own_score"]:
        best = data.priorities.dropna(subset="score").nlargest(20, "score")
        blocks.append(Table.of(best, layout, "The highest scores, in any class"))
    return Section("pipes", "First pipes", blocks or [Text("No pipe has a class.")])
