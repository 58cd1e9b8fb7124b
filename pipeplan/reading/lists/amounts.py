"""A list's column of prices, money or lengths, in pipeplan's units."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pipeplan.case.sections.lists import ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.quantities import (
    METRES,
    Kind,
    Units,
    read_units,
    split_figure,
    stated_units,
    tokens_of,
)
from pipeplan.remarks import Remarks
from survival.arrays import Floats


@dataclass(frozen=True)
class Amounts:
    """`states_length` is whether anything said which length each price is for."""

    values: Floats
    currency: str | None = None
    states_length: bool = False
    remarks: Remarks = field(default_factory=Remarks)


def read_amounts(
    table: Table,
    column: str,
    kind: Kind,
    source: ListFile,
    *,
    unit_column: str | None = None,
    also_known: str = "",
) -> Amounts:
    """A unit is taken from the cell, else its row's `unit_column`, the heading, or a title.

    The case's `unit` stands for the last two. Words of `also_known` need no explaining.
    """
    heading = read_units(source.unit or column, kind)
    if problem := _unusable(heading, kind):
        raise InputError(
            tr(
                '{file}: "{words}" in "{heading}" is no unit that suits {key}. Write the heading '
                'like "{example}", or give that unit beside its file = "...": unit = "...".',
                file=table.path.name,
                words=problem,
                heading=source.unit or column,
                key=source.of,
                example=_example(kind),
            )
        )
    unread = [word for word in heading.unread if word not in tokens_of(also_known)]
    for caption in () if source.unit else table.captions:
        heading = heading.over(stated_units(caption, kind))
    split = [split_figure(cell) for cell in table.text(column)]
    units = _of_cells(table, column, [rest for _, rest in split], kind)
    if unit_column:
        beside = _of_cells(table, unit_column, table.text(unit_column).tolist(), kind)
        units = [own.over(other) for own, other in zip(units, beside, strict=True)]
    units = [own.over(heading) for own in units]
    currency = next((one.currency for one in units if one.currency), None)
    is_other = np.array([one.currency not in (None, currency) for one in units], dtype=bool)
    table.reject(is_other, column, tr("is in another currency"), tr("Give them all in one."))
    figures = pd.Series([figure for figure, _ in split], table.cells.index, dtype=object)
    factors = [_factor(one, kind) for one in units]
    notes = [_conversion(table, column, factor) for factor in sorted(set(factors) - {1})]
    alerts = [] if source.confirmed else not_understood(table, column, unread)
    return Amounts(
        np.round(table.numbers(column, figures) * factors, 9),
        currency,
        all(one.length for one in units),
        Remarks.of(notes, alerts=alerts),
    )


def not_understood(table: Table, column: str, unread: list[str]) -> list[str]:
    if not unread:
        return []
    return [
        tr(
            '{file}: under "{heading}", these words were not understood, and change no figure: '
            "{words}. If they state a unit, write it in another way.",
            file=table.path.name,
            heading=column,
            words=", ".join(dict.fromkeys(unread)),
        )
    ]


def _of_cells(table: Table, column: str, texts: list[str], kind: Kind) -> list[Units]:
    """Unlike a heading, a cell may hold no word that is not understood."""
    units = [read_units(text, kind) for text in texts]
    if kind == "money_per_length":  # a column of units may say "each" with no "per" before it
        units = [
            replace(one, is_each=True) if read_units(f"/{text}", kind).is_each else one
            for one, text in zip(units, texts, strict=True)
        ]
    bad = np.array([bool(one.unread or _unusable(one, kind)) for one in units], dtype=bool)
    remedy = tr('Give a number alone, or with a unit such as "{example}".', example=_example(kind))
    table.reject(bad, column, tr("has a unit that does not suit this list"), remedy)
    return units


def _unusable(units: Units, kind: Kind) -> str:
    if units.unusable:
        return ", ".join(units.unusable)
    if kind == "money":
        return units.length or ""
    if kind == "length":
        return units.currency or ""
    if units.length in ("mm", "cm", "in"):
        return units.length
    return tr("each") if units.is_each and not units.length else ""


def _example(kind: Kind) -> str:
    return {"money": "k€", "money_per_length": "€/m", "length": "km"}[kind]


def _factor(units: Units, kind: Kind) -> float:
    metres = METRES[units.length or "m"] * units.count
    return (units.scale or 1) * (metres if kind == "length" else 1 / metres)


def _conversion(table: Table, column: str, factor: float) -> str:
    return tr(
        '{file}: for their unit, figures under "{heading}" are multiplied by {factor:,.7g}.',
        file=table.path.name,
        heading=column,
        factor=factor,
    )
