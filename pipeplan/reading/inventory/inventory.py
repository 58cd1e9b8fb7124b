"""A case's pipes and failures, read and cleaned."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import FailuresSection, PipeColumns, PipesSection
from pipeplan.errors import CaseError, need
from pipeplan.language import tr
from pipeplan.reading.inventory.cleaning import Cleaner
from pipeplan.reading.inventory.derived import add_families, add_nodes
from pipeplan.reading.inventory.failures import (
    DAY,
    Log,
    Records,
    clean_log,
    losses,
)
from pipeplan.reading.inventory.plausibility import lost_pipes, odd_units
from pipeplan.reading.inventory.sources import Sources, read_sources
from pipeplan.reading.inventory.window import log_gaps
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.tables.table import Table
from pipeplan.remarks import Remarks
from survival.arrays import Bools, Dates, Ints, calendar_year


@dataclass(frozen=True)
class Inventory:
    """Pipes in service and removed, with the failures that befell them before `start`.

    pipes: under pipeplan's column names, indexed from 0, and sorted by id so that the order of a
        file's rows changes no result. Always has id, laid, laid_imputed, length, removed,
        past_failures and last_failure; the last two are the file's own. With a laying date in
        words come the bounds laid_from and laid_until, in years; with `material` comes `family`.
        `geometry` holds shapely geometries in `crs`, or None.
    table: the same rows as written, with the side tables' columns, for any other column.
    section: how the case says to read the pipes.
    failure_pipe: positions in `pipes`.
    lines: the pipes' own lines. A side table's geometry is not here: it serves the map only.
    listed: the id and length of every row of the pipe file, by row number, kept or not.
    exported: the days of the oldest export and of today's, where there are several.
    """

    pipes: pd.DataFrame
    table: Table
    section: PipesSection
    failure_pipe: Ints
    failure_date: Dates
    records: Records
    start: np.datetime64
    remarks: Remarks
    crs: str | None = None
    lines: Shapes | None = None
    listed: pd.DataFrame = field(default_factory=pd.DataFrame)
    exported: tuple[np.datetime64, np.datetime64] | None = None

    @property
    def columns(self) -> PipeColumns:
        return self.section.columns

    @property
    def id_column(self) -> str:
        return self.columns.id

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

    @cached_property
    def file_order(self) -> Ints:
        """The positions in `active` of the file's rows. Results by pipe are given in this order."""
        return np.argsort(self.active_table.cells.index.to_numpy(), kind="stable")

    @property
    def summary(self) -> dict[str, Any]:
        first, end = self.records.first, self.records.end
        return {
            "pipes": len(self.active),
            "length": float(self.active["length"].sum()),
            "pipes_removed": int((~self.in_service).sum()),
            "failures_used": len(self.failure_pipe),
            "observed_from": None if first is None else str(first),
            "observed_to": None if end is None else str(end - DAY),
        }

    @property
    def most_laid_lately(self) -> str | None:
        """The material of which most length was laid in the latest twenty years."""
        if "material" not in self.pipes:
            return None
        year = self.pipes["laid"].dt.year
        recent = self.pipes[year > year.max() - 20]
        return str(recent.groupby("material")["length"].sum().idxmax())


def read_inventory(
    section: PipesSection, failures: FailuresSection, case_file: str, start_year: int | None
) -> Inventory:
    return settle_inventory(read_sources(section, failures, case_file), start_year)


def settle_inventory(sources: Sources, start_year: int | None) -> Inventory:
    """Clean the rows and fill their gaps, for a programme that starts in `start_year`."""
    section, rows, log, records = sources.section, sources.rows, sources.log, sources.records
    after_records = None if records.end is None else int(calendar_year(records.end - DAY)) + 1
    year = need(start_year or after_records, "start_year", tr("the programme's first year"))
    start = np.datetime64(f"{year:04d}-01-01")

    cleaner = Cleaner(rows.table, _as_of(sources, start), section.columns, start)
    cleaner.clean(_recorded_failures(log, records))
    ids = cleaner.pipes["id"].tolist()
    by_id = np.array(sorted(range(len(ids)), key=lambda row: (len(ids[row]), ids[row])))
    table, pipes = cleaner.table.take(by_id), cleaner.pipes.iloc[by_id].reset_index(drop=True)
    lines = rows.lines and rows.lines.take(rows.pipes.index.isin(cleaner.pipes.index)).take(by_id)
    remarks = Remarks.of(records.notes, cleaner.issues, [sources.case_file]) + rows.remarks
    remarks += Remarks.of(alerts=lost_pipes(cleaner.issues, len(pipes)))
    remarks += add_families(section, table, pipes)
    if lines is not None and not {"from_node", "to_node"} <= set(pipes):
        remarks += add_nodes(section, table, pipes, lines, ~(pipes["removed"] <= start).to_numpy())

    failure_pipe, failure_date = np.empty(0, np.int64), np.empty(0, "datetime64[D]")
    if log is not None:
        failure_pipe, failure_date, dropped = clean_log(log, pipes, records, start)
        notes = log_gaps(log.dates, records.first, records.end)
        remarks += log.remarks + Remarks.of(notes) + losses(log, len(failure_pipe), dropped)
    inventory = Inventory(
        pipes=pipes,
        table=table,
        section=section,
        failure_pipe=failure_pipe,
        failure_date=failure_date,
        records=records,
        start=start,
        remarks=remarks + Remarks.of(odd_units(section, pipes)),
        crs=rows.crs,
        lines=lines,
        listed=rows.listed,
        exported=sources.exported,
    )
    if not inventory.in_service.any():
        raise CaseError(
            tr("no pipe is in service in {year}. Check pipes.columns.removed.", year=year)
        )
    return inventory


def _as_of(sources: Sources, start: np.datetime64) -> pd.DataFrame:
    """A copy of the pipes. One that has left today's export is gone from 1 January of its year."""
    pipes = sources.rows.pipes.copy()
    if sources.exported and "removed" in pipes:
        today = sources.exported[1]
        if calendar_year(today) == calendar_year(start):
            pipes.loc[pipes["removed"].between(start, today), "removed"] = start
    return pipes


def _recorded_failures(log: Log | None, records: Records) -> pd.Series:
    """Their dates, indexed by pipe id."""
    if log is None or records.first is None:
        return pd.Series(dtype="datetime64[s]")
    recorded = log.dates >= records.first
    return pd.Series(log.dates[recorded], log.ids[recorded])
