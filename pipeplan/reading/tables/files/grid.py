"""From the rows of a file or sheet to named columns, without titles, blank rows and totals."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.header import find_header
from pipeplan.reading.tables.files.totals import not_data
from pipeplan.reading.values.cells import named_cells, tidy, tidy_column
from pipeplan.remarks import DataIssue

_HEAD = 60  # the rows in which the header is sought
_CHUNK_CELLS = 100_000
PART_ROWS = 100_000_000
"""A stacked table's index is this many times a row's part, plus its number in that part."""


class Part(NamedTuple):
    """A file, or a sheet of one, in a stacked table. `lacks` names the columns of others."""

    file: str
    sheet: str = ""
    lacks: frozenset[str] = frozenset()

    @property
    def label(self) -> str:
        return (
            tr('{file} (sheet "{sheet}")', file=self.file, sheet=self.sheet)
            if self.sheet
            else self.file
        )


@dataclass(frozen=True)
class Grid:
    """What a file holds, as text. `typed` names the columns that held real numbers.

    `shortens_names` marks a Shapefile, which cuts a column's name to ten characters.
    `captions` are the titles above the table and the lines below it, which may state a unit.
    `from_1904` holds the numbers of the parts whose serial dates count from 1904.
    """

    cells: pd.DataFrame
    issues: Sequence[DataIssue] = ()
    notes: Sequence[str] = ()
    typed: frozenset[str] = frozenset()
    separator: str = ""
    shapes: np.ndarray | None = None
    crs: str | None = None
    companions: Sequence[Path] = ()
    shortens_names: bool = False
    parts: tuple[Part, ...] = ()
    alerts: Sequence[str] = ()
    captions: tuple[str, ...] = ()
    from_1904: tuple[int, ...] = ()


@dataclass(frozen=True)
class Sheet:
    """One of a file's tables, not yet read. A hidden sheet or a cover page is not likely."""

    name: str
    read: Callable[[], Grid]
    is_likely: Callable[[], bool] = lambda: True


def read_rows(
    path: Path,
    rows: Iterator[list[str]],
    dialect: Dialect,
    typed: Container[int] = (),
    lines: int = 0,
) -> Grid:
    """`typed` holds, once the rows are read, the place of each column with real numbers.

    `lines` is the file's length where it is known, so that a huge one is refused unread.
    """
    head = []
    for row in islice(rows, _HEAD + (dialect.header_row or 0)):
        limits.within(path, len(row), limits.COLUMNS, tr("columns"))
        head.append(row)
    tidied = [[tidy(cell) for cell in row] for row in head]
    top = find_header(path, tidied, dialect)
    names = tidied[top]
    limits.check_shape(path, lines - top - 1, len(names))
    columns, widths = _columns(path, chain(head[top + 1 :], rows), len(names))
    numbers = np.arange(len(widths)) + top + 2
    filled = sum((column != "").astype(np.int16) for column in columns) + np.zeros(len(widths), int)

    skipped = dict.fromkeys(np.flatnonzero(filled == 0).tolist(), "")
    skipped |= not_data(names, columns, filled, widths)
    kept = np.ones(len(widths), dtype=bool)
    kept[list(skipped)] = False
    issues = [
        DataIssue(path.name, number, "", tr("title above the header"), tr("skipped"))
        for number, row in enumerate(tidied[:top], start=1)
        if any(row)
    ]
    issues += [
        DataIssue(path.name, r + top + 2, "", w, tr("skipped")) for r, w in skipped.items() if w
    ]
    captions = [cell for row in tidied[:top] for cell in row if cell]
    below = [row for row, why in skipped.items() if why and filled[row] == 1]
    captions += ["".join(column[row] for column in columns) for row in below]
    if not kept.all():
        columns = [column[kept] for column in columns]
    issues += _check_widths(path, names, columns, widths[kept], numbers[kept])
    cells, places = named_cells(names, columns[:-1], numbers[kept])
    with_numbers = frozenset(name for name, place in places.items() if place in typed)
    return Grid(cells, issues, typed=with_numbers, captions=tuple(captions))


def _columns(
    path: Path, rows: Iterable[list[str]], width: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """The columns, then one for whatever overflows them; and each row's number of cells."""
    parts: list[list[np.ndarray]] = [[np.empty(0, dtype=object)] for _ in range(width + 1)]
    widths: list[int] = []
    while True:
        flat: list[str] = []
        for row in islice(rows, _CHUNK_CELLS // width):
            widths.append(len(row))
            if len(row) != width:
                row[width:] = ["".join(row[width:])] + [""] * (width - len(row))
            else:
                row.append("")
            flat += row
        if not flat:
            break
        limits.check_shape(path, len(widths), width)
        for part, column in zip(
            parts, np.array(flat, dtype=object).reshape(-1, width + 1).T, strict=True
        ):
            part.append(tidy_column(column))
    return [np.concatenate(part) for part in parts], np.array(widths, dtype=int)


def more_rows(file: str, count: int) -> str:
    return tr_n(
        "{file}: and {n:,} more such row.", "{file}: and {n:,} more such rows.", count, file=file
    )


def _check_widths(
    path: Path, names: list[str], columns: list[np.ndarray], widths: np.ndarray, rows: np.ndarray
) -> list[DataIssue]:
    """A row of another width may have shifted cells. Only a habit of the whole file is let by."""
    if not len(widths):
        return []
    named = max(number for number, name in enumerate(names, start=1) if name)
    usual = Counter(widths.tolist()).most_common(1)[0][0]
    short = widths < named
    ends_filled = np.ones(len(widths), dtype=bool)
    for width in np.unique(widths[widths <= named]):
        ends_filled[widths == width] = columns[width - 1][widths == width] != ""
    trims = ends_filled.all() and (short[:-1].any() or len(widths) == 1)
    bad = (columns[-1] != "") | (widths > max(usual, len(names))) | (short & (not trims))
    if bad.any():
        problems = [
            tr_n(
                "{file} row {row} has {n} cell under {headers} headers. {remedy}",
                "{file} row {row} has {n} cells under {headers} headers. {remedy}",
                width,
                file=path.name,
                row=row,
                headers=len(names),
                remedy=tr("Complete it.")
                if width < named
                else tr("Put quotes around a value with a separator."),
            )
            for row, width in zip(rows[bad][:5], widths[bad], strict=False)
        ]
        more = [more_rows(path.name, bad.sum() - 5)] if bad.sum() > 5 else []
        raise InputError(*problems, *more)
    problem, action = tr("fewer cells than headers"), tr("the last taken as empty")
    return [DataIssue(path.name, row, "", problem, action) for row in rows[short].tolist()]
