"""A case's pipes and failures, read and cleaned."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.reading.cleaning import Cleaner
from pipeplan.reading.failures import DAY, Records, clean_log, read_log, record_window
from pipeplan.reading.pipes import read_pipes
from pipeplan.reading.table import Table
from pipeplan.remarks import Remarks
from survival.arrays import Bools, Dates, Ints, calendar_year

_MOST_DROPPED = 0.25  # share of failures that cleaning may drop before it is worth a warning


@dataclass(frozen=True)
class Inventory:
    """Pipes in service and removed, with the failures that befell them before `start`.

    pipes: under pipeplan's column names, indexed from 0. Always has id, laid, laid_imputed,
        length, removed, past_failures and last_failure; the last two are the file's own.
    table: the same rows as written, for any other column.
    failure_pipe: positions in `pipes`.
    """

    pipes: pd.DataFrame
    table: Table
    id_column: str
    failure_pipe: Ints
    failure_date: Dates
    records: Records
    start: np.datetime64
    remarks: Remarks

    @property
    def start_year(self) -> int:
        return int(calendar_year(self.start))

    @cached_property
    def in_service(self) -> Bools:
        """On the day the programme starts."""
        return ~(self.pipes["removed"] <= self.start).to_numpy()

    @cached_property
    def active(self) -> pd.DataFrame:
        """The pipes in service, indexed from 0. Every later stage's arrays follow this order."""
        return self.pipes[self.in_service].reset_index(drop=True)

    @cached_property
    def active_table(self) -> Table:
        return self.table.take(self.in_service)


def read_inventory(case: Case) -> Inventory:
    table, pipes, issues = read_pipes(case)
    log = read_log(case)
    records = record_window(case, log)
    after_records = None if records.end is None else int(calendar_year(records.end - DAY)) + 1
    year = case.need(case.start_year or after_records, "start_year", "the programme's first year")
    start = np.datetime64(f"{year:04d}-01-01")
    notes = list(records.notes)

    first_failure = pd.Series(dtype="datetime64[s]")
    if log is not None and records.first is not None:
        recorded = log.dates >= records.first
        ids = log.table.text(log.id_column).to_numpy()
        first_failure = pd.Series(log.dates[recorded]).groupby(ids[recorded]).min()
    cleaner = Cleaner(table, pipes, case.pipes.columns.id, start)
    cleaner.clean(first_failure)
    pipes = cleaner.pipes.reset_index(drop=True)
    issues += cleaner.issues

    failure_pipe, failure_date = np.empty(0, np.int64), np.empty(0, "datetime64[D]")
    if log is not None:
        failure_pipe, failure_date, dropped = clean_log(log, pipes, records, start)
        issues += dropped
        if len(dropped) > _MOST_DROPPED * len(log.table):
            notes.append(
                f"{len(dropped):,} of {len(log.table):,} failures could not be used, so forecasts "
                "may be too low. See data_issues.csv."
            )
    remarks = Remarks.of(notes, issues, [case.origin.path, table.path])
    inventory = Inventory(
        pipes=pipes,
        table=cleaner.table,
        id_column=cleaner.id_column,
        failure_pipe=failure_pipe,
        failure_date=failure_date,
        records=records,
        start=start,
        remarks=remarks if log is None else remarks + log.remarks,
    )
    if not inventory.in_service.any():
        raise case.error(f"no pipe is in service in {year}. Check pipes.columns.removed.")
    return inventory
