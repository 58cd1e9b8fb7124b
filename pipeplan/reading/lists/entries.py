"""Rules from the rows of a table."""

from collections import defaultdict
from typing import Any

import numpy as np
import pandas as pd
from pydantic import ValidationError

from pipeplan.case.messages import explain
from pipeplan.case.section import CaseSection
from pipeplan.case.sections.actions import ActionSection
from pipeplan.case.sections.finance import Grant
from pipeplan.case.sections.lists import ListAsRead, ListFile
from pipeplan.case.sections.works import Deadline, Exclude, Force, Roadworks, Share
from pipeplan.errors import InputError
from pipeplan.language import shown, tr, tr_n
from pipeplan.reading.lists import headings
from pipeplan.reading.lists.amounts import read_amounts
from pipeplan.reading.tables.files.grid import PART_ROWS
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.names import ListedName
from pipeplan.reading.values.quantities import Kind
from pipeplan.remarks import Remarks

MODELS: dict[str, type[CaseSection]] = {
    "works.deadline": Deadline,
    "works.force": Force,
    "works.exclude": Exclude,
    "works.roadworks": Roadworks,
    "works.share": Share,
    "finance.grant": Grant,
    "actions": ActionSection,
}
_MERGED = (Deadline, Force, Exclude)
_YEARS = ("year", "by", "first_year", "last_year")
_FRACTIONS = ("discount", "share", "min", "max", "failure_factor", "leakage_factor")
_TEXTS = ("name", "label", "done_column", "rehabilitation")
_MONEY: dict[str, Kind] = {
    "per_m": "money_per_length",
    **dict.fromkeys(("budget", "amount", "setup"), "money"),
}
_YEARS_SAID = r"(?i) ?(years?|ans?)$"
_MOST_SHOWN = 5


def read_entries(table: Table, source: ListFile) -> tuple[list[CaseSection], ListAsRead, Remarks]:
    """A row is an entry. Rows of dated or excluded works that differ only by name make one."""
    model = MODELS[source.of]
    keys = [name for name in model.model_fields if name not in ("where", "optional", "action")]
    found = headings.find_columns(table, source, [*keys, *headings.PIPE_COLUMNS])
    for name in keys:
        if model.model_fields[name].is_required() and name not in source.values:
            headings.need_column(table, source, found, name)
    places = {name: table.text(column) for name, column in found.items() if name not in keys}
    if not places and model.model_fields["where"].is_required():
        headings.need_column(table, source, found, "street")
    read = {name: _values(table, source, name, found[name]) for name in keys if name in found}
    values = {name: cells for name, (cells, _) in read.items()}
    understood = []

    rows: dict[object, list[tuple[dict[str, Any], dict[str, str], str]]] = defaultdict(list)
    for row, index in enumerate(table.cells.index.tolist()):
        place = tr(
            "{file} row {row}", file=table.parts[index // PART_ROWS].label, row=index % PART_ROWS
        )
        own = {name: one[row] for name, one in values.items() if one[row] is not None}
        where: dict[str, str] = {
            name: ListedName(one.iat[row], place) for name, one in places.items() if one.iat[row]
        }
        understood.append(_in_words({**where, **source.values, **own}))
        alike = model in _MERGED and len(where) == 1
        rows[(*own.items(), *where) if alike else place].append((own, where, place))
    entries = []
    problems: list[str] = []
    for same in rows.values():
        try:
            entries.append(_entry(model, source, same))
        except InputError as error:
            problems += error.problems
    if problems:
        left = len(problems) - _MOST_SHOWN
        more = [tr_n("And {n:,} more.", "And {n:,} more.", left)] if left > 0 else []
        raise InputError(*problems[:_MOST_SHOWN], *more)
    notes = headings.unused(table, found.values())
    remarks = Remarks.of(notes, alerts=_idle_roadworks(table, entries))
    as_read = ListAsRead(tuple(headings.as_read(table, found.values(), understood)))
    return entries, as_read, sum((more for _, more in read.values()), remarks)


def _in_words(keys: dict[str, Any]) -> str:
    def text(name: str, value: Any) -> str:
        is_figure = isinstance(value, int | float) and name not in _YEARS
        return shown(value, ",.10g") if is_figure else str(value)

    return ", ".join(f"{name} = {text(name, value)}" for name, value in keys.items())


def _values(table: Table, source: ListFile, name: str, column: str) -> tuple[list[Any], Remarks]:
    """None for an empty cell."""
    remarks = Remarks()
    if name in _TEXTS:
        return [text or None for text in table.text(column)], remarks
    if name in _YEARS or name in _FRACTIONS:
        numbers = (headings.years if name in _YEARS else headings.fractions)(table, column)
    elif name in _MONEY:
        amounts = read_amounts(table, column, _MONEY[name], source, also_known=name)
        numbers, remarks = amounts.values, amounts.remarks
    else:
        numbers = table.numbers(column, table.text(column).str.replace(_YEARS_SAID, "", regex=True))
    cells = [None if np.isnan(n) else int(n) if n.is_integer() else n for n in numbers.tolist()]
    return cells, remarks


def _entry(
    model: type[CaseSection],
    source: ListFile,
    rows: list[tuple[dict[str, Any], dict[str, str], str]],
) -> CaseSection:
    own, first, place = rows[0]
    if not first and model.model_fields["where"].is_required():
        raise InputError(
            tr("{place} names no pipe or place. Fill it in, or delete the row.", place=place)
        )
    keys = {**source.values, **own}
    where = {name: tuple(row[1][name] for row in rows) for name in first}
    if "label" in model.model_fields:
        several = tr_n("{place} and {n} more", "{place} and {n} more", len(rows) - 1, place=place)
        keys.setdefault("label", several if rows[1:] else place)
    if model is Roadworks:
        keys.setdefault("optional", True)
    try:
        entry: Any = model.model_validate({**keys, "where": {**keys.get("where", {}), **where}})
    except ValidationError as error:
        raise InputError(*(f"{place}: {text}" for text in explain(error, model))) from None
    return entry.model_copy(update={"where": {**entry.where, **where}})  # with each name's row


def _idle_roadworks(table: Table, entries: list[CaseSection]) -> list[str]:
    roads = pd.DataFrame([dict(entry) for entry in entries if isinstance(entry, Roadworks)])
    if roads.empty or roads[["discount", "moratorium"]].to_numpy().any():
        return []
    return [
        tr(
            "{file} gives no discount and no moratorium, so it changes nothing. Add those "
            "columns, or give works.roadworks a discount or a moratorium for the whole file.",
            file=table.path.name,
        )
    ]
