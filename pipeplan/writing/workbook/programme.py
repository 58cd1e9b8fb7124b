"""`programme.xlsx`: the programme as a works team prints it."""

import io
from collections.abc import Callable
from datetime import datetime
from typing import Any

from pipeplan.analysis.plan.run_data import RunData
from pipeplan.writing.workbook import lists
from pipeplan.writing.workbook.summary import write_summary
from pipeplan.writing.workbook.surveys import write_inspections

SHEETS: tuple[Callable[[Any, RunData], None], ...] = (
    write_summary,
    lists.write_years,
    lists.write_jobs,
    lists.write_watch_list,
    write_inspections,
    lists.write_changes,
    lists.write_delivery,
    lists.write_record,
)
"""In order, each adds its sheets, if any, to an XlsxWriter workbook."""
_NO_DATE = datetime(1980, 1, 1)  # the clock would make each run's bytes differ


def workbook_bytes(run: RunData) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        book.set_properties({"created": _NO_DATE})
        for write in SHEETS:
            write(book, run)
    return content.getvalue()
