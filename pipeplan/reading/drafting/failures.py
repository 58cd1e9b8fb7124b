"""The [failures] section of a drafted case."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.drafting.columns import choose_column, not_found
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.filters import filter_failures
from pipeplan.reading.drafting.names import FAILURE_COLUMNS, PIPE_COLUMNS, ROW_NUMBERS, named_like
from pipeplan.reading.drafting.opening import open_table
from pipeplan.reading.inventory.window import propose_window
from pipeplan.reading.places.geometry import read_points, read_shapes
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.words import fold, match_ids
from survival.arrays import calendar_year

_LEAST_OVERLAP = 0.3


class Link(NamedTuple):
    """A failure column whose values are, for a share `overlap`, among a pipe column's."""

    merit: float
    overlap: float
    failure_column: str
    pipe_column: str


def draft_failures(draft: Draft, paths: Sequence[Path], pipes: Table) -> None:
    draft.set("failures.file", list(paths) if paths[1:] else paths[0])
    table = open_table(draft, "failures", paths, _looks_like_a_log)
    column = choose_column(draft, "failures", table, "date", FAILURE_COLUMNS)
    if column is None:
        raise InputError(not_found(table, "failures.columns.date", tr("a failure's date")))
    table = filter_failures(draft, table)
    is_placed = _draft_places(draft, table, pipes) | _draft_address(draft, table, pipes)
    for name in ("diameter", "material", "zone"):
        if getattr(draft.pipes.columns, name) in pipes and (is_placed or name == "diameter"):
            choose_column(draft, "failures", table, name, FAILURE_COLUMNS)
    if link := _best_link(draft, table, pipes, column):
        reason = tr(
            "{share:.0%} of its values are in the pipes' {column}",
            share=link.overlap,
            column=link.pipe_column,
        )
        draft.set("failures.columns.pipe", link.failure_column, GUESS, reason)
        if link.pipe_column != draft.pipes.columns.id:
            draft.set("pipes.columns.id", link.pipe_column, GUESS, tr("the failures refer to it"))
    elif not is_placed and "failures.columns.pipe" not in draft.given:
        raise InputError(not_found(table, "failures.columns.pipe", tr("the id of the failed pipe")))
    _draft_window(draft, table, column)


def _looks_like_a_log(table: Table) -> int:
    """Coarse, so that the sheets of one log tie though their headers differ."""

    def has(*patterns: str) -> bool:
        return bool(named_like(patterns, table.cells))

    dates, places = FAILURE_COLUMNS["date"], ("pipe", "address", "x")
    is_placed = any(has(*FAILURE_COLUMNS[name]) for name in places) or table.shapes is not None
    is_inventory = has(*PIPE_COLUMNS["length"]) and has(*PIPE_COLUMNS["laid"])
    return has(*dates) * (2 + 2 * has(*dates[:-1]) + is_placed - 2 * is_inventory)


def _draft_places(draft: Draft, table: Table, pipes: Table) -> bool:
    """Returns whether failures can be placed by their coordinates."""
    if read_shapes(pipes, "", draft.pipes.columns.geometry) is None:
        return False
    if table.shapes is None:
        for axis in "xy":
            choose_column(draft, "failures", table, axis, FAILURE_COLUMNS)
    columns = draft.failures.columns
    return read_points(table, "", columns.x, columns.y, columns.geometry) is not None


def _draft_address(draft: Draft, table: Table, pipes: Table) -> bool:
    """Returns whether failures can be placed by their street."""
    column = choose_column(draft, "failures", table, "address", FAILURE_COLUMNS)
    return column is not None and draft.pipes.columns.street in pipes


def _best_link(draft: Draft, table: Table, pipes: Table, date: str) -> Link | None:
    """By overlap, and then by name, since two runs of row numbers overlap by chance."""
    chosen = pipes.name(draft.pipes.columns.id)
    keys = [chosen] if "pipes.columns.id" in draft.given else [chosen, *_distinct_columns(pipes)]
    named = named_like(FAILURE_COLUMNS["pipe"], table.cells)
    candidates = [column for column in table.cells if column != date]
    if (given := draft.given.get("failures.columns.pipe")) is not None:
        named = candidates = [table.name(str(given))] if given else []
    links = []
    for key in dict.fromkeys(keys):
        ids = pipes.text(key).drop_duplicates()
        is_count, is_row_number = _is_a_count(ids), re.fullmatch(ROW_NUMBERS, fold(key))
        samples = [table.text(c)[table.text(c) != ""].tail(2000) for c in candidates]
        found = match_ids(ids, pd.concat([pd.Series(dtype=object), *samples])) >= 0
        parts = np.split(found, np.cumsum([len(sample) for sample in samples]))
        for column, matched in zip(candidates, parts, strict=False):
            alike = fold(column) == fold(key) and not is_row_number and fold(key) != "id"
            by_name = column in named or alike
            overlap = matched.mean() if len(matched) else 0
            if overlap >= _LEAST_OVERLAP and (by_name or not is_count):
                merit = overlap + 0.5 * by_name + 0.1 * (key == chosen) - 0.3 * bool(is_row_number)
                links.append(Link(merit + 0.2 * len(matched) / 2000, overlap, column, key))
    return max(links, default=None)


def _distinct_columns(pipes: Table) -> list[str]:
    measures = [p for name in ("length", "laid") for p in PIPE_COLUMNS[name]]
    others = pipes.cells.columns.difference(named_like(measures, pipes.cells), sort=False)
    others = others.difference(named_like(PIPE_COLUMNS["street"], others), sort=False)
    return [column for column in others if pipes.cells[column].is_unique]


def _is_a_count(ids: pd.Series) -> bool:
    """Whether the ids are so dense that any column of small numbers would overlap them."""
    numbers = pd.to_numeric(ids, errors="coerce")
    return bool(numbers.notna().all() and len(ids) > 0.2 * (numbers.max() - numbers.min()))


def _draft_window(draft: Draft, table: Table, column: str) -> None:
    parsed = table.parsed_dates(column, century_from=1970)
    year = calendar_year(parsed.values)
    real = (year >= 1800) & (year < 2200)
    if not real.any():
        raise InputError(not_found(table, "failures.columns.date", tr("a failure's date")))
    dates = parsed.values[real]
    first, last = propose_window(dates)
    if parsed.year_only[real].all():
        last = (last.astype("datetime64[Y]") + 1).astype("datetime64[D]") - 1
    early, late = (dates < first).sum(), (dates > last).sum()
    reason = (
        tr_n(
            "steady recording starts; {n:,} earlier row is left out",
            "steady recording starts; {n:,} earlier rows are left out",
            early,
        )
        if early
        else tr("steady recording starts")
    )
    draft.set("failures.observed_from", first.item(), GUESS, reason)
    reason = (
        tr_n(
            "the log ends; {n:,} later row is left out",
            "the log ends; {n:,} later rows are left out",
            late,
        )
        if late
        else tr("the log ends")
    )
    draft.set("failures.observed_to", last.item(), GUESS, reason)
