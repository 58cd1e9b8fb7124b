"""Excel workbooks."""

from collections.abc import Iterator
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
from pipeplan.reading.values.cells import as_text


def workbook_sheets(path: Path, content: Path, dialect: Dialect, opened: ExitStack) -> list[Sheet]:
    """`content` is the file at `path`, or a mended copy."""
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

    return [
        Sheet(name, partial(_read, path, book, name, dialect), partial(is_likely, name))
        for name in book.sheet_names
    ]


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


def _read(path: Path, book: Any, name: str, dialect: Dialect) -> Grid:
    typed: set[int] = set()
    with _refusing(path):
        sheet = book.get_sheet_by_name(name)
        limits.check_shape(path, sheet.height, sheet.width)
        grid = read_rows(path, _rows(sheet, typed), dialect, typed)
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
    return replace(grid, notes=notes)


def _rows(sheet: Any, typed: set[int]) -> Iterator[list[str]]:
    """Each row as text. `typed` gains the position of each column that holds a fraction."""
    for row in sheet.iter_rows() if sheet.height else ():
        for place, value in enumerate(row):
            if not isinstance(value, str):
                row[place] = as_text(value)
                if isinstance(value, float) and not value.is_integer():
                    typed.add(place)
        yield row
