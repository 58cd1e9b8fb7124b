"""Cells as text, without what exports add to them."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from pipeplan.reading.values.words import NULLS, plain
from survival.arrays import Bools

EXACT_BELOW = 10**15  # a spreadsheet keeps 15 digits, and a float little more
_PADDING = " \t\r\n\x00\x1a\xa0\u2009\u200b\u202f\u3000\ufeff"
_WHOLE = re.compile(r"(?m)^(-?\d+)[.,]00?$")
_FRACTION = re.compile(r"(?m)^-?\d+[.,]\d*[1-9]|^-?\d+[.,]\d{3}")


def as_text(value: object) -> str:
    """A number or a date as a CSV file would hold it. One that may have lost digits shows it."""
    if isinstance(value, float):
        if abs(value) >= EXACT_BELOW and (value % 10 == 0 or abs(value) >= 2**53):
            return f"{value:.14E}"
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def among(text: pd.Series, values: Sequence[str]) -> Bools:
    """Whatever their case and accents, and a final ".0"."""
    wanted = {plain(tidy(value)).removesuffix(".0") for value in values}
    found = [cell for cell in text.unique() if plain(cell).removesuffix(".0") in wanted]
    return np.asarray(text.isin(found))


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
    joined = "\t".join(["", *distinct, ""])
    is_tidy = (
        joined.isascii()
        and joined.count("\t") == len(distinct) + 1
        and not any(mark in joined for mark in ("\t ", " \t", "\r", "\n", "\x00", "\x1a", "="))
        and NULLS.isdisjoint(joined.lower().split("\t"))
    )
    return (distinct if is_tidy else np.array(list(map(tidy, distinct)), dtype=object))[codes]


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
    if len(column) and len(column[0]) > 30:  # such as WKT
        return column
    joined = "\n".join(column) + "\n"
    if not any(end in joined for end in (".0\n", ",0\n", ".00\n", ",00\n")):
        return column
    if _FRACTION.search(joined):
        return column
    codes, distinct = pd.factorize(column)
    return np.array([_WHOLE.sub(r"\1", cell) for cell in distinct], dtype=object)[codes]
