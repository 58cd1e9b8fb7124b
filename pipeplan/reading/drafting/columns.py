"""Finding a column by its name, and confirming it by what it holds."""

from collections.abc import Mapping, Sequence

import numpy as np

from pipeplan.language import marked, tr
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.names import named_like
from pipeplan.reading.tables.table import Table
from pipeplan.reading.tables.units import DIAMETER, LENGTH
from pipeplan.reading.values.periods import parse_periods
from pipeplan.reading.values.words import fold
from survival.arrays import calendar_year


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
    if not fits:
        return name if name in table else None
    if fold(fits[0]) == fold(name):
        draft.set(key, fits[0])
    else:
        message = (
            marked('by its name; holds "{example}"; or {others}')
            if fits[1:]
            else marked('by its name; holds "{example}"')
        )
        example = next(cell for cell in table.text(fits[0]) if cell)
        draft.set(
            key, fits[0], GUESS, tr(message, example=example[:24], others=", ".join(fits[1:3]))
        )
    return fits[0]


def not_found(table: Table, key: str, what: str) -> str:
    listed = ", ".join(table.cells.columns[:60])
    return tr(
        "{file}: no column looks like {what}. Add --set {key}=NAME, from: {columns}.",
        file=table.path.name,
        what=what,
        key=key,
        columns=listed,
    )
