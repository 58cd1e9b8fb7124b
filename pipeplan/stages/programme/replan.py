"""What earlier rounds settle: works done or committed, and the planner's own edits."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from optim.arrays import Ints
from optim.model.problem import DEFERRED
from optim.model.rules.dates import NoDigging, RenewWithin
from optim.model.rules.rule import Rule
from pipeplan.case.sections.works import Replan
from pipeplan.errors import need
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.listing import ListedWork
from pipeplan.reading.programme.workbook import read_programme
from pipeplan.remarks import DataIssue, Remarks
from pipeplan.stages.programme.edits import Calendar, held_edits


@dataclass(frozen=True)
class LastRound:
    """years: the calendar year of each id, in the last programme or else in the edited one.
    committed: a plan of the works held fixed.
    edited: the ids of the pipes that the planner's edits hold.
    """

    years: pd.Series | None
    committed: Ints
    rules: list[Rule] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    edited: frozenset[str] = frozenset()


def read_last_round(
    replan: Replan, years: int, inventory: Inventory, actions: Sequence[str] = ()
) -> LastRound:
    """`actions` names those besides renewal. An edit overrides a commitment."""
    calendar = Calendar(inventory, years, actions)
    if replan.edits is None:
        return _previous(replan, calendar, frozenset())
    listing = read_programme(replan.edits, inventory)
    edits = held_edits(listing, replan.edits)
    last, (pipes, plan, action) = _previous(replan, calendar, frozenset(edits)), calendar.of(edits)
    due, committed = plan != DEFERRED, last.committed.copy()
    committed[pipes] = plan
    rules = [
        RenewWithin(pipes[due], plan[due], plan[due], action[due], name="replan.edits"),
        NoDigging(pipes[~due], 0, years - 1, name="replan.edits"),
    ]
    note = tr(
        "The plan keeps to the edits in {file}: {count:,} pipe(s) in the year that they were "
        "given, and {left_out:,} left out.",
        file=replan.edits.name,
        count=due.sum(),
        left_out=(~due).sum(),
    )
    remarks = last.remarks + Remarks.of([note, *calendar.notes(edits)], reads=listing.reads)
    before = _years(listing.entries) if last.years is None else last.years
    return LastRound(before, committed, [*last.rules, *rules], remarks, frozenset(edits))


def _previous(replan: Replan, calendar: Calendar, edited: frozenset[str]) -> LastRound:
    pipes, start = calendar.inventory.active, calendar.inventory.start_year
    committed = np.full(len(pipes), DEFERRED)
    if replan.previous is None and replan.committed_until is None:
        return LastRound(None, committed)
    path = need(replan.previous, "replan.previous", tr("the last round's programme.csv or .xlsx"))
    listing = read_programme(path, calendar.inventory)
    entries, by_id = listing.entries, _years(listing.entries)
    ids, year = by_id.index, by_id.to_numpy()
    pipe, free = pd.Index(pipes["id"]).get_indexer(ids), ~ids.isin(edited)
    until = min(replan.committed_until or start, start + calendar.years - 1)
    held = free & (pipe >= 0) & (year >= start) & (year <= until)
    _, when, action = calendar.of({name: entries[name] for name in ids[held]})
    committed[pipe[held]] = when
    stale = free & (pipe >= 0) & (year < start) & (pipes["laid"].dt.year.to_numpy()[pipe] < year)
    lost = (pipe < 0) & (year >= start)

    def issues(names: pd.Index, problem: str, done: str) -> list[DataIssue]:
        return [
            DataIssue(entries[n].file.rstrip(","), entries[n].row, n, problem, done) for n in names
        ]

    notes = [*listing.notes]
    if stale.any():
        notes.append(
            tr(
                "{count:,} pipes of the last programme are taken as renewed, but the inventory "
                "still holds the old pipes, whose failures count. Update it, or delete their rows "
                "from {file} if the works were not done.",
                count=stale.sum(),
                file=path.name,
            )
        )
    if lost.any():
        notes.append(
            tr(
                '{count:,} pipe(s) still due in {file}, such as "{id}", are not in service, and '
                "are dropped. If a spreadsheet changed their ids, restore them.",
                count=lost.sum(),
                file=path.name,
                id=ids[lost][0],
            )
        )
    rules = [
        RenewWithin(pipe[held], when, when, action, name="replan.committed_until"),
        NoDigging(pipe[stale], 0, calendar.years - 1, name="replan.previous"),
    ]
    listed = [
        *issues(ids[lost], tr("no longer in service"), tr("dropped")),
        *issues(ids[stale], tr("due before the start, but not laid anew"), tr("not planned again")),
    ]
    return LastRound(by_id, committed, rules, Remarks.of(notes, listed, reads=listing.reads))


def _years(entries: Mapping[str, ListedWork]) -> pd.Series:
    years = {pipe: entry.work.year for pipe, entry in entries.items() if entry.work}
    return pd.Series(list(years.values()), pd.Index(list(years), dtype=object), dtype=int)
