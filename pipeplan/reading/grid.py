"""From the rows of a file or sheet to named columns, without titles, blank rows and totals."""

import re
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.reading import limits
from pipeplan.reading.header import find_header, is_figure
from pipeplan.reading.numbers import parse_numbers
from pipeplan.reading.words import NULLS
from pipeplan.remarks import DataIssue

_HEAD, _CHUNK, _FOOT = 60, 10_000, 6
_PADDING = " \t\r\n\x00\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"
_TOTAL = r"(grand |sub-?|sous-)?(totals?|totaux|sum|somme|(gesamt|zwischen)?summe|gesamt)"
_JUST_TOTAL = re.compile(rf"{_TOTAL}( g[ée]n[ée]ral)? ?:?", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"(^| ){_TOTAL}($|[ :])", re.IGNORECASE)
_WHOLE = re.compile(r"(?m)^(-?\d+)[.,]00?$")
_FRACTION = re.compile(r"(?m)^-?\d+[.,]\d*[1-9]|^-?\d+[.,]\d{3}")


@dataclass(frozen=True)
class Grid:
    """What a file holds, as text. `typed` names the columns that held real numbers."""

    cells: pd.DataFrame
    issues: Sequence[DataIssue] = ()
    notes: Sequence[str] = ()
    typed: frozenset[str] = frozenset()
    separator: str = ""
    shapes: np.ndarray | None = None
    crs: str | None = None
    companions: Sequence[Path] = ()


def tidy(cell: str) -> str:
    """Without padding, the `="007"` that guards zeros from Excel, or a word for "empty"."""
    cell = cell.strip(_PADDING)
    if cell.startswith('="') and cell.endswith('"'):
        cell = cell[2:-1]
    if len(cell) < 7 and cell.lower() in NULLS:
        return ""
    return cell if cell.isascii() else unicodedata.normalize("NFC", cell.replace("\xa0", " "))


def tidy_column(cells: np.ndarray) -> np.ndarray:
    """Equal cells come to share one string, which is most of a large table's memory."""
    codes, distinct = pd.factorize(cells)
    return np.array([tidy(cell) for cell in distinct], dtype=object)[codes]


def named_cells(
    names: Sequence[str], columns: Sequence[np.ndarray], rows: np.ndarray
) -> tuple[pd.DataFrame, dict[str, int]]:
    """An unnamed column is called by its number, and a repeated name gets "(again)".

    Also gives each name's place among `columns`, since empty unnamed ones are left out.
    """
    cells: dict[str, pd.Series] = {}
    places, index = {}, pd.Index(rows)
    for number, (written, column) in enumerate(zip(names, columns, strict=True), start=1):
        name = " ".join(written.split())
        if name or (column != "").any():
            name = name or f"column {number}"
            while name in cells:
                name += " (again)"
            cells[name] = pd.Series(_without_zero_decimals(column), index, dtype=object)
            places[name] = number - 1
    return pd.DataFrame(cells, index=index, copy=False), places


def _without_zero_decimals(column: np.ndarray) -> np.ndarray:
    """123.0 becomes 123 in a column with no true fraction, so that ids join across files."""
    joined = "\n".join(column) + "\n"
    if not any(end in joined for end in (".0\n", ",0\n", ".00\n", ",00\n")):
        return column
    if _FRACTION.search(joined):
        return column
    codes, distinct = pd.factorize(column)
    return np.array([_WHOLE.sub(r"\1", cell) for cell in distinct], dtype=object)[codes]


def read_rows(
    path: Path, rows: Iterator[list[str]], dialect: Dialect, typed: Container[int] = ()
) -> Grid:
    """`typed` holds, once the rows are read, the place of each column with real numbers."""
    head = list(islice(rows, _HEAD + (dialect.header_row or 0)))
    tidied = [[tidy(cell) for cell in row] for row in head]
    top = find_header(path, tidied, dialect)
    names = tidied[top]
    limits.check_shape(path, 1, len(names))
    columns, widths = _columns(path, chain(head[top + 1 :], rows), len(names))
    numbers = np.arange(len(widths)) + top + 2
    filled = sum((column != "").astype(np.int16) for column in columns) + np.zeros(len(widths), int)

    skipped = dict.fromkeys(np.flatnonzero(filled == 0).tolist(), "")
    skipped |= _not_data(names, columns, filled, widths)
    kept = np.ones(len(widths), dtype=bool)
    kept[list(skipped)] = False
    issues = [
        DataIssue(path.name, number, "", "title above the header", "skipped")
        for number, row in enumerate(tidied[:top], start=1)
        if any(row)
    ]
    issues += [DataIssue(path.name, r + top + 2, "", w, "skipped") for r, w in skipped.items() if w]
    if not kept.all():
        columns = [column[kept] for column in columns]
    issues += _check_widths(path, names, columns, widths[kept], numbers[kept])
    cells, places = named_cells(names, columns[:-1], numbers[kept])
    return Grid(cells, issues, typed=frozenset(n for n, place in places.items() if place in typed))


def _columns(
    path: Path, rows: Iterable[list[str]], width: int
) -> tuple[list[np.ndarray], np.ndarray]:
    """The columns, then one for whatever overflows them; and each row's number of cells."""
    parts: list[list[np.ndarray]] = [[np.empty(0, dtype=object)] for _ in range(width + 1)]
    widths: list[int] = []
    while chunk := list(islice(rows, _CHUNK)):
        widths += map(len, chunk)
        limits.check_shape(path, len(widths), width)
        for row in chunk:
            row[width:] = ["".join(row[width:])] + [""] * (width - len(row))
        for part, column in zip(parts, np.array(chunk, dtype=object).T, strict=True):
            part.append(tidy_column(column))
    return [np.concatenate(part) for part in parts], np.array(widths, dtype=int)


def _not_data(
    names: list[str], columns: list[np.ndarray], filled: np.ndarray, widths: np.ndarray
) -> dict[int, str]:
    """Totals, comments and repeated headers anywhere, and lines of text below the table."""
    found = {}
    named = sum(map(bool, names))
    start = next(number for number, name in enumerate(names) if name)
    for row in np.flatnonzero(columns[start] == names[start]).tolist():
        if all(column[row] == name for column, name in zip(columns, names, strict=False)):
            found[row] = "repeated header"
    label = columns[0].copy()
    for column in columns[1:]:
        label[label == ""] = column[label == ""]
    sparse = filled * 2 <= named + 1
    for row, text in enumerate(label.tolist()):
        if _JUST_TOTAL.fullmatch(text) or (sparse[row] and _SAYS_TOTAL.search(text)):
            found[row] = "total"
        elif text.startswith("#") and filled[row] == 1 and named > 1:
            found[row] = "comment"
    for row in np.flatnonzero(filled)[: -_FOOT - 1 : -1].tolist():
        is_line = filled[row] == 1 and named > 1 and " " in label[row]
        if row in found:
            continue
        if is_line and not is_figure(label[row]) and (widths[row] == 1 or filled[:row].any()):
            found[row] = "text below the table"
        elif columns[start][row] == "" and sparse[row] and _is_sum(columns, row):
            found[row] = "total"
        else:
            break
    return found


def _is_sum(columns: list[np.ndarray], row: int) -> bool:
    for column in columns:
        if column[row]:
            values = parse_numbers(pd.Series(column[: row + 1]), None, lambda: None).values
            if row > 1 and np.isclose(np.nansum(values[:-1]), values[-1], rtol=1e-3):
                return True
    return False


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
            f"{path.name} row {row} has {width} cells under {len(names)} headers. "
            + ("Complete it." if width < named else "Put quotes around a value with a separator.")
            for row, width in zip(rows[bad][:5], widths[bad], strict=False)
        ]
        more = [f"{path.name}: and {bad.sum() - 5:,} more such rows."] * bool(bad.sum() > 5)
        raise InputError(*problems, *more)
    problem, action = "fewer cells than headers", "the last taken as empty"
    return [DataIssue(path.name, row, "", problem, action) for row in rows[short].tolist()]
