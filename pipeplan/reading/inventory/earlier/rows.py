"""Rows of an older export, put back among today's."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.sections.tables import PipeColumns
from pipeplan.reading.inventory.earlier.export import Export
from pipeplan.reading.inventory.pipes import PipeRows
from pipeplan.reading.tables.files.grid import PART_ROWS
from pipeplan.reading.tables.table import Table

_TEXTS = ("material", "worksite", "zone", "street", "from_node", "to_node")


def with_rows(
    today: PipeRows, columns: PipeColumns, export: Export, gone: pd.DataFrame
) -> PipeRows:
    """`gone` is indexed by position in the export, in order. Its columns replace the export's."""
    old, taken = export.rows, np.isin(np.arange(len(export.rows.pipes)), gone.index)
    table = _appended(today.table, old.table.take(taken), _renames(today, columns, export))
    index = table.cells.index[len(today.table) :]
    table.cells.loc[index, table.name(columns.id)] = gone["id"].to_numpy()
    own = old.pipes[taken].set_axis(index)
    own = own.filter([*today.pipes, "laid_from", "laid_until", "laid_about"])
    own = own.assign(**dict(gone.set_axis(index).items()))
    if "geometry" in today.pipes:
        shapes = own["geometry"].to_numpy() if "geometry" in own else np.full(len(own), None)
        own["geometry"] = _moved(shapes, old.crs, today.crs)
    for name in set(_TEXTS).intersection(today.pipes).difference(own):
        own[name] = ""
    lines = today.lines
    if lines is not None:
        drawn = own["geometry"] if old.lines is not None else np.full(len(own), None)
        lines = replace(lines, values=np.concatenate([lines.values, drawn]))
    return replace(
        today,
        table=table,
        pipes=pd.concat([today.pipes, own]),
        lines=lines,
        listed=pd.concat([today.listed, own[["id", "length"]]]),
    )


def _renames(today: PipeRows, columns: PipeColumns, export: Export) -> dict[str, str]:
    """The export's name for each of today's columns that it has."""
    table, own = export.rows.table, export.section.columns
    wanted = {name: name for name in today.table.cells}
    wanted |= {today.table.name(n): getattr(own, key) for key, n in columns if n in today.table}
    return {name: table.name(other) for name, other in wanted.items() if other in table}


def _appended(table: Table, other: Table, names: dict[str, str]) -> Table:
    """`other` becomes a further part, so that each of its rows is still named by its own file."""
    extra = pd.DataFrame(
        {name: other.cells[names[name]] if name in names else "" for name in table.cells},
        index=other.cells.index,
    )
    extra = extra.set_axis(extra.index + len(table.parts) * PART_ROWS).astype(object)

    def longer(side: Table) -> Table:
        cells = extra.reindex(columns=side.cells.columns, fill_value="")
        return replace(side, cells=pd.concat([side.cells, cells.set_axis([0] * len(cells))]))

    blank = np.full(len(extra), None)
    return replace(
        table,
        cells=pd.concat([table.cells, extra]),
        shapes=None if table.shapes is None else np.concatenate([table.shapes, blank]),
        joined={name: longer(side) for name, side in table.joined.items()},
        stacked=(*table.parts, *other.parts),
    )


def _moved(shapes: np.ndarray, source: str | None, target: str | None) -> np.ndarray:
    if source is None or target is None or source == target:
        return shapes
    from pyproj import Transformer

    move = Transformer.from_crs(source, target, always_xy=True).transform
    return np.asarray(shapely.transform(shapes, lambda xy: np.column_stack(move(*xy.T))))
