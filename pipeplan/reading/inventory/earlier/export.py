"""One older export, read as the pipe file is."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import Dialect, EarlierExport, PipeColumns, PipesSection
from pipeplan.reading.inventory.pipes import PipeRows, pipe_rows
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from survival.arrays import Dates

_NEEDED = ("id", "laid")
_BY_COLUMN = ("keep", "drop", "out_of_service", "missing")
_LAST_DAY = np.datetime64("2200-01-01")  # a later date is a placeholder, such as 9999


@dataclass(frozen=True)
class Export:
    """The inventory as it stood on `day`."""

    section: PipesSection
    rows: PipeRows
    day: np.datetime64

    @property
    def name(self) -> str:
        return self.rows.table.path.name

    @cached_property
    def removed(self) -> Dates:
        """The dates of removal that the export itself gives."""
        pipes = self.rows.pipes
        if "removed" not in pipes:
            return np.full(len(pipes), np.datetime64("NaT", "D"))
        days = pipes["removed"].to_numpy().astype("datetime64[D]")
        return np.where((days >= EARLIEST_REMOVAL) & (days < _LAST_DAY), days, np.datetime64("NaT"))

    def comparable(self, plane: Shapes | None) -> pd.DataFrame:
        """The pipes, indexed from 0, each with its `line` in the metres of `plane`, or None."""
        lines, pipes = self.rows.lines, self.rows.pipes.reset_index(drop=True)
        drawn = np.full(len(pipes), None)
        if lines is not None and plane is not None:
            drawn[lines.are_lines] = plane.in_metres(lines.take(lines.are_lines))
        return pipes.assign(line=drawn, length=pipes["length"].fillna(0))


def read_export(own: EarlierExport, today: PipesSection, faults: Faults) -> Export:
    """What it does not state is as in `[pipes]`, as far as it has the columns concerned."""
    stated = {key: getattr(own, key) for key in own.model_fields_set - {"columns"}}
    if today.file and today.file.suffix.lower() != own.file.suffix.lower():
        stated = {key: getattr(own, key) for key in Dialect.model_fields if key != "crs"} | stated
    section = today.model_copy(update=stated)
    section._key = own.key("").rstrip(".")
    table = read_table(own.file, section.model_copy(update={"missing": own.missing}))
    changes: dict[str, object] = {
        key: {column: cells for column, cells in getattr(today, key).items() if column in table}
        for key in _BY_COLUMN
        if key not in own.model_fields_set
    }
    if changes.get("missing"):
        table = read_table(own.file, section.model_copy(update=changes))
    columns = today.columns.model_copy(update=own.columns.model_dump(exclude_unset=True))
    stated_columns = {*_NEEDED, *own.columns.model_fields_set}
    table.require({own.key(f"columns.{key}"): getattr(columns, key) for key in stated_columns})
    changes["join"] = _joins(today, columns, table)
    changes["columns"] = PipeColumns.model_construct(stated_columns, **dict(columns))
    section = section.model_copy(update=changes)
    return Export(section, pipe_rows(table, section, faults), np.datetime64(own.date, "D"))


def _joins(today: PipesSection, columns: PipeColumns, table: Table) -> tuple[object, ...]:
    """Today's side tables, joined on the export's own names for their keys."""
    names = {name: getattr(columns, key) for key, name in today.columns}
    joins = []
    for join in today.join:
        on = join.on or today.columns.id
        if names.get(on, on) in table:
            joins.append(join.model_copy(update={"on": names.get(on, on), "to": join.to or on}))
    return tuple(joins)
