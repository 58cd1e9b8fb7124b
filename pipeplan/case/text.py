"""A case file's text as people type and save it, and how to mend a line that is not TOML."""

import codecs
import re
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from pipeplan.errors import InputError, os_reason
from pipeplan.language import marked, tr

_MOST_BYTES = 20_000_000
_LONGEST_MENDED = 2000  # characters in a line
QUOTED = r'"""[\s\S]*?"""|' + r"'''[\s\S]*?'''|" + r""""(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'|#.*"""
_SPACES = "[\xa0\u2000-\u200b\u202f\u3000\ufeff]"
_ESCAPE_IN_PATH = re.compile(
    r'(?m)\b(?:file|nodes|previous) *= *\[? *"(?:[^"\\\n]|\\\\)*+\\[btnfr]'
)
_SYNTAX_FAULTS = (
    marked("Invalid value"),
    marked("Invalid statement"),
    marked("Invalid date or datetime"),
    marked("Invalid hex value"),
    marked("Invalid initial character for a key part"),
    marked("Expected newline or end of document after a statement"),
    marked("Expected '=' after a key in a key/value pair"),
    marked("Expected ']' at the end of a table declaration"),
    marked("Expected ']]' at the end of an array declaration"),
    marked('Expected "\'"'),
    marked("Unclosed array"),
    marked("Unclosed inline table"),
    marked("Unterminated string"),
    marked("Unescaped '\\' in a string"),
    marked("Illegal character"),
    marked("Found invalid character"),
)


def read_text(path: Path) -> str:
    return text_of(path, read_bytes(path))


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(
            tr(
                "{path}: {reason}. Give a case.toml or its folder.",
                path=path,
                reason=os_reason(error),
            )
        ) from None
    if len(content) > _MOST_BYTES:
        raise InputError(
            tr(
                "{file} is past the limit of {most:,} bytes for a case file. Is it a table? Draft "
                "a case from tables with pipeplan init.",
                file=path.name,
                most=_MOST_BYTES,
            )
        )
    return content


def text_of(path: Path, content: bytes) -> str:
    """UTF-8, UTF-16 or Windows-1252, with the odd spaces of word processors made plain."""
    text = re.sub(r"\r+\n?", "\n", _decoded(path, content)).rstrip("\x00\x1a")
    return _outside_quotes(_SPACES, " ", text) if re.search(_SPACES, text) else text


def _decoded(path: Path, content: bytes) -> str:
    encodings = ["utf-8-sig", "cp1252"]
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\x00" in content[:2]:
        encodings = ["utf-16-le" if content[0] else "utf-16-be"]
    for encoding in encodings:
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding != "cp1252" or not re.search("Ã[\xa0-\xbf]", text):  # else partly UTF-8
            return text
    raise InputError(
        tr("{file} is not UTF-8 or Windows-1252 text. Save it as UTF-8.", file=path.name)
    )


def language_in(text: str) -> str | None:
    """The `language` of a case file, found even where the file is not TOML."""
    top = re.split(r"(?m)^ *\[", text, maxsplit=1)[0]
    found = re.search(r"(?m)^[ \t]*language\b[^\w\n]+(\w+)", top)
    return found[1] if found else None


def syntax_fault(error: str) -> str:
    """What `tomllib` says, which is always in English."""
    reason, _, place = error.partition(" (at ")
    known = next((fault for fault in _SYNTAX_FAULTS if reason.startswith(fault)), None)
    reason = tr(known) + reason.removeprefix(known) if known else reason
    if at := re.match(r"line (\d+), column (\d+)", place):
        return tr(
            "{reason} (at line {line}, column {column})", reason=reason, line=at[1], column=at[2]
        )
    return tr("{reason} (at end of document)", reason=reason) if place else reason


def parse(name: str, text: str) -> dict[str, Any]:
    """The keys of the file `name`."""
    try:
        keys = tomllib.loads(text)
    except RecursionError:
        raise InputError(
            tr("{file} nests its brackets too deeply. Flatten them.", file=name)
        ) from None
    except ValueError as error:
        place = re.search(r"at line (\d+)", str(error))
        number = int(place[1]) if place else text.rstrip().count("\n") + 1
        raise InputError(_complaint(name, text, number, str(error))) from None
    for found in _ESCAPE_IN_PATH.finditer(text):  # valid, but "data\new.csv" holds a line break
        if "#" not in text[text.rfind("\n", 0, found.start()) + 1 : found.start()]:
            raise InputError(_complaint(name, text, text.count("\n", 0, found.end()) + 1, ""))
    return keys


def _complaint(name: str, text: str, number: int, error: str) -> str:
    line = text.split("\n")[number - 1].strip()
    start = tr(
        "{file} line {line} is not valid TOML: {text}", file=name, line=number, text=line[:200]
    )
    if re.search("twice|overwrite|Duplicate|redefine", error):
        return start + "\n" + tr("It is given twice. Keep one, with all that belongs to it.")
    mended, advice = re.sub(r"\s+#[^\"']*$", "", line), []
    for sentence, mend in _mends() if len(line) < _LONGEST_MENDED else ():
        if (better := mend(mended)) != mended:
            mended = better
            advice.append(sentence)
            if _is_valid(mended):
                return f"{start}\n{' '.join(advice)} " + tr("Write: {line}", line=mended)
    return (
        start
        + "\n"
        + tr(
            '{reason}. Write key = value, with text in "quotes", commas between the items of a '
            "list, and every bracket and quote closed, here and on the line above.",
            reason=syntax_fault(error),
        )
    )


def _outside_quotes(pattern: str, new: str | Callable[[str], str], text: str) -> str:
    def replace(found: re.Match[str]) -> str:
        if found["quoted"]:
            return found[0]
        return new if isinstance(new, str) else new(found[0])

    return re.sub(f"(?P<quoted>{QUOTED})|{pattern}", replace, text)


def _mends() -> Iterator[tuple[str, Callable[[str], str]]]:
    """Each usual slip, in the order in which they are mended: what to say, and the mending."""

    def bare(pattern: str, new: str | Callable[[str], str]) -> Callable[[str], str]:
        return lambda line: _outside_quotes(pattern, new, line)

    def digits(number: str) -> str:
        return re.sub(r"\D", "", number)

    def fraction(percentage: str) -> str:
        return f"{float(percentage.rstrip(' %').replace(',', '.')) / 100:g}"

    def iso(date: str) -> str:
        day, month, year = map(int, re.split(r"\D", date))
        return f"{year}-{month:02}-{day:02}" if month <= 12 else f"{year}-{day:02}-{month:02}"

    no_equals = re.compile(r"^([\w.]+)(?: *: *| +(?=[^=]+$))")
    yield tr("Quotes must be straight."), bare("[«“„] ?| ?[»”]|[‘’]", '"')
    yield tr("A key takes =."), lambda line: no_equals.sub(r"\1 = ", line)
    yield tr("In a path, write / for \\."), lambda line: re.sub(r"\\\\?", "/", line)
    yield tr("A date is year-month-day."), bare(r"\b\d\d?[-/.]\d\d?[-/.]\d{4}\b", iso)
    yield tr("A rate is a fraction."), bare(r"\d+(?:[.,]\d+)? ?%", fraction)
    yield (
        tr("A number takes no unit."),
        bare(r"[€$£] ?(?=\d)|(?<=\d) ?(?:[€$£]|EUR|euros?|ans|years|m\b)(?: ?/ ?\w+| HT)?", ""),
    )
    yield (
        tr("A number takes no spaces or marks between its thousands."),
        bare(r"(?<![\d.])[1-9]\d{0,2}(?:(?:[ ,']\d{3})+|(?:\.\d{3}){2,})(?!\d)", digits),
    )
    yield tr("The decimal mark is a point."), bare(r"(?<=\d),(?=\d)", ".")
    yield tr("Commas separate the items of a list."), bare(";", ",")
    yield tr("Yes and no are true and false."), bare(r"(?<=[= ])(?i:true|vrai|oui|yes)$", "true")
    yield tr("Yes and no are true and false."), bare(r"(?<=[= ])(?i:false|faux|non|no)$", "false")
    odd_name = re.compile(r'^(?![A-Za-z0-9_.-]+ *=)([^="\[{]+?) *=')
    yield (
        tr("A name with spaces or accents takes quotes."),
        lambda line: odd_name.sub(r'"\1" =', line),
    )
    yield (
        tr("Text takes quotes."),
        lambda line: re.sub(r'^([^=]+= *)"?((?:[^\W\d]|[./])[^"]*?)"?$', r'\1"\2"', line),
    )


def _is_valid(line: str) -> bool:
    """Alone, or as an item of a list."""
    for text in (line, f"list = [{line}]"):
        try:
            tomllib.loads(text)
        except (ValueError, RecursionError):
            continue
        return True
    return False
