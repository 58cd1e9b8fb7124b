"""The workbook's lists: each year's works, all worksites, and the changes since the last round."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.report.worksites import worksite_table
from pipeplan.writing.workbook.sheet import DATE, HUNDREDTHS, TENTHS, WHOLE, YEAR, Column, Sheet
from pipeplan.writing.workbook.summary import caption, in_currency

_WORKSITE, _PIPE = Column("worksite", "Worksite", width=18), Column("id", "Pipe", width=18)
_STREET, _ZONE = Column("street", "Street", width=24), Column("zone", "Zone", width=16)
_LENGTH = Column("length", "Length (m)", TENTHS, 10, summed=True)
_COST = Column("cost", "Cost{currency}", WHOLE, 12, summed=True)
_AVOIDED = Column("failures_avoided", "Failures avoided", HUNDREDTHS, 9, summed=True)
_YEAR_COLUMNS = (
    _WORKSITE,
    _STREET,
    _ZONE,
    _PIPE,
    Column("material", "Material", width=14),
    Column("diameter", "Diameter (mm)", WHOLE, 10),
    Column("laid", "Laid", YEAR, 9.5),
    Column("last_failure", "Last failure", DATE, 12),
    _LENGTH,
    _COST,
    _AVOIDED,
    Column("reason", "Reason", width=50),
)
_WORKSITE_COLUMNS = (
    Column("year", "Year", YEAR, 9),
    _WORKSITE,
    replace(_STREET, label="Streets", width=48),
    _ZONE,
    Column("pipes", "Pipes", WHOLE, 9, summed=True),
    _LENGTH,
    _COST,
    Column("past_failures", "Past failures", WHOLE, 9, summed=True),
    _AVOIDED,
)
_CHANGE_COLUMNS = (
    Column("change", "Change"),
    _WORKSITE,
    replace(_STREET, width=48),
    _PIPE,
    Column("previous_year", "Previous year", YEAR),
    Column("year", "Year", YEAR),
    replace(_LENGTH, summed=False),
)


def write_years(book: Any, run: RunData) -> None:
    """A laying year that was imputed says so."""
    facts = run.facts.pipes[["id", "laid_imputed", "last_failure"]]
    works = run.programme.merge(facts, how="left", on="id")
    works["laid"] = works["laid"].astype(object).mask(works["laid_imputed"], "unknown")
    for year in run.years["year"].tolist():
        rows = works[works["year"] == year]
        title = f"Works in {year}" if len(rows) else f"No works in {year}"
        write_list(book, run, str(year), title, _YEAR_COLUMNS, rows, banded_by="worksite")


def write_worksites(book: Any, run: RunData) -> None:
    sites = worksite_table(run.programme)
    write_list(book, run, "Worksites", "All worksites", _WORKSITE_COLUMNS, sites, banded_by="year")


def write_changes(book: Any, run: RunData) -> None:
    if (changes := run.tables["changes"]) is not None:
        changes = changes.merge(run.pipes.filter(["id", "street"]), how="left", on="id")
        title = "Changes since the last programme"
        write_list(book, run, "Changes", title, _CHANGE_COLUMNS, changes, banded_by="change")


def write_list(
    book: Any,
    run: RunData,
    name: str,
    title: str,
    columns: Sequence[Column],
    table: pd.DataFrame,
    *,
    banded_by: str,
) -> None:
    """A sheet with one table. Columns that `table` lacks are left out."""
    shown = in_currency([column for column in columns if column.key in table], run.summary)
    sheet = Sheet(book, name, [column.width_for(table) for column in shown], caption(run.summary))
    sheet.title(title)
    sheet.listing(shown, table, banded_by)
