"""Which encoding a text file is in."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from pipeplan.case.sections.tables import Dialect
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.files import limits

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


class Survey(NamedTuple):
    encoding: str
    lines: int
    notes: list[str]


def marked_encoding(start: bytes) -> str | None:
    """What a file's first bytes prove: a byte-order mark, or the zeros of UTF-16."""
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high.count(0) * 2 > len(high):
            return encoding
    return None


def survey(path: Path, dialect: Dialect) -> Survey:
    """One quick pass over a table. Text that is not UTF-8 is taken as Western, with a note."""
    lines, utf8, other = 0, False, b""
    with path.open("rb") as file:
        start = file.read(4096)
        known = marked_encoding(start) or dialect.encoding
        file.seek(0)
        for block in _whole_lines(path, file):
            lines += block.count(b"\n") or block.count(b"\r")
            limits.within(path, lines - 1, limits.ROWS, tr("rows"))
            if known or block.isascii() or (utf8 and other):
                continue
            if _is_utf8(block):
                utf8 = True
                continue
            for line in (line for line in block.splitlines() if not line.isascii()):
                utf8, other = (True, other) if _is_utf8(line) else (utf8, other or line)
    if known or not other:
        return Survey(known or "utf-8", lines, [])
    if utf8 and b"\x00" not in start:
        raise InputError(
            tr(
                '{file} mixes UTF-8 with another encoding, as in "{sample}". Save it as UTF-8, or '
                "set {key}.",
                file=path.name,
                sample=_sample(other),
                key=dialect.key("encoding"),
            )
        )
    return Survey("cp1252", lines, [western_note(path, other, dialect)])


def western_note(path: Path, text: bytes, dialect: Dialect) -> str:
    return tr(
        '{file} is read as Western European text, as in "{sample}". If that is garbled, set {key}.',
        file=path.name,
        sample=_sample(text),
        key=dialect.key("encoding"),
    )


def _sample(text: bytes) -> str:
    found = re.search(rb"[\w ]{0,15}[\x80-\xff][\w \x80-\xff]{0,15}", text)
    return (found[0] if found else text[:30]).decode("cp1252", "replace").strip()


def _is_utf8(text: bytes) -> bool:
    try:
        text.decode()
    except UnicodeDecodeError:
        return False
    return True


def _whole_lines(path: Path, file: BinaryIO) -> Iterator[bytes]:
    """A block at a time, so that one endless line is never held."""
    rest = b""
    while block := file.read(1 << 22):
        end = block.rfind(b"\n") + 1 or block.rfind(b"\r") + 1
        if end:
            yield rest + block[:end]
        rest = block[end:] if end else rest + block
        limits.within(path, len(rest) // 4, limits.CELL_CHARACTERS, tr("characters in a row"))
    yield rest
