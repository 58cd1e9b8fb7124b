"""What a programme file lists, whatever its format."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.csv_text import unguarded
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.details import NUMBERS, TEXTS, typed_columns
from pipeplan.reading.tables.table import read_table
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import FileRead

RENEW = "renew"
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+")


def row_of(file: str, row: int) -> str:
    return tr("{file} row {row}", file=file, row=row)


class Work(NamedTuple):
    year: int
    action: str = RENEW


class ListedWork(NamedTuple):
    """What a file says of one pipe, and where. `work` is None for a pipe that is struck out."""

    work: Work | None
    job: str
    file: str
    row: int
    in_frame: bool = False
    """Whether row 0 is a row. Elsewhere it means that there is none."""

    @property
    def place(self) -> str:
        return row_of(self.file, self.row) if self.row or self.in_frame else self.file.rstrip(",")


@dataclass(frozen=True)
class Listing:
    """entries: by pipe id, as the file now stands.
    issued: the same as pipeplan wrote it; None if the file keeps no record of that.
    held: the pipes that were edited in an earlier round, and planned around.
    details: by pipe id, the columns of `details` that the file has.
    """

    entries: Mapping[str, ListedWork]
    issued: Mapping[str, ListedWork] | None = None
    held: frozenset[str] = frozenset()
    notes: tuple[str, ...] = ()
    reads: tuple[FileRead, ...] = ()
    details: pd.DataFrame = field(default_factory=pd.DataFrame, compare=False)

    def edits(self, issued: Mapping[str, ListedWork]) -> dict[str, ListedWork]:
        """The entries that differ from `issued`. A pipe that is no longer listed is struck out."""
        gone = {pipe: entry._replace(work=None) for pipe, entry in issued.items()}
        return {
            pipe: entry
            for pipe, entry in {**gone, **self.entries}.items()
            if entry.work != (issued[pipe].work if pipe in issued else None)
        }


def read_plain(path: Path, inventory: Inventory) -> Listing:
    """A table with `id` and `year`, such as `programme.csv`, even if a spreadsheet has saved it."""
    table = read_table(path)
    table.require({tr("its header, as id"): "id", tr("its header, as year"): "year"})
    written, known = table.text("id").map(unguarded), inventory.pipes["id"].drop_duplicates()
    found = match_ids(known, written)
    rounded = np.array([bool(_ROUNDED.fullmatch(name)) for name in written], dtype=bool)
    remedy = tr("Use the file as it was written, or import its id column as text.")
    table.reject(rounded & (found < 0), "id", tr("was made a number by a spreadsheet"), remedy)
    ids, year = written.mask(found >= 0, known.to_numpy(object)[found]), table.numbers("year")
    table.reject(~(year >= 1800) | (year % 1 > 0), "year", tr("is not a year"), tr("Correct it."))
    table.reject(
        ids.duplicated(keep=False).to_numpy(), "id", tr("is listed twice"), tr("Keep one row.")
    )
    actions = table.text("action").map(unguarded) if "action" in table else pd.Series("", ids.index)
    rows = zip(ids, year.astype(int).tolist(), actions, ids.index.tolist(), strict=True)
    return Listing(
        {
            pipe: ListedWork(
                Work(when, what or RENEW), "", path.name, row, isinstance(path, FramePath)
            )
            for pipe, when, what, row in rows
        },
        details=typed_columns(table, TEXTS, NUMBERS).set_axis(ids),
    )
