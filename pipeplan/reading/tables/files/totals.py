"""Rows below the header that are not data."""

import re

import numpy as np
import pandas as pd

from pipeplan.language import tr, tr_in
from pipeplan.reading.tables.files.header import is_figure
from pipeplan.reading.values.numbers import parse_numbers

_FOOT = 6  # the rows in which closing lines are sought
_TOTAL = r"(grand |sub-?|sous-)?(totals?|totaux|(gesamt|zwischen)?summe|gesamt)"
_SUMS = ("sum", "somme")  # only in a half-empty row, since they also name places
_JUST_TOTAL = re.compile(rf"{_TOTAL}( g[ée]n[ée]ral)? ?:?", re.IGNORECASE)
_SAYS_TOTAL = re.compile(rf"(^| ){_TOTAL}($|[ :])", re.IGNORECASE)


def not_data(
    names: list[str], columns: list[np.ndarray], filled: np.ndarray, widths: np.ndarray
) -> dict[int, str]:
    """Totals, comments and repeated headers anywhere, and lines of text below the table."""
    found = {}
    named = sum(map(bool, names))
    start = next(number for number, name in enumerate(names) if name)
    for row in np.flatnonzero(columns[start] == names[start]).tolist():
        if all(column[row] == name for column, name in zip(columns, names, strict=False)):
            found[row] = tr("repeated header")
    label, unlabelled = columns[0].copy(), np.flatnonzero(columns[0] == "")
    for column in columns[1:]:
        label[unlabelled] = column[unlabelled]
        unlabelled = unlabelled[label[unlabelled] == ""]
    sparse = filled * 2 <= named + 1
    is_total = np.fromiter(map(bool, map(_JUST_TOTAL.fullmatch, label)), bool, len(label))
    for row in np.flatnonzero(is_total | sparse).tolist():
        if is_total[row] or _SAYS_TOTAL.search(label[row]) or label[row].lower() in _SUMS:
            found[row] = tr_in("a kind of row", "total")
        elif label[row].startswith("#") and filled[row] == 1 and named > 1:
            found[row] = tr_in("a kind of row", "comment")
    for row in np.flatnonzero(filled)[: -_FOOT - 1 : -1].tolist():
        is_line = filled[row] == 1 and named > 1 and " " in label[row]
        if row in found:
            continue
        if is_line and not is_figure(label[row]) and (widths[row] == 1 or filled[:row].any()):
            found[row] = tr("text below the table")
        elif columns[start][row] == "" and sparse[row] and _is_sum(columns, row):
            found[row] = tr_in("a kind of row", "total")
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
