"""Budgets and other figures by year, from a table."""

import numpy as np
import pandas as pd

from pipeplan.case.sections.lists import ListAsRead, ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.lists import headings
from pipeplan.reading.lists.amounts import Amounts, read_amounts
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.quantities import Kind, tokens_of, words_for
from pipeplan.reading.values.words import fold
from pipeplan.remarks import Remarks


def read_by_year(
    table: Table, source: ListFile, start: int | None, years: int
) -> tuple[list[float], ListAsRead, Remarks]:
    """The figures of the programme's years, from a column of years and one of figures."""
    if start is None:
        raise InputError(
            tr(
                "{key} comes from {file}, so start_year must be set.",
                key=source.of,
                file=table.path.name,
            )
        )
    found = headings.find_columns(table, source, ["year", "unit"])
    when = headings.need_column(table, source, found, "year")
    left = [name for name in table.cells if name not in found.values()]
    likely = [name for name in left if _names_money(name)]
    found = {"value": only[0]} | found if len(only := likely or left) == 1 else found
    column = headings.need_column(table, source, found, "value")
    if source.of.endswith("rate"):
        amounts = Amounts(headings.fractions(table, column))
    else:
        kind: Kind = "length" if source.of.endswith("length") else "money"
        amounts = read_amounts(table, column, kind, source, unit_column=found.get("unit"))
    figures, year = amounts.values, headings.years(table, when)
    repeated = pd.Series(year).duplicated().to_numpy() & ~np.isnan(year)
    table.reject(repeated, when, tr("is repeated"), tr("Keep one row."))
    inside = (year >= start) & (year < start + years)
    table.reject(inside & ~(figures >= 0), column, tr("is no amount"), tr("Give one of 0 or more."))
    if missing := sorted({*range(start, start + years)} - {*year[inside].astype(int).tolist()}):
        raise InputError(
            tr(
                "{file} has no row for {years}. {key} needs one for each year of the programme.",
                file=table.path.name,
                years=", ".join(map(str, missing)),
                key=source.of,
            )
        )
    used = figures[inside][np.argsort(year[inside])].tolist()
    told = [_in_words(source.of, *one) for one in zip(year[inside], figures[inside], strict=True)]
    rows = headings.as_read(table.take(inside), [when, column], told)
    as_read = ListAsRead(tuple(rows), tuple(used), currency=amounts.currency)
    notes = headings.unused(table, found.values())
    return used, as_read, Remarks.of(notes) + amounts.remarks


def _names_money(heading: str) -> bool:
    return bool(words_for("budget") & set(tokens_of(heading)) or fold(heading).startswith("budget"))


def _in_words(key: str, year: float, figure: float) -> str:
    if key.endswith("rate"):
        return tr("{year}: {share:.2%}", year=str(int(year)), share=figure)
    if key.endswith("length"):
        return tr("{year}: {length:,.0f} m", year=str(int(year)), length=figure)
    return tr("{year}: {amount:,.0f}", year=str(int(year)), amount=figure)
