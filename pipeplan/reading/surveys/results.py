"""What each survey found: a grade, or the band of a measure."""

import re
from typing import NamedTuple

import numpy as np

from pipeplan.case.sections.surveys import ConditionSection, MeasureBand
from pipeplan.errors import CaseError, InputError
from pipeplan.language import tr
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import blank_unknowns, plain
from survival.arrays import Floats, Ints

_MOST_GRADES = 12
_PERCENT = r"\s*%$"


class Results(NamedTuple):
    """`of_row` is a position in `names`, or -1 for no result. `given` is NaN where left out."""

    of_row: Ints
    names: tuple[str, ...]
    given: Floats
    alerts: tuple[str, ...] = ()


def read_results(section: ConditionSection, table: Table) -> Results:
    return _banded(section, table) if section.bands else _graded(section, table)


def _grade_key(grade: str) -> str:
    """Case, accents and spacing do not count. Signs do: A+ is not A."""
    return " ".join(plain(re.sub(r"(?<=\d)[.,]0+$", "", grade)).casefold().split())


def _graded(section: ConditionSection, table: Table) -> Results:
    column = section.columns.result
    text = table.text(column)
    listed = {_grade_key(name): name for name in section.factors}
    if len(listed) < len(section.factors):
        raise CaseError(tr("condition.factors names one grade twice. Keep one spelling of each."))
    keys = text.map({cell: _grade_key(cell) for cell in text.unique()})
    is_filled = (keys.isin(list(listed)) | (blank_unknowns(text) != "")).to_numpy()
    spellings = text[is_filled].groupby(keys[is_filled]).min().to_dict()
    if not listed and len(spellings) > _MOST_GRADES:
        raise InputError(
            tr(
                '{file}: "{column}" holds {count:,} different results, too many to be grades. If '
                "it is a measure, cut it into a few ranges with condition.bands.",
                file=table.path.name,
                column=column,
                count=len(spellings),
            )
        )
    grades = listed or spellings
    numbers = {key: number for number, key in enumerate(grades)}
    of_row = np.array([numbers.get(key, -1) for key in keys], dtype=np.int64)
    names = tuple(map(str, grades.values()))
    remedy = tr(
        "Correct it, or add it to condition.factors, which has: {grades}.", grades=", ".join(names)
    )
    table.reject(is_filled & (of_row < 0), column, tr("is an unknown grade"), remedy)
    return Results(of_row, names, np.array([section.factors.get(name, np.nan) for name in names]))


def _banded(section: ConditionSection, table: Table) -> Results:
    column, bands = section.columns.result, section.bands
    measure = table.numbers(column, table.text(column).str.replace(_PERCENT, "", regex=True))
    tops = np.array([np.inf if band.up_to is None else band.up_to for band in bands])
    beyond = measure > tops[-1]
    remedy = tr("Correct it, or add a last band with no up_to to condition.bands.")
    table.reject(beyond, column, tr("is above every band"), remedy)
    of_row = np.where(np.isnan(measure) | beyond, -1, np.searchsorted(tops, measure))
    below = [None, *(band.up_to for band in bands)]
    names = tuple(map(_band_name, bands, below))
    given, filled = np.array([band.factor or np.nan for band in bands]), measure[of_row >= 0]
    doubt = tr(
        'Every "{column}" in {file} is 1 or less, so all fall in the lowest band. If they are '
        "percentages that a spreadsheet keeps as fractions, write the bands as fractions too: "
        "0.3 for 30%.",
        column=column,
        file=table.path.name,
    )
    are_fractions = (filled % 1).any() and filled.max() <= 1 < tops[0] < np.inf
    return Results(of_row, names, given, (doubt,) * bool(are_fractions))


def _band_name(band: MeasureBand, above: float | None) -> str:
    if band.name:
        return band.name
    if above is None:
        return tr("any") if band.up_to is None else tr("up to {high:g}", high=band.up_to)
    if band.up_to is None:
        return tr("over {low:g}", low=above)
    return tr("{low:g} to {high:g}", low=above, high=band.up_to)
