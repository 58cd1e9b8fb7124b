"""`programme.xlsx`: the programme as a works team prints it."""

import io
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeplan.reading.inventory import Inventory
from pipeplan.writing.workbook.sheet import DATE, HUNDREDTHS, TENTHS, WHOLE, YEAR, Column, Sheet
from pipeplan.writing.workbook.summary import caption, in_currency, write_summary

if TYPE_CHECKING:
    from pipeplan.api.run import RunResult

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
_NO_DATE = datetime(1980, 1, 1)  # the clock would make each run's bytes differ


def workbook_bytes(result: "RunResult") -> bytes:
    """A summary, a sheet a year, the list of worksites, and any changes since the last round."""
    import xlsxwriter

    content, summary = io.BytesIO(), result.summary
    works = _works(result.programme, result._study.inventory)
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        write_summary(book, result)
        for year in result.years["year"].tolist():
            rows = works[works["year"] == year]
            title = f"Works in {year}" if len(rows) else f"No works in {year}"
            _list(book, summary, str(year), title, _YEAR_COLUMNS, rows, "worksite")
        sites = _worksites(works)
        _list(book, summary, "Worksites", "All worksites", _WORKSITE_COLUMNS, sites, "year")
        if result.changes is not None:
            changes = result.changes.merge(result.pipes.filter(["id", "street"]), "left", "id")
            title = "Changes since the last programme"
            _list(book, summary, "Changes", title, _CHANGE_COLUMNS, changes, "change")
    return content.getvalue()


def _list(
    book: Any,
    summary: dict[str, Any],
    name: str,
    title: str,
    columns: Sequence[Column],
    table: pd.DataFrame,
    banded_by: str,
) -> None:
    shown = in_currency([column for column in columns if column.key in table], summary)
    sheet = Sheet(book, name, [column.width_for(table) for column in shown], caption(summary))
    sheet.title(title)
    sheet.listing(shown, table, banded_by)


def _works(programme: pd.DataFrame, inventory: Inventory) -> pd.DataFrame:
    """The programme with each pipe's last failure. A laying year that was imputed says so."""
    pipe = pd.Index(inventory.active["id"]).get_indexer(programme["id"])
    own = inventory.active.iloc[pipe].set_axis(programme.index)
    logged = pd.Series(inventory.failure_date).groupby(inventory.failure_pipe).max()
    last = logged.reindex(inventory.in_service.nonzero()[0][pipe]).set_axis(programme.index)
    laid = programme["laid"].astype(object)
    return programme.assign(
        laid=laid.mask(own["laid_imputed"], "unknown"),
        last_failure=last.mask(last.isna() | (own["last_failure"] > last), own["last_failure"]),
    )


def _worksites(works: pd.DataFrame) -> pd.DataFrame:
    sites = works.assign(pipes=1).groupby(["year", "worksite"])
    table = sites[["pipes", "length", "cost", "past_failures", "failures_avoided"]].sum()
    for place in works.columns.intersection(["street", "zone"]):
        table[place] = sites[place].agg(_distinct)
    return table.reset_index()


def _distinct(names: pd.Series) -> str:
    return ", ".join(
        name for name in dict.fromkeys(names.tolist()) if isinstance(name, str) and name
    )
