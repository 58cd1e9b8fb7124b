"""The report of `priorities`."""

from dataclasses import replace

import pandas as pd

from pipeplan.analysis.priorities.data import PrioritiesData
from pipeplan.analysis.priorities.reasons import class_name
from pipeplan.language import marked, shown, tr, tr_in
from pipeplan.writing.report import themes
from pipeplan.writing.report.assumptions import assumptions_section, network_size, problems_section
from pipeplan.writing.report.blocks import (
    Atlas,
    Block,
    Column,
    HeadlineFigure,
    Layout,
    Lead,
    LongTable,
    MapLayer,
    Page,
    Section,
    ShortTable,
    Text,
)
from pipeplan.writing.report.outlines import trace
from pipeplan.writing.report.priorities.matrix import matrix_section
from pipeplan.writing.sentences import names, words
from pipeplan.writing.sentences import priorities as text

_MOST_LISTED = 5000
_CRITERIA = {
    "default": marked("Chosen by pipeplan from the data at hand"),
    "own": marked("The utility's own"),
    "care_w": marked("Those of the European research project CARE-W"),
    "lyon_2013": marked("Those of Lyon in 2013"),
}


def priorities_page(data: PrioritiesData) -> Page:
    summary = data.summary
    model = "given" if summary["failure_model_given"] else summary["failure_model"]
    facts = {
        **network_size(summary["pipes"], summary["length"]),
        tr("Method"): tr(
            "A pipe gets the highest class whose limits it reaches on enough of the weighted "
            "criteria (ELECTRE TRI, by its pessimistic rule)"
        ),
        tr("Criteria"): tr(_CRITERIA[summary["criteria"]]),
        tr("Score"): tr("The case's weighted sum of points")
        if summary["own_score"]
        else tr("0 to 100: the weighted share of length that is less urgent on each criterion"),
        tr("Failure model"): names.model_in_full(model) if model else tr_in("model", "None"),
    }
    sections = [
        _map_section(data),
        _classes_section(data),
        matrix_section(data.risk_matrix, summary["risk_matrix"]),
        _pipes_section(data),
        assumptions_section(facts, summary),
        problems_section(data.remarks.issue_table()),
    ]
    subject = tr(
        "Priorities for water-main renewal in {year}, scenario {scenario}",
        year=summary["start_year"],
        scenario=summary["scenario"],
    )
    return Page(summary["name"], subject, _lead(data).below(summary["alerts"]), sections)


def _lead(data: PrioritiesData) -> Lead:
    figures = [
        HeadlineFigure(words.distance(row.length), class_name(row.priority), words.pipes(row.pipes))
        for row in data.classes.head(3).itertuples()
    ]
    if (kept := data.summary["other_weights"]["top_kept_mean"]) is not None:
        figures.append(
            HeadlineFigure(
                shown(kept, ".0%"), tr("of the top class stays"), tr("under other weights")
            )
        )
    caution = tr("A class says which pipes come first, not whether renewing them pays.")
    sure = f"{text.other_weights(data)} {caution}"
    return Lead(text.headline(data), list(text.findings(data)), sure, figures)


def _map_section(data: PrioritiesData) -> Section:
    table, (outlines, metres) = text.named_classes(data.priorities), trace([data.geometry])
    labels = dict(zip(data.criteria["column"], data.criteria["label"], strict=True))
    labels |= {
        name: tr("Points for {criterion}", criterion=name.removeprefix("points_"))
        for name in table
        if name.startswith("points_")
    }
    card = {
        "priority_optimistic": Column(tr("Optimistic class")),
        **_pipe_layout(),
        **{name: Column(_opening(label), _form(table[name])) for name, label in labels.items()},
    }
    verdicts = {
        name: tr("Class: {name}", name=name) for name in map(class_name, data.summary["classes"])
    }
    verdict = table["priority"].astype(object).map(verdicts).fillna(tr("No class"))
    pipes = table.filter(["id", "street", "reason", *card]).assign(verdict=verdict)
    shadings = [
        themes.by_priority(table["priority"]),
        replace(
            themes.by_priority(table["priority_optimistic"]),
            name=tr("Optimistic class"),
            title=tr("Class, with the benefit of the doubt where criteria disagree"),
        ),
        *filter(None, [themes.by_score(table["score"])]),
    ]
    layer = MapLayer("", "", pipes.round({"score": 2, "length": 1}), shadings, outlines[0])
    atlas = Atlas([layer], card, metres, "", 0, tr("Click a pipe to see why it is in its class."))
    if atlas.is_drawn:
        return Section("map", tr("Map"), [atlas])
    note = tr("The pipes have no geometry, so there is no map. Look one up to see its class.")
    return Section("map", tr("Find a pipe"), [Text(note), atlas])


def _opening(label: str) -> str:
    return label[:1].upper() + label[1:]


def _form(values: pd.Series) -> str:
    """Enough decimals for the larger values."""
    high = values.abs().quantile(0.9)
    whole = high >= 100 or not (values.dropna() % 1).any()
    return ",.0f" if whole else ",.2f" if high >= 1 else ",.4f"


def _classes_section(data: PrioritiesData) -> Section:
    classes, criteria = text.named_classes(data.classes), data.criteria
    classes = classes.assign(
        km=classes["length"] / 1000, km_optimistic=classes["length_optimistic"] / 1000
    )
    figures = {
        **{
            f"limit_{name}": tr("“{name}” from", name=class_name(name))
            for name in data.summary["classes"][1:]
        },
        "indifference": tr("Indifference"),
        "preference": tr("Preference"),
        "veto": tr("Veto"),
    }
    directions = {"higher": tr("if higher"), "lower": tr("if lower")}
    criteria = criteria.assign(
        more_urgent=criteria["more_urgent"].map(directions),
        label=criteria["label"].map(_opening),
        **{name: criteria[name].map(words.figure, na_action="ignore") for name in figures},
    )
    layout = {
        "label": Column(tr("Criterion")),
        "weight": Column(tr("Weight"), ".0%"),
        "more_urgent": Column(tr("More urgent")),
        **{name: Column(heading, "s") for name, heading in figures.items()},
        "top_kept_if_halved": Column(tr("Top class kept, weight halved"), ".0%"),
        "top_kept_if_doubled": Column(tr("Top class kept, weight doubled"), ".0%"),
    }
    about = tr(
        "A pipe that is short of a limit by no more than the indifference counts as reaching it. "
        "Short by the preference, it gets none of that criterion's weight; short by the veto, it "
        "is kept out of the class. Where its criteria disagree, a pipe's optimistic class is "
        "higher than its class."
    )
    tables = (
        ShortTable.of(classes, _classes_layout()),
        ShortTable.of(criteria, layout, tr("Criteria")),
    )
    return Section("classes", tr("Classes and criteria"), [*tables, Text(about)])


def _pipes_section(data: PrioritiesData) -> Section:
    ranked, layout = (
        text.named_classes(text.most_urgent(data)),
        {**_names_layout(), **_pipe_layout()},
    )
    top = ranked[ranked["priority"].isin(ranked["priority"].head(1))]
    blocks: list[Block] = []
    if len(top):
        blocks.append(
            Text(tr("The highest class, by score. Up to {most:,} are listed.", most=_MOST_LISTED))
        )
        blocks.append(LongTable(top.head(_MOST_LISTED), layout, "priorities.csv"))
    if data.summary["own_score"]:
        best = data.priorities.dropna(subset="score").nlargest(20, "score")
        blocks.append(
            ShortTable.of(text.named_classes(best), layout, tr("The highest scores, in any class"))
        )
    return Section("pipes", tr("Most urgent pipes"), blocks or [Text(tr("No pipe has a class."))])


def _classes_layout() -> Layout:
    return {
        "priority": Column(tr("Class")),
        "pipes": Column(tr("Pipes"), ",.0f"),
        "km": Column(tr("Length, km"), ",.1f"),
        "length_share": Column(tr("Of the length"), ".1%"),
        "failure_share": Column(tr("Of next year's failures"), ".1%"),
        "km_optimistic": Column(tr("Optimistic class, km"), ",.1f"),
    }


def _pipe_layout() -> Layout:
    return {
        "score": Column(tr("Score"), ",.1f"),
        "top_share": Column(tr("In the top class under other weights"), ".0%"),
        "material": Column(tr("Material")),
        "diameter": Column(tr("Diameter, mm"), ",.0f"),
        "length": Column(tr("Length, m"), ",.1f"),
        "laid": Column(tr("Year laid"), ".0f"),
    }


def _names_layout() -> Layout:
    return {
        "id": Column(tr("Pipe")),
        "street": Column(tr("Street")),
        "priority": Column(tr("Class")),
    }
