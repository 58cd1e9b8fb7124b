"""The inside of an .xlsx file: its extent, and the date cells that calamine cannot convert.

calamine gives a time of day for a date before 1900, and fails on a huge number shown as a date.
Such cells are rewritten in a copy of the file.
"""

import re
import zipfile
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits

# Of cells that hold something: an empty one, which is only formatted, closes itself.
_COLUMN = re.compile(rb"""\sr=["']([A-Z]{1,7})\d[^<>]*+(?<!/)>""")
_ROW = re.compile(rb"""\sr=["'][A-Z]+(\d{1,12})["'][^<>]*+(?<!/)>""")
_CELL_BYTES = 64  # that calamine takes for each cell of a sheet's rectangle, even an empty one
_DIMENSION = re.compile(rb"""dimension ref=["']\w+:([A-Z]{1,7})(\d{1,12})""")
_SLOW_TO_SCAN = 100_000_000  # bytes, past which a sheet's stated extent is believed
_MOST_STYLE_BYTES = 100_000_000
_BUILT_IN_DATES = {*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)}  # ECMA-376
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]', re.IGNORECASE)
_ODD = rb"(?:-|\+?\d{9}|\+?[\d.]{1,30}[eE]\+?\d)"


def readable_copy(path: Path, archive: zipfile.ZipFile, folder: Path) -> Path:
    """The workbook itself unless it needs mending. Refuses one cell far from the others."""
    odd, found = _odd_cell(path, archive), False
    for member in archive.infolist():
        extent = _Extent(path, member)
        for block in _blocks(archive, member):  # reading it through proves its stated size
            if "sheet" in member.filename.lower():
                extent.add(block)
                found = found or bool(odd and re.search(b"v>" + _ODD, block) and odd.search(block))
        extent.require_memory()
    if not (odd and found):
        return path
    day_zero = date(1904, 1, 1) if counts_from_1904(path, archive) else date(1899, 12, 30)
    mend = partial(_mended, day_zero)
    with zipfile.ZipFile(folder / "mended.xlsx", "w") as copy:
        for member in archive.infolist():
            with copy.open(member.filename, "w", force_zip64=member.file_size > 1e9) as file:
                for block in _blocks(archive, member):
                    file.write(odd.sub(mend, block))
    return folder / "mended.xlsx"


def counts_from_1904(path: Path, archive: zipfile.ZipFile) -> bool:
    return bool(re.search(rb"""date1904=["'](1|true)""", _part(path, archive, "workbook.xml")))


def _blocks(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Iterator[bytes]:
    """Each ends with a cell, where it holds any."""
    rest = b""
    with archive.open(member) as content:
        while block := content.read(1 << 22):
            end = block.rfind(b"c>") + 2 if b"c>" in block else len(block)
            yield rest + block[:end]
            rest = block[end:]
    yield rest


class _Extent:
    """The rectangle from A1 to the last row and the last column seen so far."""

    def __init__(self, path: Path, member: zipfile.ZipInfo) -> None:
        self.path, self.is_large = path, member.file_size > _SLOW_TO_SCAN
        self.rows = self.columns = 0

    def add(self, block: bytes) -> None:
        letters, rows = set(_COLUMN.findall(block)), set(_ROW.findall(block))
        if self.is_large and not self.rows and (stated := _DIMENSION.search(block)):
            letters, rows = letters | {stated[1]}, rows | {stated[2]}
        columns = (sum((c - 64) * 26**n for n, c in enumerate(name[::-1])) for name in letters)
        self.rows, self.columns = max([self.rows, *map(int, rows)]), max([self.columns, *columns])
        if self.rows * self.columns > limits.SHEET_CELLS:
            raise InputError(
                tr(
                    "{file} has a sheet past the limit of {most:,} cells. Delete the empty rows "
                    "and columns around the table, or save it as CSV.",
                    file=self.path.name,
                    most=limits.SHEET_CELLS,
                )
            )

    def require_memory(self) -> None:
        """Ask for it here: where calamine is refused memory, it ends the whole process."""
        try:
            np.empty(self.rows * self.columns * _CELL_BYTES, dtype=np.uint8)
        except MemoryError:
            raise InputError(
                tr(
                    "{file} has a sheet of {rows:,} rows and {columns:,} columns, too large for "
                    "this computer's memory. Delete any stray cell far from the table, or save it "
                    "as CSV.",
                    file=self.path.name,
                    rows=self.rows,
                    columns=self.columns,
                )
            ) from None


def _part(path: Path, archive: zipfile.ZipFile, name: str) -> bytes:
    for member in archive.infolist():
        if member.filename.lower().endswith(name):
            limits.within(
                path, member.file_size, _MOST_STYLE_BYTES, tr("bytes in {name}", name=name)
            )
            return archive.read(member)
    return b""


def _odd_cell(path: Path, archive: zipfile.ZipFile) -> re.Pattern[bytes] | None:
    """Finds a cell that is shown as a date or a time, and whose number is negative or huge."""
    try:
        styles = ElementTree.fromstring(_part(path, archive, "styles.xml"))
    except (ElementTree.ParseError, ValueError, LookupError):
        return None
    is_date = dict.fromkeys(map(str, _BUILT_IN_DATES), True)
    for form in styles.iterfind("{*}numFmts/{*}numFmt"):
        code = _LITERALS.sub("", form.get("formatCode", "")).lower()
        is_date[form.get("numFmtId", "")] = bool(re.search("[dmyhs]", code))
    cell_styles = enumerate(styles.iterfind("{*}cellXfs/{*}xf"))
    dated = [b"%d" % n for n, style in cell_styles if is_date.get(style.get("numFmtId", ""))]
    if not dated:
        return None
    return re.compile(
        rb"""(?P<tag><(?:\w+:)?c\s[^<>]*?\bs=["'](?:%s)["'][^<>]*+)(?<!/)>\s*""" % b"|".join(dated)
        + rb"(?:<(?:\w+:)?f\b[^<>]*+>(?:[^<>]*+</(?:\w+:)?f>)?\s*)?"
        + rb"(?P<open><(?:\w+:)?v>)(?P<number>%s[\d.eE+-]*+)(?=<)" % _ODD
    )


def _mended(day_zero: date, cell: re.Match[bytes]) -> bytes:
    """As an ISO date if it can be one, else as a plain number."""
    tag, value = re.sub(rb"""\s[st]=["']\w*["']""", b"", cell["tag"]), cell["number"]
    try:
        if (days := float(value)) < -1:  # -1 is a placeholder
            value = (day_zero + timedelta(days // 1)).isoformat().encode()
            tag += b' t="str"'
    except (OverflowError, ValueError):
        pass
    return tag + b">" + cell["open"] + value
