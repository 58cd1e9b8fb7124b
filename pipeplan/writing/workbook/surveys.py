"""The workbook's list of the surveys that are worth making."""

from typing import Any

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.language import marked, tr
from pipeplan.writing.workbook.lists import write_list
from pipeplan.writing.workbook.sheet import TENTHS, WHOLE, YEAR, SheetColumn

_COLUMNS = (
    SheetColumn("worksite", marked("Worksite"), width=18),
    SheetColumn("street", marked("Street"), width=24),
    SheetColumn("ids", marked("Pipes"), width=24),
    SheetColumn("length", marked("Length (m)"), TENTHS, 10, summed=True),
    SheetColumn("cost", marked("Cost{currency}"), WHOLE, 12, summed=True),
    SheetColumn("net_saving", marked("Expected net saving{currency}"), WHOLE, 14, summed=True),
    SheetColumn("planned_year", marked("Year of the works"), YEAR, 10),
    SheetColumn("reason", marked("What would change its date"), width=50),
)


def write_inspections(book: Any, run: RunData) -> None:
    if (table := run.tables["inspections"]) is not None and table["chosen"].any():
        ids = run.pipes.groupby("inspection")["id"].agg(", ".join)
        chosen = table[table["chosen"]].assign(ids=table["worksite"].map(ids))
        title = tr("Surveys worth making")
        write_list(book, run, tr("Surveys"), title, _COLUMNS, chosen, banded_by="worksite")
