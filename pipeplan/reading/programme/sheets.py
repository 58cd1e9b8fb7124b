"""The rows of a workbook's sheets as text, and which of them are struck through."""

import warnings
import zipfile
import zlib
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.programme import labels
from pipeplan.reading.programme.escapes import open_with_escapes, unescaped
from pipeplan.reading.programme.listing import row_of
from pipeplan.reading.tables.files.archive import open_archive
from pipeplan.reading.values.cells import as_text, tidy
from pipeplan.reading.values.words import fold

_READ = (*labels.NAMING, labels.YEAR, labels.ACTION, labels.HELD)


@dataclass(frozen=True)
class Row:
    """`cells` is by English heading, and holds only those that are read back and filled.

    `figures` are the pipe's as issued, by their column in `programme.csv`.
    """

    file: str
    number: int
    cells: Mapping[str, str]
    struck: bool
    figures: Mapping[str, str]

    def error(self, problem: str) -> InputError:
        return InputError(tr("{place}: {problem}", place=self, problem=problem))

    def __str__(self) -> str:
        return row_of(self.file, self.number)


def sheet_of(file: str, sheet: object) -> str:
    return tr("{file}, sheet {sheet},", file=file, sheet=sheet)


def read_sheets(
    path: Path, ids: Container[str], *, with_rows: bool = True
) -> dict[str, list[Row] | None]:
    """By name, the rows under each sheet's header. None for a sheet that has no such header.

    `ids` are those of the case's pipes.
    """
    try:
        open_archive(path).close()  # it refuses what would fill the memory
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of features that it would lose if it saved the file
            book = open_with_escapes(file)
            return {
                tidy(sheet.title): _rows(sheet_of(path.name, sheet.title), sheet, ids)
                if with_rows
                else None
                for sheet in book.worksheets
            }
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, SyntaxError, ValueError) as error:
        raise InputError(
            tr(
                "{file} cannot be opened as a workbook ({error}). Save it again as .xlsx, with no "
                "password.",
                file=path.name,
                error=error,
            )
        ) from None


def _rows(file: str, sheet: Any, ids: Container[str]) -> list[Row] | None:
    sheet.reset_dimensions()  # some programs state them wrongly
    header: dict[int, str] = {}
    figures: list[str | None] = []
    rows = []
    for number, cells in enumerate(sheet.iter_rows(), start=1):
        texts = [tidy(unescaped(as_text(cell.value), ids)) for cell in cells]
        if not header:
            header = _header(texts)
            figures = [labels.figure_headings().get(labels.without_unit(text)) for text in texts]
            continue
        filled = [place for place in header if place < len(texts) and texts[place]]
        if filled and not _is_total(texts, [header[place] for place in filled]):
            struck = any(cells[place].font.strike for place in filled)
            own = {key: text for key, text in zip(figures, texts, strict=False) if key}
            rows.append(Row(file, number, {header[n]: texts[n] for n in filled}, struck, own))
    return rows if header else None


def _header(texts: Iterable[str]) -> dict[int, str]:
    """In the one language that fits best: a heading in another is a column of the planner's own."""
    folded, headers = [fold(text) for text in texts], []
    for wording in labels.every_wording():
        read = {fold(wording[label]): label for label in _READ}
        found = {place: read[text] for place, text in enumerate(folded) if text in read}
        if {labels.PIPE, labels.JOB} & set(found.values()):
            headers.append(found)
    return max(headers, key=len, default={})


def _is_total(texts: list[str], filled: list[str]) -> bool:
    if len(filled) > 1 or labels.PIPE in filled:
        return False
    return any(wording[labels.TOTAL] in texts for wording in labels.every_wording())
