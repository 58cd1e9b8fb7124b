"""Excel and OpenDocument workbooks."""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from datetime import time
from functools import partial
from pathlib import Path
from typing import Any

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.grid import Grid, Sheet, read_rows
from pipeplan.reading.tables.files.merged import Span, unmerged
from pipeplan.reading.values.cells import as_text
from pipeplan.remarks import DataIssue

_XLS_FROM_1904 = bytes.fromhex("2200 0200 0100 0e00 0200")  # a Date1904 record, and the next one


def xls_counts_from_1904(path: Path) -> bool:
    return _XLS_FROM_1904 in path.read_bytes()


def workbook_sheets(
    path: Path,
    content: Path,
    dialect: Dialect,
    opened: ExitStack,
    merged: Mapping[str, list[Span]] | None = None,
    *,
    from_1904: bool = False,
) -> list[Sheet]:
    """`content` is the file at `path`, or a mended copy. `merged` cells are given for an .ods."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _refusing(path):
        file = opened.enter_context(content.open("rb"))
        book = opened.enter_context(CalamineWorkbook.from_filelike(file))
        shown = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]

    def is_likely(name: str) -> bool:
        if name not in shown or len(shown) == 1:
            return name in shown
        with _refusing(path):
            sheet = book.get_sheet_by_name(name)
        return bool(sheet.height > 1 and sheet.width > 1)

    def read(name: str) -> Grid:
        grid = _read(path, book, name, dialect, (merged or {}).get(name, []))
        return replace(grid, from_1904=(0,) * from_1904)

    return [Sheet(name, partial(read, name), partial(is_likely, name)) for name in book.sheet_names]


@contextmanager
def _refusing(path: Path) -> Iterator[None]:
    from python_calamine import CalamineError

    try:
        yield
    except BaseException as error:
        is_panic = type(error).__name__ == "PanicException"  # Rust's, which cannot be imported
        if not (is_panic or isinstance(error, CalamineError | OverflowError | ValueError)):
            raise
        raise InputError(
            tr(
                "{file} cannot be opened as a workbook ({error}). Save it again as .xlsx, with no "
                "password.",
                file=path.name,
                error=error,
            )
        ) from None


def _read(path: Path, book: Any, name: str, dialect: Dialect, merged: list[Span]) -> Grid:
    typed: set[int] = set()
    filled: set[int] = set()
    with _refusing(path):
        sheet = book.get_sheet_by_name(name)
        limits.check_shape(path, sheet.height, sheet.width)
        rows = _rows(sheet, typed)
        if (merged or sheet.merged_cell_ranges) and sheet.start:
            left = sheet.start[1]  # the rows start at the first column in use
            spans = [
                ((top, first - left), (bottom, last - left))
                for (top, first), (bottom, last) in merged or sheet.merged_cell_ranges
                if first >= left
            ]
            rows = unmerged(rows, spans, filled)
        grid = read_rows(path, rows, dialect, typed)
    problem, action = tr("merged cell"), tr("its value is repeated")
    issues = [
        DataIssue(path.name, row, "", problem, action)
        for row in sorted(filled)
        if row in grid.cells.index
    ]
    with path.open("rb") as file:
        is_xls = file.read(2) != b"PK"
    notes = [
        tr(
            '{file}: some cells of "{column}" show no day. If they are dates before 1900, save '
            "the file as .xlsx, from which those can be read.",
            file=path.name,
            column=column,
        )
        for column in (grid.cells if is_xls else ())
        if (grid.cells[column] == as_text(time())).any()
    ]
    return replace(grid, notes=notes, issues=[*grid.issues, *issues])


def _rows(sheet: Any, typed: set[int]) -> Iterator[list[str]]:
    """Each row as text. `typed` gains the position of each column that holds a fraction."""
    for row in sheet.iter_rows() if sheet.height else ():
        for place, value in enumerate(row):
            if not isinstance(value, str):
                row[place] = as_text(value)
                if isinstance(value, float) and not value.is_integer():
                    typed.add(place)
        yield row
