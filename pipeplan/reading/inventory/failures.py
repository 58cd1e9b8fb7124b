"""The failure log, read and cleaned."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import FailureColumns, FailuresSection
from pipeplan.errors import InputError
from pipeplan.language import tr, tr_in, tr_n
from pipeplan.reading.inventory.log_problems import LogProblem
from pipeplan.reading.inventory.strays import stray_failures
from pipeplan.reading.places.geometry import Shapes, read_points
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.sheets import expand
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools, Dates, Ints, calendar_year

DAY = np.timedelta64(1, "D")
_MOST_DROPPED = 0.25  # share of failures that cleaning may drop before it is worth a warning
_MOST_UNPLACED = 0.02


@dataclass(frozen=True)
class Log:
    """The log's rows before cleaning.

    ids: each failure's pipe as the inventory spells it, or "", once `name_pipes` has run.
    unplaced: the `LogProblem` of a failure with no id and no pipe, or "".
    """

    table: Table
    id_column: str
    dates: Dates
    year_only: Bools
    remarks: Remarks
    ids: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))
    unplaced: np.ndarray = field(default_factory=lambda: np.empty(0, dtype=object))


@dataclass(frozen=True)
class Records:
    """Failures were recorded from `first` up to, not including, `end`."""

    first: np.datetime64 | None
    end: np.datetime64 | None
    notes: tuple[str, ...] = ()


def read_log(section: FailuresSection, faults: Faults) -> Log | None:
    """Bad cells go to `faults`, and are read as empty."""
    columns = section.columns
    if section.file is None:
        return None
    whole = replace(read_table(expand(section.files), section), faults=faults)
    wanted = {"date", *columns.model_fields_set}
    has_address = address_column(columns, whole)
    if columns.pipe not in whole and not has_address and failure_points(columns, whole) is None:
        wanted.add("pipe")
    whole.require({f"failures.columns.{name}": own for name, own in columns if name in wanted})
    notes = _lacking(whole, section)
    table, issues = whole.keeping(section.keep, "failures", columns.pipe)
    parsed = table.parsed_dates(columns.date, century_from=1970)
    year = calendar_year(parsed.values)
    dates = np.where((year >= 1800) & (year < 2200), parsed.values, np.datetime64("NaT"))
    remarks = table.remarks + Remarks.of(notes, issues) + stray_failures(whole, table, section)
    return Log(table, columns.pipe, dates, parsed.year_only & ~np.isnat(dates), remarks)


def _lacking(table: Table, section: FailuresSection) -> list[str]:
    """A sentence for each column in use that some stacked sheets or files do not have."""
    columns, notes = section.columns, []
    for column in (columns.date, columns.pipe, *section.keep, *section.drop):
        if column in table and (
            parts := [part.label for part in table.parts if table.name(column) in part.lacks]
        ):
            sentence = tr(
                'There is no column "{column}" in {files}. If it has another name there, give '
                "that in failures.aliases.",
                column=column,
                files=", ".join(parts),
            )
            if column == columns.date:
                raise InputError(sentence)
            notes.append(sentence)
    return notes


def address_column(columns: FailureColumns, table: Table) -> str | None:
    return next((name for name in (columns.address, "adresse") if name in table), None)


def failure_points(columns: FailureColumns, table: Table) -> Shapes | None:
    return read_points(table, columns.pipe, columns.x, columns.y, columns.geometry)


def record_window(given: FailuresSection, log: Log | None) -> Records:
    """The case's dates, or else the span of the log."""
    first = np.datetime64(given.observed_from, "D") if given.observed_from else None
    end = np.datetime64(given.observed_to, "D") + DAY if given.observed_to else None
    dates = None if log is None else log.dates[~np.isnat(log.dates)]
    if dates is None or not len(dates):
        return Records(first, end)
    notes = []
    if first is None:
        first = dates.min().astype("datetime64[Y]").astype("datetime64[D]")
        notes.append(
            tr(
                "Records are taken to start on {day}. If not, set failures.observed_from.",
                day=first.item(),
            )
        )
    if end is None:
        end = dates.max() + DAY
        if log is not None and log.year_only[log.dates == dates.max()].any():
            end = (dates.max().astype("datetime64[Y]") + 1).astype("datetime64[D]")
        notes.append(
            tr(
                "Records are taken to end on {day}. If not, set failures.observed_to.",
                day=(end - DAY).item(),
            )
        )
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
        LogProblem.NO_DATE: np.isnat(date),
        LogProblem.OUTSIDE_RECORDS: (date < first) | (date >= end),
        LogProblem.AFTER_START: date >= start,
        **{cause: log.unplaced == cause for cause in sorted(set(log.unplaced) - {""})},
        LogProblem.UNKNOWN_PIPE: pipe < 0,
        LogProblem.BEFORE_LAYING: date < pipes["laid"].to_numpy()[pipe],
        LogProblem.AFTER_REMOVAL: date > pipes["removed"].to_numpy()[pipe],
        LogProblem.REPEATED: pd.DataFrame({0: pipe, 1: date}).duplicated().values,
    }
    kept = np.ones(len(pipe), dtype=bool)
    issues, action = [], tr_in("a failure", "dropped")
    for fault, rows in faults.items():
        issues += log.table.issues(rows & kept, log.id_column, tr(fault), action)
        kept &= ~rows
    order = np.flatnonzero(kept)[np.lexsort((date[kept], pipe[kept]))]
    return pipe[order], date[order], issues


def losses(log: Log, used: int, dropped: list[DataIssue]) -> Remarks:
    """Failures with no pipe are missing from every forecast. Those of vanished pipes are not.

    Rows dated outside the records, or after the start, were never meant to be used.
    """
    unwanted = {tr(LogProblem.OUTSIDE_RECORDS), tr(LogProblem.AFTER_START)}
    unused = sum(issue.problem not in unwanted for issue in dropped)
    causes = {tr(cause) for cause in set(log.unplaced) - {""}}
    lost = sum(issue.problem in causes for issue in dropped)
    notes, alerts = [], []
    if lost > _MOST_UNPLACED * (used + lost):
        alerts.append(
            tr_n(
                "Of {total:,} failures, {n:,} could not be put on any pipe, so forecasts are too "
                "low, by about {share:.0%}. data_issues.csv gives each cause.",
                "Of {total:,} failures, {n:,} could not be put on any pipe, so forecasts are too "
                "low, by about {share:.0%}. data_issues.csv gives each cause.",
                lost,
                total=used + lost,
                share=lost / (used + lost),
            )
        )
    if unused > _MOST_DROPPED * (used + unused) and unused > lost * bool(alerts):
        notes.append(
            tr_n(
                "{n:,} of {total:,} failures could not be used, so forecasts may be too low. See "
                "data_issues.csv.",
                "{n:,} of {total:,} failures could not be used, so forecasts may be too low. See "
                "data_issues.csv.",
                unused,
                total=used + unused,
            )
        )
    return Remarks.of(notes, dropped, alerts=alerts)
