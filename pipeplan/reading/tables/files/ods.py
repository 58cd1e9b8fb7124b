"""The inside of an .ods file: its extent, and its merged cells, which calamine does not give."""

import zipfile
from collections import defaultdict
from pathlib import Path
from xml.parsers import expat

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.merged import Span


def is_ods(archive: zipfile.ZipFile) -> bool:
    if not {"mimetype", "content.xml"} <= set(archive.namelist()):
        return False
    with archive.open("mimetype") as file:
        return b"opendocument.spreadsheet" in file.read(100)


def merged_cells(path: Path, archive: zipfile.ZipFile) -> dict[str, list[Span]]:
    """By sheet. Refuses a few bytes that say to repeat a cell beyond all memory."""
    walk, parser = _Walk(path), expat.ParserCreate()
    parser.StartElementHandler = walk.start
    try:
        with archive.open("content.xml") as content:
            parser.ParseFile(content)
    except (expat.ExpatError, ValueError) as error:
        raise InputError(
            tr(
                "{file} cannot be opened as a workbook or an archive ({error}). Save it again.",
                file=path.name,
                error=error,
            )
        ) from None
    return walk.spans


class _Walk:
    """`row` and `column` are those of the next row and the next cell, from 0."""

    def __init__(self, path: Path) -> None:
        self.path, self.sheet = path, ""
        self.spans: dict[str, list[Span]] = defaultdict(list)
        self.row = self.column = self.width = self.cells = self.cells_before = 0

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return max(int(attributes.get(f"table:number-{name}", 1)), 1)

        if tag == "table:table":
            self.sheet, self.row, self.width = attributes.get("table:name", ""), 0, 0
            self.cells_before = self.cells  # calamine holds all the sheets at once
        elif tag == "table:table-row":
            self.row, self.column = self.row + count("rows-repeated"), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            down, across = count("rows-spanned"), count("columns-spanned")
            if down * across > 1:
                last = (self.row + down - 2, self.column + across - 1)
                self.spans[self.sheet].append(((self.row - 1, self.column), last))
            self.column += count("columns-repeated")
            if any(name.startswith("office:") or "formula" in name for name in attributes):
                self.width = max(self.width, self.column)
                self.cells = self.cells_before + self.row * self.width
                limits.within(self.path, self.cells, limits.ODS_CELLS, tr("cells"))
