"""The failure log, read and cleaned."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pipeplan.case.tables import FailureColumns, Failures
from pipeplan.reading.places.geometry import Shapes, read_points
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools, Dates, Ints, calendar_year

DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Log:
    """The log's rows before cleaning.

    ids: each failure's pipe as the inventory spells it, or "", once `name_pipes` has run.
    astray: the failures that have no id and lie near no pipe.
    """

    table: Table
    id_column: str
    dates: Dates
    year_only: Bools
    remarks: Remarks
    ids: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))
    astray: Bools = field(default_factory=lambda: np.empty(0, dtype=bool))


@dataclass(frozen=True)
class Records:
    """Failures were recorded from `first` up to, not including, `end`."""

    first: np.datetime64 | None
    end: np.datetime64 | None
    notes: tuple[str, ...] = ()


def read_log(section: Failures, faults: Faults) -> Log | None:
    """Bad cells go to `faults`, and are read as empty."""
    columns = section.columns
    if section.file is None:
        return None
    table = replace(read_table(section.file, section), faults=faults)
    wanted = {"date", *columns.model_fields_set}
    if columns.pipe not in table and failure_points(columns, table) is None:
        wanted.add("pipe")
    table.require({f"failures.columns.{name}": own for name, own in columns if name in wanted})
    table, issues = table.keeping(section.keep, "failures", columns.pipe)
    parsed = table.parsed_dates(columns.date, century_from=1970)
    year = calendar_year(parsed.values)
    dates = np.where((year >= 1800) & (year < 2200), parsed.values, np.datetime64("NaT"))
    remarks = table.remarks + Remarks.of(issues=issues)
    return Log(table, columns.pipe, dates, parsed.year_only & ~np.isnat(dates), remarks)


def failure_points(columns: FailureColumns, table: Table) -> Shapes | None:
    return read_points(table, columns.pipe, columns.x, columns.y, columns.geometry)


def record_window(given: Failures, log: Log | None) -> Records:
    """The case's dates, or else the span of the log."""
    first = np.datetime64(given.observed_from, "D") if given.observed_from else None
    end = np.datetime64(given.observed_to, "D") + DAY if given.observed_to else None
    dates = None if log is None else log.dates[~np.isnat(log.dates)]
    if dates is None or not len(dates):
        return Records(first, end)
    notes = []
    if first is None:
        first = dates.min().astype("datetime64[Y]").astype("datetime64[D]")
        notes.append(f"Records are taken to start on {first}. If not, set failures.observed_from.")
    if end is None:
        end = dates.max() + DAY
        if log is not None and log.year_only[log.dates == dates.max()].any():
            end = (dates.max().astype("datetime64[Y]") + 1).astype("datetime64[D]")
        notes.append(f"Records are taken to end on {end - DAY}. If not, set failures.observed_to.")
    return Records(first, end, tuple(notes))


def clean_log(
    log: Log, pipes: pd.DataFrame, records: Records, start: np.datetime64
) -> tuple[Ints, Dates, list[DataIssue]]:
    """Each usable failure's position in `pipes` and its date, and why each other row went."""
    date = log.dates
    pipe = pd.Index(pipes["id"], dtype=object).get_indexer(pd.Index(log.ids, dtype=object))
    never = np.datetime64("NaT")
    first, end = (never if edge is None else edge for edge in (records.first, records.end))
    faults: dict[str, Bools] = {
        "with no date": np.isnat(date),
        "outside the records": (date < first) | (date >= end),
        "after the programme starts": date >= start,
        "with no id and near no pipe": log.astray,
        "on an unknown pipe": pipe < 0,
        "before its pipe was laid": date < pipes["laid"].to_numpy()[pipe],
        "after its pipe was removed": date > pipes["removed"].to_numpy()[pipe],
        "repeated on the same pipe and day": pd.DataFrame({0: pipe, 1: date}).duplicated().values,
    }
    kept = np.ones(len(pipe), dtype=bool)
    issues = []
    for fault, rows in faults.items():
        issues += log.table.issues(rows & kept, log.id_column, f"failure {fault}", "dropped")
        kept &= ~rows
    return pipe[kept], date[kept], issues
