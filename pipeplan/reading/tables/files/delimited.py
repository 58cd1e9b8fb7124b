"""CSV and its kin, in any usual encoding and with any usual separator."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits
from pipeplan.reading.tables.files.encoding import survey
from pipeplan.reading.tables.files.grid import Grid, read_rows

_SEPARATORS = "\t;|,"
_HEAD_LINES, _HEAD_CHARACTERS = 200, 2_000_000  # in which the separator is sought


def read_delimited(path: Path, dialect: Dialect) -> Grid:
    encoding, length, notes = survey(path, dialect)
    csv.field_size_limit(max(csv.field_size_limit(), limits.CELL_CHARACTERS))
    try:
        with path.open(encoding=encoding, newline="") as file:
            lines = chain.from_iterable(_blocks(path, file))
            head = _head(lines)
            if any("\x00" in line.rstrip("\x00") for line in head[:1]):
                raise InputError(
                    tr("{file} is not a table. Save it as CSV or as .xlsx.", file=path.name)
                )
            if declared := re.fullmatch(r'"?sep=(.)"?\s*', head[0] if head else ""):
                head[0] = "\n"
            separator = dialect.separator or (declared[1] if declared else _separator(head))
            grid = read_rows(
                path, _rows(path, chain(head, lines), separator), dialect, lines=length
            )
    except UnicodeError:
        raise InputError(
            tr(
                '{file} is not {encoding} text. Set {key} to its code page, such as "cp1250" or '
                '"cp850", or save it as UTF-8.',
                file=path.name,
                encoding=encoding,
                key=dialect.key("encoding"),
            )
        ) from None
    return replace(grid, notes=notes, separator=separator)


def _head(lines: Iterator[str]) -> list[str]:
    head, size = [], 0
    for line in islice(lines, _HEAD_LINES):
        head.append(line)
        if (size := size + len(line)) > _HEAD_CHARACTERS:
            break
    return head


def _blocks(path: Path, file: TextIO) -> Iterator[Iterable[str]]:
    """Whole lines, a block at a time, so that one endless line is never held."""
    while block := file.read(min(1 << 18, limits.CELL_CHARACTERS)):
        rest = file.readline(limits.CELL_CHARACTERS + 1)
        limits.within(path, len(rest), limits.CELL_CHARACTERS, tr("characters in a row"))
        yield io.StringIO(block + rest, newline="")


def _rows(path: Path, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    number = 0
    try:
        for row in csv.reader(lines, delimiter=separator, strict=True, skipinitialspace=True):
            number += 1
            yield row
    except csv.Error as error:
        raise InputError(
            tr(
                "{file} row {row} has a stray or unclosed quote ({error}). Put quotes around the "
                "whole value, and double any inside it.",
                file=path.name,
                row=number + 1,
                error=error,
            )
        ) from None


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
