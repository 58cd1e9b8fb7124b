"""Numbers as any locale writes them. The decimal mark is settled for a whole column."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pandas as pd

from pipeplan.reading.values.words import UNKNOWNS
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
    cells = distinct.to_numpy(dtype=object)
    plain = np.isfinite(pd.to_numeric(cells, errors="coerce").astype(float))
    if typed:  # a real number is never written with a final zero
        plain &= np.array([not (c.endswith("0") and "." in c) for c in cells], dtype=bool)
    mark = mark or _commonest(cells[~plain] if typed else cells)
    two_way = np.zeros(len(cells), dtype=bool)
    if mark is None:
        two_way[:] = [bool(_TWO_WAY.fullmatch(_tidy(cell))) for cell in cells]
        two_way &= ~(plain & typed)
        if two_way.any() and (mark := usual_mark()):
            two_way[:] = False
    plain &= typed or mark != ","
    values = np.empty(len(cells))
    values[plain] = cells[plain].astype(float)
    values[~plain] = [_value(_tidy(cell), mark or ".") for cell in cells[~plain]]
    values[~np.isfinite(values)] = np.nan
    bad = np.isnan(values)
    bad[bad] = [cells[index].casefold() not in UNKNOWNS for index in np.flatnonzero(bad)]
    return Numbers(values[codes], bad[codes], two_way[codes])


def marks_shown(cells: Iterable[str]) -> Iterator[str]:
    """The decimal mark of each cell that can be read with only one."""
    return filter(None, (_only_mark(_tidy(cell)) for cell in cells if "." in cell or "," in cell))


def is_number(cell: str) -> bool:
    return any(form.fullmatch(_tidy(cell)) for form in _FORMS.values())


def _commonest(cells: Iterable[str]) -> str | None:
    """Among the first thousand that show one. Any cell that disagrees will then be bad."""
    marks = list(islice(marks_shown(cells), 1000))
    return max(".,", key=marks.count) if marks else None


def _only_mark(cell: str) -> str | None:
    fitting = [mark for mark, form in _FORMS.items() if form.fullmatch(cell)]
    return fitting[0] if len(fitting) == 1 else None


def _tidy(cell: str) -> str:
    return cell if cell.isdigit() else _SPACING.sub("", _MONEY.sub("", cell)).replace("−", "-")


def _value(cell: str, mark: str) -> float:
    if not _FORMS[mark].fullmatch(cell):
        return np.nan
    return float(cell.replace("," if mark == "." else ".", "").replace(",", "."))
