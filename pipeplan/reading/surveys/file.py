"""The file of survey results, read and cleaned."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np
import pandas as pd

from pipeplan.case.sections.surveys import ConditionSection
from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.surveys.placing import place_surveys
from pipeplan.reading.surveys.results import read_results
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.remarks import Remarks
from survival.arrays import Dates, Floats, new_year
from survival.condition.log import SurveyLog


@dataclass(frozen=True)
class Surveys:
    """entries: a row for each survey and pipe: its `id`, the `date`, and the `result`, which is a
        position in `names`.
    given: by result, its factor on the hazard; NaN where that is to be learnt.
    """

    entries: pd.DataFrame
    names: tuple[str, ...]
    given: Floats
    remarks: Remarks

    def before(self, year: int) -> Self:
        """Those made before 1 January."""
        known = self.entries[self.entries["date"] < new_year(year)]
        return replace(self, entries=known, remarks=Remarks())

    def log(self, inventory: Inventory) -> SurveyLog:
        ids = pd.Index(inventory.pipes["id"], dtype=object)
        pipe = ids.get_indexer(pd.Index(self.entries["id"], dtype=object))
        dates = self.entries["date"].to_numpy().astype("datetime64[D]")
        every = SurveyLog(pipe, dates, self.entries["result"].to_numpy(), self.given)
        return every.take(pipe >= 0)


def read_surveys(section: ConditionSection, inventory: Inventory) -> Surveys:
    """Every bad cell is reported at once. A row that cannot be used is listed with its cause."""
    assert section.file is not None
    columns, faults = section.columns, Faults()
    whole = replace(read_table(section.file, section), faults=faults)
    wanted = {"date", "result", *columns.model_fields_set}
    whole.require({f"condition.columns.{name}": own for name, own in columns if name in wanted})
    table, issues = whole.keeping(section.keep, "condition", columns.pipe)
    dates, results = _dates(table, columns.date, inventory), read_results(section, table)
    row, pipe, placing = place_surveys(section, table, dates, inventory)
    if faults.messages:
        raise InputError(*faults.messages)
    if len(table) and not len(row):
        raise InputError(
            tr(
                "{file}: no survey could be put on a pipe. Name the column of pipe ids, such as "
                '"{id}", in condition.columns.pipe. For coordinates, check condition.crs and '
                "condition.max_distance; for addresses, pipes.columns.street.",
                file=table.path.name,
                id=inventory.pipes["id"].iloc[0],
            )
        )

    pipes = inventory.pipes
    was_laid = (
        ~(dates[row] < pipes["laid"].to_numpy()[pipe]) | pipes["laid_imputed"].to_numpy()[pipe]
    )
    rows = np.arange(len(table))
    unusable = {
        tr("survey with no result"): results.of_row < 0,
        tr("survey with no date"): np.isnat(dates),
        tr("survey of no known pipe"): ~np.isin(rows, row),
        tr("survey made before the pipe was laid"): ~np.isin(rows, row[was_laid]),
        tr("survey made after the programme's first year"): (
            dates >= new_year(inventory.start_year + 1)
        ),
    }
    kept = np.ones(len(table), dtype=bool)
    for problem, bad in unusable.items():
        issues += table.issues(bad & kept, columns.pipe, problem, tr("dropped"))
        kept &= ~bad
    used = kept[row] & was_laid
    row, ids = row[used], pipes["id"].to_numpy()[pipe[used]]
    entries = pd.DataFrame({"id": ids, "date": dates[row], "result": results.of_row[row]})
    notes = _losses(table, int((~kept).sum()))
    remarks = table.remarks + placing + Remarks.of(notes, issues, alerts=results.alerts)
    return Surveys(entries, results.names, results.given, remarks)


def _dates(table: Table, column: str, inventory: Inventory) -> Dates:
    """Records that run past today are synthetic, and then their end stands for today."""
    dates, today = table.parsed_dates(column, century_from=1970).values, np.datetime64(date.today())
    end = inventory.records.end
    is_future = dates > (today if end is None else max(today, end))
    remedy = tr("Correct the date, or remove the row until the survey has been made.")
    table.reject(is_future, column, tr("is in the future"), remedy)
    return dates


def _losses(table: Table, dropped: int) -> list[str]:
    if not len(table):
        return [tr("{file} holds no survey.", file=table.path.name)]
    note = tr_n(
        "{n:,} of the {total:,} surveys in {file} could not be used. See data_issues.csv.",
        "{n:,} of the {total:,} surveys in {file} could not be used. See data_issues.csv.",
        dropped,
        total=len(table),
        file=table.path.name,
    )
    return [note] * bool(dropped)
