"""Finding a column by its name, and confirming it by what it holds."""

import re
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np
import pandas as pd

from pipeplan.language import marked, tr
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.names import GUIDS, NAMES_THE_PIPE, ROW_NUMBERS, named_like
from pipeplan.reading.tables.table import Table
from pipeplan.reading.tables.units import DIAMETER, LENGTH
from pipeplan.reading.values.periods import parse_periods
from pipeplan.reading.values.words import blank_unknowns, fold
from survival.arrays import calendar_year

FEWEST_TO_JUDGE = 10  # rows
_MOST_ON_A_DAY = 0.3
_NO_FAILURE_DATE = [".*(inst|pose|posa|laid|aanleg|edit|updat|maj|modif).*"]
_LEAST_FILLED = {
    "length": 0.9,
    **dict.fromkeys(("laid", "date", "diameter", "material", "street"), 0.5),
}
"""As a share of the rows that the fullest rival fills. A pipe with no length is lost."""


def suits(table: Table, name: str, column: str) -> bool:
    """Whether the column holds what `name` needs."""
    text = table.text(column)
    filled = (text != "").sum()
    if name == "id":
        return bool(text.nunique() > 0.9 * len(text))
    if name in ("laid", "removed", "last_failure", "date"):
        found = table.parsed_dates(column, worded=name == "laid")
        year = calendar_year(found.values)
        dated = (year >= 1800) & (year < 2200)
        periods = (~np.isnan(parse_periods(text[~dated])[:, 0])).sum() if name == "laid" else 0
        return bool(dated.sum() + periods > found.bad.sum())
    if name in ("length", "diameter"):
        measure = LENGTH if name == "length" else DIAMETER
        return bool(
            (measure.read(table, column, None) > 0).sum() > 0.3 * (filled - (text == "0").sum())
        )
    if name in ("past_failures", "x", "y"):
        return bool(np.isfinite(table.numbers(column)).sum() > filled / 2)
    return bool(filled)


def flaw(table: Table, name: str, column: str, rivals: Sequence[str]) -> str:
    """Why, by all its rows, the column is a poor choice for `name`; or ""."""
    text = table.text(column)
    if name == "id":
        return tr("only numbers the rows") if _numbers_the_rows(text) else ""
    if name == "date" and (day := _day_of_import(table, column)):
        return tr("is mostly {day}, like the day of an import", day=day)
    if name in _LEAST_FILLED and rivals[1:]:
        filled = {one: _filled(table, name, one) for one in rivals}
        if filled[column] < _LEAST_FILLED[name] * max(filled.values()):
            return tr("is filled in only {share:.0%} of the rows", share=filled[column] / len(text))
    return ""


def _numbers_the_rows(text: pd.Series) -> bool:
    """A column that is named for the pipe is its id, whatever it holds."""
    if re.fullmatch(NAMES_THE_PIPE, fold(str(text.name))):
        return False
    if re.fullmatch(ROW_NUMBERS, fold(str(text.name))):
        return True
    if not text.iat[0].isdecimal():
        return False
    numbers = pd.to_numeric(text, errors="coerce")
    return bool(numbers.min() <= 1 and numbers.max() - numbers.min() + 1 == len(text) > 2)


def _day_of_import(table: Table, column: str) -> date | None:
    found = table.parsed_dates(column, 1970)
    days = found.values[~np.isnat(found.values) & ~found.year_only]
    if len(days) < FEWEST_TO_JUDGE:
        return None
    distinct, counts = np.unique(days, return_counts=True)
    is_likely = counts.max() > max(_MOST_ON_A_DAY * len(days), FEWEST_TO_JUDGE / 2)
    only_years = (distinct == distinct.astype("datetime64[Y]")).all() and len(distinct) > 1
    return distinct[counts.argmax()].item() if is_likely and not only_years else None


def _filled(table: Table, name: str, column: str) -> int:
    if name in ("length", "diameter"):
        return int(((LENGTH if name == "length" else DIAMETER).read(table, column, None) > 0).sum())
    return int((~blank_unknowns(table.text(column)).isin(["", "0"])).sum())


def choose_column(
    draft: Draft, section: str, table: Table, name: str, patterns: Mapping[str, Sequence[str]]
) -> str | None:
    """Enter the likeliest column for `name`, unless the user has, and return it."""
    key = f"{section}.columns.{name}"
    if draft.given.get(key) == "":
        return None
    if key in draft.given:
        table.require({key: str(draft.given[key])})
        return table.name(str(draft.given[key]))
    fits = [c for c in named_like(patterns[name], table.cells) if suits(table, name, c)]
    if name == "date" and all(flaw(table, name, column, fits) for column in fits):
        others = table.cells.columns.difference(
            named_like(_NO_FAILURE_DATE, table.cells), sort=False
        )
        fits += [column for column in others if column not in fits and _holds_days(table, column)]
    if not fits:
        return name if name in table else None
    flaws = {column: flaw(table, name, column, fits) for column in fits}
    if name == "id" and not re.fullmatch(ROW_NUMBERS, fold(fits[0])):  # no log names a GUID first
        flaws |= {c: flaws[fits[0]] for c in fits[1:] if re.fullmatch(GUIDS, fold(c))}
    best = min(fits, key=lambda column: bool(flaws[column]))
    if fold(best) == fold(name) and not flaws[best] and best == fits[0]:
        draft.set(key, best)
        return best
    draft.set(key, best, GUESS, _reason(table, best, flaws))
    if name == "date" and flaws[best]:
        draft.warnings.append(
            tr(
                '{file}: "{column}" is taken as the date of each failure, but {flaw}. Check it.',
                file=table.path.name,
                column=best,
                flaw=flaws[best],
            )
        )
    return best


def _holds_days(table: Table, column: str) -> bool:
    """Written as dates, since any column of numbers could pass for serial ones."""
    text = table.text(column)
    return text.str.match(r"\d+[-/.]\d+[-/.]\d+").mean() > 0.5 and suits(table, "date", column)


def _reason(table: Table, best: str, flaws: dict[str, str]) -> str:
    others = [column for column in flaws if column != best][:2]
    message = (
        marked('by its name; holds "{example}"; or {others}')
        if others
        else marked('by its name; holds "{example}"')
    )
    example = next(cell for cell in table.text(best) if cell)
    reason = tr(message, example=example[:24], others=", ".join(others))
    if flawed := next((column for column in (best, *others) if flaws[column]), None):
        return tr("{reason}; {column} {flaw}", reason=reason, column=flawed, flaw=flaws[flawed])
    return reason


def not_found(table: Table, key: str, what: str) -> str:
    listed = ", ".join(table.cells.columns[:60])
    return tr(
        "{file}: no column looks like {what}. Add --set {key}=NAME, from: {columns}.",
        file=table.path.name,
        what=what,
        key=key,
        columns=listed,
    )
