"""A DataFrame, read as a file's only sheet."""

import numpy as np

from pipeplan.errors import InputError
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.tables.files.grid import Grid
from pipeplan.reading.tables.files.totals import not_data
from pipeplan.remarks import DataIssue


def read_frame(path: FramePath) -> Grid:
    """Empty rows and totals are left out as in a spreadsheet, unless it is a GIS layer."""
    content = path.content
    assert content, "only its name was kept"
    cells, skipped = content.cells, {}
    if content.shapes is None:
        if cells.columns.empty:
            raise InputError(tr("{key} is a DataFrame with no columns.", key=path.name))
        columns = [column.to_numpy() for _, column in cells.items()]
        filled = np.sum([column != "" for column in columns], axis=0)
        skipped = dict.fromkeys(np.flatnonzero(filled == 0).tolist(), "")
        skipped |= not_data(list(cells), columns, filled, np.full(len(cells), len(columns)))
    return Grid(
        cells.drop(index=list(skipped)).copy(),
        [DataIssue(path.name, row, "", why, tr("skipped")) for row, why in skipped.items() if why],
        typed=content.typed,
        separator=",",
        shapes=None if content.shapes is None else content.shapes.copy(),
        crs=content.crs,
    )
