"""CSV and its kin, in any usual encoding and with any usual separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from pipeplan.case.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.reading.tables import limits
from pipeplan.reading.tables.grid import Grid, read_rows

_SEPARATORS = "\t;|,"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_delimited(path: Path, dialect: Dialect) -> Grid:
    encoding, notes = _encoding(path, dialect)
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    try:
        with path.open(encoding=encoding, newline="") as file:
            lines = chain.from_iterable(_blocks(path, file))
            head = list(islice(lines, 200))
            if any("\x00" in line.rstrip("\x00") for line in head[:1]):
                raise InputError(f"{path.name} is not a table. Save it as CSV or as .xlsx.")
            if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0] if head else ""):
                head[0] = "\n"
            separator = dialect.separator or (declared[1] if declared else _separator(head))
            grid = read_rows(path, _rows(path, chain(head, lines), separator), dialect)
    except UnicodeError:
        raise InputError(
            f"{path.name} is not {encoding} text. Set {dialect.key('encoding')} to its code page, "
            'such as "cp1250" or "cp850", or save it as UTF-8.'
        ) from None
    return replace(grid, notes=notes, separator=separator)


def _blocks(path: Path, file: TextIO) -> Iterator[Iterable[str]]:
    """Whole lines, a block at a time, so that one endless line is never held."""
    while block := file.read(min(1 << 18, limits.CELL_CHARACTERS)):
        rest = file.readline(limits.CELL_CHARACTERS + 1)
        limits.within(path, len(rest), limits.CELL_CHARACTERS, "characters in a row")
        yield io.StringIO(block + rest, newline="")


def _rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    number = 0
    try:
        for row in csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True):
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(
            f"{path.name} row {number + 1} has a stray or unclosed quote ({error}). Put quotes "
            "around the whole value, and double any inside it."
        ) from None


def _encoding(path: Path, dialect: Dialect) -> tuple[str, list[str]]:
    """A byte-order mark is proof. Text that is not UTF-8 is taken as Western, with a note."""
    with path.open("rb") as file:
        start = file.read(4096)
        for mark, encoding in _MARKS.items():
            if start.startswith(mark):
                return encoding, []
        if dialect.encoding:
            return dialect.encoding, []
        for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high.count(0) * 2 > len(high):
                return encoding, []
        file.seek(0)
        utf8, other = False, b""
        while lines := file.readlines(1 << 20):
            for line in (line for line in lines if not line.isascii()):
                try:
                    utf8 = bool(line.decode())
                except UnicodeDecodeError:
                    other = other or line
    if not other:
        return "utf-8", []
    found = re.search(rb"[\w ]{0,15}[\x80-\xff][\w \x80-\xff]{0,15}", other)
    sample = (found[0] if found else other).decode("cp1252", "replace").strip()
    if utf8 and b"\x00" not in start:
        raise InputError(
            f'{path.name} mixes UTF-8 with another encoding, as in "{sample}". '
            f"Save it as UTF-8, or set {dialect.key('encoding')}."
        )
    return "cp1252", [
        f'{path.name} is read as Western European text, as in "{sample}". '
        f"If that is garbled, set {dialect.key('encoding')}."
    ]


def _separator(head: list[str]) -> str:
    """The one that gives most rows the same width, and leaves no other in the first of them."""

    def merit(separator: str) -> tuple[bool, int, int]:
        try:
            rows = [row for row in csv.reader(head, delimiter=separator) if len(row) > 1]
        except csv.Error:
            rows = []
        if not rows:
            return False, 0, separator == ","
        width, count = Counter(map(len, rows)).most_common(1)[0]
        first = "".join(next(row for row in rows if len(row) == width))
        is_whole = not any(other in first for other in _SEPARATORS[:-1])
        return is_whole and count * 5 > len(head) // 2, count, width

    return max(_SEPARATORS, key=merit)
