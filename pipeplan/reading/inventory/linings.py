"""Which pipes were lined, when, and with what."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory.inventory import Inventory
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.linings import LINED_COLUMNS, LINING_COLUMNS
from pipeplan.reading.values.words import blank_unknowns, fold
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools, Dates, calendar_year

_NEVER = np.datetime64("NaT", "D")
_YEARS = 1901, 2199  # any other is a placeholder, such as 1900 or 9999
_YES = ("yes", "y", "true", "1", "oui", "o", "vrai", "ja")
_NONE = ("no", "n", "non", "false", "0", "unlined", "notlined", "aucun", "sans", "keine")


@dataclass(frozen=True)
class Linings:
    """By pipe of the inventory: the first day under its lining, or NaT; and its kind, or ""."""

    since: Dates
    kind: np.ndarray
    remarks: Remarks


def read_linings(inventory: Inventory, used_otherwise: Collection[str] = ()) -> Linings:
    """A lining made in the year of laying is the factory's, and part of what the pipe is.

    `used_otherwise` names the columns that an action reads, which are thus not ignored.
    """
    table, pipes, column = inventory.table, inventory.pipes, inventory.columns.lined
    if not column:
        nothing = np.full(len(pipes), _NEVER), np.full(len(pipes), "", dtype=object)
        return Linings(*nothing, Remarks.of(_ignored(inventory.active_table, used_otherwise)))
    since, (kind, notes) = first_days_after(table, column), _kinds(inventory)
    year, is_dated = calendar_year(since), ~np.isnat(since)
    laid = np.where(pipes["laid_imputed"], 0, calendar_year(pipes["laid"].to_numpy()))
    is_placeholder = is_dated & ((year < _YEARS[0]) | (year > _YEARS[1]))
    faults: dict[str, Bools] = {
        tr("placeholder for the date of lining"): is_placeholder,
        tr("lining with no date"): ~is_dated & (kind != ""),
        tr("lined before it was laid"): is_dated & (year < laid),
        tr("lined after the programme starts"): is_dated & (year > inventory.start_year),
    }
    issues: list[DataIssue] = []
    unused = np.zeros(len(pipes), dtype=bool)
    for problem, rows in faults.items():
        issues += table.issues(rows & ~unused, inventory.id_column, problem, tr("taken as unlined"))
        unused |= rows
    since = np.where(unused | (year == laid), _NEVER, since)
    return Linings(since, kind, Remarks.of(notes, issues))


def first_days_after(table: Table, column: str) -> Dates:
    """A bare year means its last day, since that year's failures are often what led to the work."""
    dates = table.parsed_dates(column, century_from=1950)
    year_end = (dates.values.astype("datetime64[Y]") + 1).astype("datetime64[D]") - 1
    return np.where(dates.year_only, year_end, dates.values).astype("datetime64[D]")


def without_linings_from(year: int, table: Table, column: str | None) -> Table:
    if not column:
        return table
    is_later = calendar_year(first_days_after(table, column)) >= year
    earlier = {table.name(column): table.text(column).mask(is_later, "")}
    return replace(table, cells=table.cells.assign(**earlier))


def date_columns(table: Table) -> list[str]:
    """Those that seem to hold dates of lining, the likeliest first."""
    return [name for name in _named_like(LINED_COLUMNS, table) if _lined_rows(table, name)]


def kind_columns(table: Table) -> list[str]:
    """Those that seem to hold the kind of lining, the likeliest first."""
    return [name for name in _named_like(LINING_COLUMNS, table) if not _lined_rows(table, name)]


def _lined_rows(table: Table, column: str) -> int:
    """How many cells hold a date of lining. None do in a column that is mostly something else."""
    found = replace(table, faults=Faults()).parsed_dates(column, century_from=1950)
    year = calendar_year(found.values)
    dated = int(((year >= _YEARS[0]) & (year <= _YEARS[1])).sum())
    return dated if dated > found.bad.sum() else 0


def _named_like(patterns: Sequence[str], table: Table) -> list[str]:
    fits = (name for one in patterns for name in table.cells if re.fullmatch(one, fold(name)))
    return list(dict.fromkeys(fits))


def _kinds(inventory: Inventory) -> tuple[np.ndarray, list[str]]:
    table, column, notes = inventory.table, inventory.columns.lining, []
    if column is None:
        column = next(iter(kind_columns(table)), "")
        if column:
            notes.append(
                tr(
                    'The kind of lining is read from the column "{column}". If that is wrong, set '
                    "pipes.columns.lining.",
                    column=column,
                )
            )
    if not column:
        return np.full(len(table), "", dtype=object), notes
    text = blank_unknowns(table.text(column))
    names = {name: fold(name) for name in text.value_counts().index}  # the commonest first
    spelling = {folded: name for name, folded in reversed(names.items())}
    spelling |= dict.fromkeys((*_YES, *_NONE), "")
    return text.map(names).map(spelling).to_numpy(dtype=object), notes


def _ignored(table: Table, used_otherwise: Collection[str]) -> list[str]:
    columns = _named_like(LINED_COLUMNS, table)
    if {*map(fold, columns)} & {*map(fold, used_otherwise)}:
        return []
    for column in columns:
        if count := _lined_rows(table, column):
            return [
                tr_n(
                    'The column "{column}" says that {n:,} pipe was lined, but it is ignored, so '
                    "the plan may dig that pipe up. Name the column in pipes.columns.lined.",
                    'The column "{column}" says that {n:,} pipes were lined, but it is ignored, so '
                    "the plan may dig them up. Name the column in pipes.columns.lined.",
                    count,
                    column=column,
                )
            ]
    for column in columns:
        if count := int(table.text(column).str.casefold().isin(_YES).sum()):
            return [
                tr_n(
                    'The column "{column}" says that {n:,} pipe is lined, but not since when, so '
                    "it is ignored. Add a column of years, and name it in pipes.columns.lined.",
                    'The column "{column}" says that {n:,} pipes are lined, but not since when, so '
                    "it is ignored. Add a column of years, and name it in pipes.columns.lined.",
                    count,
                    column=column,
                )
            ]
    return []
