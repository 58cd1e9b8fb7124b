"""Excel workbooks."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import IO, Any

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError, suggest
from pipeplan.reading.tables import limits
from pipeplan.reading.tables.grid import Grid, read_rows
from pipeplan.reading.values.words import fold

_ALWAYS_SAFE = 50_000_000  # bytes, however well they were compressed
_COLUMN = re.compile(rb"""\sr=["']([A-Z]{1,7})\d""")
_ROW = re.compile(rb"""\sr=["'][A-Z]*(\d{1,12})["']""")


class SheetError(InputError):
    """The file holds several tables, `sheets`, and the case names none."""

    sheets: tuple[str, ...] = ()


def choose_sheet(path: Path, names: list[str], likely: list[str], dialect: Dialect) -> str:
    """The one that the case names, or else the only `likely` one."""
    key = dialect.key("sheet")
    if dialect.sheet is not None:
        for same in (str, fold):
            if found := [name for name in names if same(name) == same(dialect.sheet)]:
                return found[0]
        hint = suggest(dialect.sheet, names)
        raise InputError(f'{path.name} has no sheet or layer "{dialect.sheet}" ({key}). {hint}')
    if len(likely) == 1:
        return likely[0]
    if not likely:
        raise InputError(f"{path.name} is empty. It needs a row that names the columns.")
    error = SheetError(f"{path.name} holds several tables: {', '.join(likely)}. Name one in {key}.")
    error.sheets = tuple(likely)
    raise error


def read_workbook(path: Path, dialect: Dialect) -> Grid:
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    try:
        if zipfile.is_zipfile(path):
            _check_archive(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            likely = [s.name for s in book.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
            if dialect.sheet is None and len(likely) > 1:
                likely = [name for name in likely if _is_table(book.get_sheet_by_name(name))]
            name = choose_sheet(path, book.sheet_names, likely, dialect)
            chosen = dialect.sheet is None and len(book.sheet_names) > 1
            typed: set[int] = set()
            rows = _rows(book.get_sheet_by_name(name), typed)
            grid = read_rows(path, rows, dialect, typed)
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise InputError(
            f"{path.name} cannot be opened as a workbook ({error}). "
            "Save it again as .xlsx, with no password."
        ) from None
    notes = [f'{path.name}: sheet "{name}" is read. For another, set {dialect.key("sheet")}.']
    return replace(grid, notes=notes * chosen)


def _is_table(sheet: Any) -> bool:
    return bool(sheet.height > 1 and sheet.width > 1)


def _rows(sheet: Any, typed: set[int]) -> Iterator[list[str]]:
    """Each row as text. `typed` gains the position of each column that holds a fraction."""
    for row in sheet.iter_rows() if sheet.height else ():
        for place, value in enumerate(row):
            if not isinstance(value, str):
                row[place] = as_text(value)
                if isinstance(value, float) and not value.is_integer():
                    typed.add(place)
        yield row


def as_text(value: object) -> str:
    """A number or a date as a CSV file would hold it."""
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else repr(value)
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def _check_archive(path: Path) -> None:
    """Refuse what would fill the memory: a huge expansion, or one cell far from the others."""
    with zipfile.ZipFile(path) as archive:
        if not any(name.lower().endswith("workbook.xml") for name in archive.namelist()):
            raise InputError(f"{path.name} is not an .xlsx workbook. Unzip it, or save it as one.")
        size = sum(member.file_size for member in archive.infolist())
        limits.within(path, size, limits.FILE_BYTES, "bytes once expanded")
        if size > max(_ALWAYS_SAFE, limits.EXPANSION * path.stat().st_size):
            raise InputError(
                f"{path.name} expands to {size:,} bytes, past the limit of {limits.EXPANSION} "
                "times its size. Save the sheet as CSV."
            )
        for member in archive.infolist():
            with archive.open(member) as content:  # reading it through proves its stated size
                cells = _extent(content)
            if cells > limits.SHEET_CELLS and "sheet" in member.filename.lower():
                raise InputError(
                    f"{path.name} has a sheet past the limit of {limits.SHEET_CELLS:,} cells. "
                    "Delete the empty rows and columns around the table, or save it as CSV."
                )


def _extent(content: IO[bytes]) -> int:
    """The cells of the rectangle from A1 to the last row and the last column."""
    rows, letters, tail = 0, set(), b""
    while block := content.read(1 << 22):
        block, tail = tail + block, block[-32:]
        letters.update(_COLUMN.findall(block))
        rows = max([rows, *map(int, set(_ROW.findall(block)))])
    columns = (sum((c - 64) * 26**n for n, c in enumerate(name[::-1])) for name in letters)
    return rows * max(columns, default=0)
