"""The failure log, matched to pipes and cleaned."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.reading.table import Table, read_table
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools, Dates, Ints

DAY = np.timedelta64(1, "D")


@dataclass(frozen=True)
class Log:
    """The log's rows before cleaning."""

    table: Table
    id_column: str
    dates: Dates
    remarks: Remarks


@dataclass(frozen=True)
class Records:
    """Failures were recorded from `first` up to, not including, `end`."""

    first: np.datetime64 | None
    end: np.datetime64 | None
    notes: tuple[str, ...] = ()


def read_log(case: Case) -> Log | None:
    section = case.failures
    if section.file is None:
        return None
    table = read_table(section.file)
    table.require({f"failures.columns.{name}": column for name, column in section.columns})
    table, issues = table.keeping(section.keep, "failures", section.columns.pipe)
    remarks = Remarks.of(issues=issues, inputs=[section.file])
    return Log(table, section.columns.pipe, table.dates(section.columns.date), remarks)


def record_window(case: Case, log: Log | None) -> Records:
    """The case's dates, or else the span of the log."""
    given = case.failures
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
        notes.append(f"Records are taken to end on {end - DAY}. If not, set failures.observed_to.")
    return Records(first, end, tuple(notes))


def clean_log(
    log: Log, pipes: pd.DataFrame, records: Records, start: np.datetime64
) -> tuple[Ints, Dates, list[DataIssue]]:
    """Each usable failure's position in `pipes` and its date, and why each other row went."""
    ids, date = log.table.text(log.id_column), log.dates
    pipe = pd.Index(pipes["id"]).get_indexer(ids)
    if len(pipe) and (pipe < 0).all():
        raise InputError(
            f'{log.table.path.name}: no {log.id_column}, such as "{ids.iloc[0]}", is the id of a '
            f'pipe, such as "{pipes["id"].iloc[0]}". Name the right one in failures.columns.pipe.'
        )
    never = np.datetime64("NaT")
    first, end = (never if edge is None else edge for edge in (records.first, records.end))
    faults: dict[str, Bools] = {
        "with no date": np.isnat(date),
        "outside the records": (date < first) | (date >= end),
        "after the programme starts": date >= start,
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
