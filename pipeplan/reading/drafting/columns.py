"""Finding a column by its name, and confirming it by what it holds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.names import named_like
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.status import Marker, ruled_out
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.tables.units import DIAMETER, LENGTH
from pipeplan.reading.tables.workbook import SheetError
from pipeplan.reading.values.words import fold
from survival.arrays import calendar_year


def open_table(
    draft: Draft, section: str, path: Path, dialect: Dialect, merit: Callable[[Table], int]
) -> Table:
    """Of several sheets, the one with most `merit`. Bad cells are read as empty."""
    try:
        table = read_table(path, dialect)
    except SheetError as error:
        sheets = {
            s: read_table(path, dialect.model_copy(update={"sheet": s})) for s in error.sheets
        }
        merits = {name: merit(table) for name, table in sheets.items()}
        best, *tied = (name for name in sheets if merits[name] == max(merits.values()))
        if tied:
            raise
        draft.set(f"{section}.sheet", best, GUESS, f"its columns fit best, of {', '.join(sheets)}")
        table = sheets[best]
    if not len(table):
        raise InputError(f"{path.name} has no row below its header. Export it again.")
    return replace(table, faults=Faults())


def suits(table: Table, name: str, column: str) -> bool:
    """Whether the column holds what `name` needs."""
    text = table.text(column)
    filled = (text != "").sum()
    if name == "id":
        return bool(text.nunique() > 0.9 * len(text))
    if name in ("laid", "removed", "last_failure", "date"):
        found = table.parsed_dates(column)
        year = calendar_year(found.values)
        return bool(((year >= 1800) & (year < 2200)).sum() > found.bad.sum())
    if name in ("length", "diameter"):
        measure = LENGTH if name == "length" else DIAMETER
        return bool((measure.read(table, column, None) > 0).sum() > 0.3 * len(text))
    if name in ("past_failures", "x", "y"):
        return bool(np.isfinite(table.numbers(column)).sum() > filled / 2)
    return bool(filled)


def choose_column(
    draft: Draft, section: str, table: Table, name: str, patterns: Mapping[str, Sequence[str]]
) -> str | None:
    """Enter the likeliest column for `name`, unless the user has, and return it."""
    key = f"{section}.columns.{name}"
    if key in draft.given:
        table.require({key: str(draft.given[key])})
        return table.name(str(draft.given[key]))
    fits = [c for c in named_like(patterns[name], table.cells) if suits(table, name, c)]
    if not fits:
        return name if name in table else None
    if fold(fits[0]) == fold(name):
        draft.set(key, fits[0])
    else:
        others = f"; or {', '.join(fits[1:3])}" if fits[1:] else ""
        example = next(cell for cell in table.text(fits[0]) if cell)
        draft.set(key, fits[0], GUESS, f'by its name; holds "{example[:24]}"{others}')
    return fits[0]


def not_found(table: Table, key: str, what: str) -> str:
    listed = ", ".join(table.cells.columns[:60])
    return f"{table.path.name}: no column looks like {what}. Add --set {key}=NAME, from: {listed}."


def propose_keep(draft: Draft, section: str, table: Table, markers: tuple[Marker, ...]) -> Table:
    """Leave out the rows whose status rules them out. Returns the others."""
    if not any(key.startswith(f"{section}.keep") for key in draft.given):
        for column, out in ruled_out(table, markers).items():
            if "." not in column:
                text = table.text(column)
                reason = f"leaves out {text.isin(out).sum():,} rows: {', '.join(out)}"
                draft.set(f"{section}.keep.{column}", sorted(set(text) - set(out)), GUESS, reason)
    return table.keeping(getattr(draft, section).keep, section, "")[0]
