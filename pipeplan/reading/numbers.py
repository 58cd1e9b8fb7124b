"""Numbers as any locale writes them. The decimal mark is settled for a whole column."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.reading.words import UNKNOWNS
from survival.arrays import Bools, Floats

_MONEY = re.compile(r"^[$€£]\s*|\s*[$€£]$")
_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_FORMS = {
    mark: re.compile(
        rf"[-+]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{other}]\d{{3}})+)([{mark}]\d*)?([eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}
_TWO_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True)
class Numbers:
    """`values` is NaN where empty or `bad`. `two_way` values were read with a guessed mark."""

    values: Floats
    bad: Bools
    two_way: Bools


def parse_numbers(
    text: pd.Series, mark: str | None, usual_mark: Callable[[], str | None], *, typed: bool = False
) -> Numbers:
    """`mark` is the decimal mark if it is known; `usual_mark` gives that of the rest of the file.

    A `typed` column held real numbers, written here with a point, perhaps among texts.
    """
    codes, distinct = pd.factorize(text)
    values = np.array(pd.to_numeric(distinct.to_numpy(dtype=object), errors="coerce"), dtype=float)
    cells = distinct.tolist()
    plain = np.isfinite(values)
    if typed:  # a real number is never written with a final zero
        plain &= np.array([not (c.endswith("0") and "." in c) for c in cells], dtype=bool)
    elif mark == "," or (mark is None and marks_shown(cells, first=True) != {"."}):
        plain[:] = False
    rest = np.flatnonzero(~plain)
    tidied = [_tidy(cells[index]) for index in rest]
    two_way = np.zeros(len(cells), dtype=bool)
    if mark is None:
        mark = _commonest(tidied if typed or not plain.any() else map(_tidy, cells), plain, typed)
    if mark is None:
        two_way[rest] = [bool(_TWO_WAY.fullmatch(cell)) for cell in tidied]
        if two_way.any() and (mark := usual_mark()):
            two_way[:] = False
    values[rest] = [_value(cell, mark or ".") for cell in tidied]
    values[~np.isfinite(values)] = np.nan
    bad = np.isnan(values)
    bad[bad] = [cells[index].casefold() not in UNKNOWNS for index in np.flatnonzero(bad)]
    return Numbers(values[codes], bad[codes], two_way[codes])


def marks_shown(cells: Iterable[str], *, first: bool = False) -> set[str]:
    """The decimal marks that some cell, or the `first` such, can only be read with."""
    marks = set()
    for cell in cells:
        if mark := _only_mark(_tidy(cell)) if "." in cell or "," in cell else None:
            marks.add(mark)
            if first:
                break
    return marks


def is_number(cell: str) -> bool:
    return any(form.fullmatch(_tidy(cell)) for form in _FORMS.values())


def _commonest(cells: Iterable[str], plain: Bools, typed: bool) -> str | None:
    if plain.all() and not typed:
        return "."
    marks = [_only_mark(cell) for cell in cells if "." in cell or "," in cell]
    points, commas = marks.count("."), marks.count(",")
    return "," if commas > points else "." if points else None


def _only_mark(cell: str) -> str | None:
    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
    return fitting[0] if len(fitting) == 1 else None


def _tidy(cell: str) -> str:
    return cell if cell.isdigit() else _SPACING.sub("", _MONEY.sub("", cell)).replace("−", "-")


def _value(cell: str, mark: str) -> float:
    if not _FORMS[mark].fullmatch(cell):
        return np.nan
    return float(cell.replace("," if mark == "." else ".", "").replace(",", "."))
