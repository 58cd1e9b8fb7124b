"""The risk matrix."""

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import pandas as pd

from pipeplan.language import tr, tr_in
from pipeplan.writing.report.blocks import Block, Cell, Matrix, Section, Text
from pipeplan.writing.sentences import words

_RISKS = {15: "#ef9a9a", 10: "#f9c58d", 5: "#fdf0b8", 1: "#dcecf5"}
"""A cell's colour, by the least product of its two grades."""


def matrix_section(cells: pd.DataFrame, summary: Mapping[str, Any]) -> Section:
    """`cells` is `risk_matrix.csv`, and `summary` the entry of that name."""
    rows = [
        [_cell(cell) for cell in row.to_dict("records")] for _, row in cells.groupby("likelihood")
    ]
    likelihood, consequence = summary["likelihood"], summary["consequence"]
    matrix = Matrix(
        row_title=tr("Likelihood: {measure}", measure=likelihood["of"]),
        column_title=tr("Consequence: {measure}", measure=consequence["of"]),
        rows=_grades(likelihood["limits"])[::-1],
        columns=_grades(consequence["limits"]),
        cells=rows[::-1],
    )
    worst = cells[cells["likelihood"] * cells["consequence"] >= max(_RISKS)]
    text = tr(
        "The length of pipe at each grade. {length} is in the red cells, where the two grades "
        "multiply to {product} or more.",
        length=words.distance(worst["length"].sum()),
        product=max(_RISKS),
    )
    if "length_renewed" in cells and worst["length"].any():
        text += " " + tr(
            "The plan renews {length} of that.",
            length=words.distance(worst["length_renewed"].sum()),
        )
    blocks: list[Block] = [Text(text), matrix]
    if unknown := summary["length_not_graded"]:
        blocks.append(
            Text(tr("{length} is left out, as a value is empty.", length=words.distance(unknown)))
        )
    return Section("matrix", tr("Risk matrix"), blocks)


def _cell(cell: Mapping[str, Any]) -> Cell:
    risk, planned = cell["likelihood"] * cell["consequence"], cell.get("length_renewed")
    return Cell(
        value=words.distance(cell["length"]) if cell["pipes"] else "–",
        detail=tr("{length} planned", length=words.distance(planned)) if planned else "",
        colour=next(colour for least, colour in _RISKS.items() if risk >= least),
    )


def _grades(limits: Sequence[float]) -> list[str]:
    """Limits fall where lower is worse. A grade past the last limit holds no pipe."""
    edges = [words.figure(limit) for limit in limits]
    between = [tr("{low} to {high}", low=first, high=last) for first, last in pairwise(edges)]
    if not edges:
        spans = [tr_in("grade", "all")]
    elif limits[0] <= limits[-1]:
        spans = [
            tr("under {limit}", limit=edges[0]),
            *between,
            tr("{limit} or more", limit=edges[-1]),
        ]
    else:
        spans = [
            tr("over {limit}", limit=edges[0]),
            *between,
            tr("{limit} or less", limit=edges[-1]),
        ]
    spans += [tr_in("grade", "not used")] * (5 - len(spans))
    return [
        tr("{grade}: {span}", grade=grade, span=span) for grade, span in enumerate(spans, start=1)
    ]
