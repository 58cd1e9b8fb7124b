"""Side tables, whose columns become the pipe table's."""

from dataclasses import dataclass, replace

import pandas as pd

from pipeplan.case.tables import Join
from pipeplan.errors import InputError
from pipeplan.reading.places.geometry import Shapes, only, read_shapes
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import Remarks


@dataclass(frozen=True)
class Joined:
    """`shapes` are the side table's, by pipe. They serve the map only."""

    table: Table
    shapes: Shapes | None = None


def join_table(table: Table, join: Join, id_column: str) -> Joined:
    if join.optional and not join.file.exists():
        note = f"{join.file.name} is absent, so nothing is joined from it."
        return Joined(replace(table, remarks=table.remarks + Remarks.of([note])))
    side = read_table(join.file, join)
    on = join.on or id_column
    to = join.to or on
    table.require({join.key("on"): on})
    side.require({join.key("to"): to})
    side, issues = side.keeping(join.keep, join.key("").rstrip("."), to)
    names, notes = _new_columns(table, side, join, to)
    side = _one_row_a_key(side, to, names)

    row = match_ids(side.text(to), table.text(on))
    found = row >= 0
    if not found.any():
        raise InputError(
            f'No {on} of {table.path.name}, such as "{next(iter(table.text(on)), "")}", is a {to} '
            f"in {side.path.name}. Name the columns in {join.key('on')} and {join.key('to')}."
        )
    if not found.all():
        notes.append(f"{(~found).sum():,} of {len(row):,} pipes have no row in {side.path.name}.")
    remarks = side.remarks + Remarks.of(notes, issues)
    if (shapes := read_shapes(side, to)) is not None:
        remarks += shapes.remarks
        shapes = replace(shapes, values=only(shapes.values[row], found))

    aligned = side.cells.iloc[row].copy()
    aligned.iloc[~found] = ""
    source = replace(side, cells=aligned, shapes=None)
    cells = pd.concat([table.cells, aligned[names].set_axis(table.cells.index)], axis=1)
    joined = {**table.joined, **dict.fromkeys(names, source)}
    return Joined(
        replace(table, cells=cells, joined=joined, remarks=table.remarks + remarks), shapes
    )


def _new_columns(table: Table, side: Table, join: Join, key: str) -> tuple[list[str], list[str]]:
    """The columns to add, and a note on those left out."""
    for column in join.columns or ():
        side.require({join.key("columns"): column})
    names = list(dict.fromkeys(map(side.name, join.columns))) if join.columns else list(side.cells)
    taken = [name for name in names if name in table and name != side.name(key)]
    if taken and join.columns:
        raise InputError(
            f'{table.path.name} has a column "{taken[0]}" already. Rename it in {side.path.name}, '
            f"or take it out of {join.key('columns')}."
        )
    notes = [f"{', '.join(taken)}: read from {table.path.name}, not from {side.path.name}."]
    return [name for name in names if name not in table], notes if taken else []


def _one_row_a_key(side: Table, key: str, names: list[str]) -> Table:
    keys = side.text(key)
    distinct = ~side.cells[list({side.name(key), *names})].duplicated() & (keys != "")
    side = side.take(distinct.to_numpy())
    repeated = side.text(key).duplicated(keep=False).to_numpy()
    side.reject(repeated, key, "is in several rows that differ", "Keep one row for each.")
    return side
