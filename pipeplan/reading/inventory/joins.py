"""Side tables, whose columns become the pipe table's."""

from dataclasses import dataclass, replace

import pandas as pd

from pipeplan.case.sections.tables import Join
from pipeplan.errors import InputError
from pipeplan.frame_path import is_there
from pipeplan.language import tr, tr_n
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
    if join.optional and not is_there(join.file):
        note = tr("{file} is absent, so nothing is joined from it.", file=join.file.name)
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
            tr(
                'No {column} of {file}, such as "{example}", is a {side_column} in {side_file}. '
                "Name the columns in {on_key} and {to_key}.",
                column=on,
                file=table.path.name,
                example=next(iter(table.text(on)), ""),
                side_column=to,
                side_file=side.path.name,
                on_key=join.key("on"),
                to_key=join.key("to"),
            )
        )
    if not found.all():
        notes.append(
            tr_n(
                "{n:,} of {total:,} pipes has no row in {file}.",
                "{n:,} of {total:,} pipes have no row in {file}.",
                (~found).sum(),
                total=len(row),
                file=side.path.name,
            )
        )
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
            tr(
                '{file} has a column "{column}" already. Rename it in {side_file}, or take it out '
                "of {key}.",
                file=table.path.name,
                column=taken[0],
                side_file=side.path.name,
                key=join.key("columns"),
            )
        )
    notes = [
        tr(
            "{columns}: read from {file}, not from {side_file}.",
            columns=", ".join(taken),
            file=table.path.name,
            side_file=side.path.name,
        )
    ]
    return [name for name in names if name not in table], notes if taken else []


def _one_row_a_key(side: Table, key: str, names: list[str]) -> Table:
    keys = side.text(key)
    distinct = ~side.cells[list({side.name(key), *names})].duplicated() & (keys != "")
    side = side.take(distinct.to_numpy())
    repeated = side.text(key).duplicated(keep=False).to_numpy()
    side.reject(repeated, key, tr("is in several rows that differ"), tr("Keep one row for each."))
    return side
