"""The last round's programme: what is done, and what is committed."""

import re
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from optim.arrays import Ints
from optim.programme.problem import DEFERRED
from optim.programme.rules.dates import NoDigging, RenewWithin
from optim.programme.rules.rule import Rule
from pipeplan.case.works import Replan
from pipeplan.csv_text import unguarded
from pipeplan.errors import need
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import Remarks

_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d+")


@dataclass(frozen=True)
class LastRound:
    """`years` is the calendar year of each id. `committed` is a plan of the works held fixed."""

    years: pd.Series | None
    committed: Ints
    rules: list[Rule] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)


def read_last_round(replan: Replan, years: int, inventory: Inventory) -> LastRound:
    pipes, start = inventory.active, inventory.start_year
    committed = np.full(len(pipes), DEFERRED)
    if replan.previous is None and replan.committed_until is None:
        return LastRound(None, committed)
    path = need(replan.previous, "replan.previous", "the last round's programme.csv")
    table = read_table(path)
    table.require({"its header, as id": "id", "its header, as year": "year"})
    ids, year = _ids(table, inventory), table.numbers("year")
    table.reject(~(year >= 1800) | (year % 1 > 0), "year", "is not a year", "Correct it.")
    table.reject(ids.duplicated(keep=False).to_numpy(), "id", "is listed twice", "Keep one row.")

    year, pipe = year.astype(int), pd.Index(pipes["id"]).get_indexer(ids)
    until = min(replan.committed_until or start, start + years - 1)
    held = (pipe >= 0) & (year >= start) & (year <= until)
    committed[pipe[held]] = when = year[held] - start
    stale = (pipe >= 0) & (year < start) & (pipes["laid"].dt.year.to_numpy()[pipe] < year)
    lost = (pipe < 0) & (year >= start)
    issues = [
        *table.issues(lost, "id", "no longer in service", "dropped"),
        *table.issues(stale, "id", "due before the start, but not laid anew", "not planned again"),
    ]
    notes = [
        f"{stale.sum():,} pipes of the last programme are taken as renewed, but the inventory "
        "still holds the old pipes, whose failures count. Update it, or delete their rows from "
        f"{path.name} if the works were not done."
    ] * bool(stale.any())
    if lost.any():
        notes.append(
            f'{lost.sum():,} pipe(s) still due in {path.name}, such as "{ids[lost].iloc[0]}", are '
            "not in service, and are dropped. If a spreadsheet changed their ids, restore them."
        )
    rules = [
        RenewWithin(pipe[held], when, when, name="replan.committed_until"),
        NoDigging(pipe[stale], 0, years - 1, name="replan.previous"),
    ]
    remarks = Remarks.of(notes, issues, [path])
    return LastRound(pd.Series(year, index=ids.to_numpy()), committed, rules, remarks)


def _ids(table: Table, inventory: Inventory) -> pd.Series:
    """As the inventory spells them, even if the file has been through a spreadsheet."""
    written, known = table.text("id").map(unguarded), inventory.pipes["id"].drop_duplicates()
    found = match_ids(known, written)
    rounded = np.array([bool(_ROUNDED.fullmatch(name)) for name in written], dtype=bool)
    remedy = "Use the file as it was written, or import its id column as text."
    table.reject(rounded & (found < 0), "id", "was made a number by a spreadsheet", remedy)
    return written.mask(found >= 0, known.to_numpy(object)[found])
