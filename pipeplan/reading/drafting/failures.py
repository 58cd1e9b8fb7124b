"""The [failures] section of a drafted case."""

from collections.abc import Sequence
from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.drafting.columns import choose_column, not_found
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.filters import filter_failures
from pipeplan.reading.drafting.links import close_rivals, find_links
from pipeplan.reading.drafting.names import FAILURE_COLUMNS, PIPE_COLUMNS, named_like
from pipeplan.reading.drafting.opening import open_table
from pipeplan.reading.inventory.window import propose_window
from pipeplan.reading.places.geometry import read_points, read_shapes
from pipeplan.reading.tables.table import Table
from survival.arrays import calendar_year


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
    if links := find_links(draft, table, pipes, column):
        link = links[0]
        reason = tr(
            "{share:.0%} of its values are in the pipes' {column}",
            share=link.overlap,
            column=link.pipe_column,
        )
        if rivals := close_rivals(links):
            reason = tr("{reason}; or {others}", reason=reason, others=", ".join(rivals))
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
