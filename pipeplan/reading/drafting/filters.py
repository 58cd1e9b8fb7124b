"""Which rows a drafted case leaves out."""

from collections.abc import Container, Iterator
from dataclasses import replace

import numpy as np

from pipeplan.language import tr_n
from pipeplan.reading.drafting.draft import GUESS, Draft, key_for
from pipeplan.reading.tables.status import (
    RuledOut,
    not_breaks,
    not_mains,
    out_of_service,
    undecoded_statuses,
)
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from pipeplan.reading.values.words import fold

_MOST_KEPT = 15  # values; past this many, a case lists those to drop
_SHOWN = 8


def filter_failures(draft: Draft, table: Table) -> Table:
    """Returns the rows that are left."""
    _leave_out(draft, "failures", table, not_breaks(table))
    return replace(table, section=draft.failures).keeping(draft.failures.keep, "failures", "")[0]


def filter_pipes(draft: Draft, table: Table, removed: str | None) -> Table:
    """Pipes with a removal date stay: their failures make the forecast fairer."""
    gone = out_of_service(table)
    if removed is not None:
        dates = table.parsed_dates(removed, 1970).values
        undated = ~((dates >= EARLIEST_REMOVAL) & (dates < np.datetime64("2200")))
        for column, values in _undecided(draft, "pipes", gone):
            if count := (table.text(column).isin(values) & undated).sum():
                reason = tr_n(
                    "leaves out the {n:,} of them that has no removal date",
                    "leaves out the {n:,} of them that have no removal date",
                    count,
                )
                draft.set(key_for("pipes.out_of_service", column), values, GUESS, reason)
        gone = {}
    others = not_mains(table)
    both = {name: gone.get(name, []) + others.get(name, []) for name in gone | others}
    _leave_out(draft, "pipes", table, both, undecoded_statuses(table))
    return replace(table, section=draft.pipes).keeping(draft.pipes.keep, "pipes", "")[0]


def _leave_out(
    draft: Draft, section: str, table: Table, found: RuledOut, undecoded: Container[str] = ()
) -> None:
    """A column with `undecoded` values gets a `drop`, as a `keep` would vouch for them."""
    for column, out in _undecided(draft, section, found):
        text = table.text(column)
        shown = ", ".join(out[:_SHOWN]) + ", ..." * (len(out) > _SHOWN)
        reason = tr_n(
            "leaves out {n:,} row: {values}",
            "leaves out {n:,} rows: {values}",
            text.isin(out).sum(),
            values=shown,
        )
        kept = sorted(set(text) - set(out))
        verb, values = (
            ("keep", kept)
            if 0 < len(kept) <= _MOST_KEPT and column not in undecoded
            else ("drop", out)
        )
        draft.set(key_for(f"{section}.{verb}", column), values, GUESS, reason)


def _undecided(draft: Draft, section: str, found: RuledOut) -> Iterator[tuple[str, list[str]]]:
    """The user has decided on a column by naming it, and on all by giving a whole `keep`."""
    if f"{section}.keep" not in draft.given:
        own = getattr(draft, section)
        decided = set(map(fold, [*own.keep, *own.drop, *getattr(own, "out_of_service", ())]))
        yield from ((name, values) for name, values in found.items() if fold(name) not in decided)
