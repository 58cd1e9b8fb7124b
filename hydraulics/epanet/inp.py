"""An EPANET input file, made safe for the toolkit.

The toolkit crashes on text that is not UTF-8 and on very long words, misreads a byte-order mark,
and writes wherever the file tells it to. So it is only ever handed a plain ASCII copy.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

from hydraulics.network import NetworkError

_LONGEST_LINE = 1000  # EPANET splits lines of 1,024 characters
_COMMENT = re.compile(rb";[^\n]*")
_SECTION = re.compile(rb"^(?=[ \t]*\[)", re.MULTILINE)
_UNUSED = (b"[TITL", b"[COOR", b"[VERT", b"[LABE", b"[BACK", b"[TAGS", b"[REPO")
_FILE_OPTION = re.compile(rb"^[ \t]*(HYDR|MAP).*", re.MULTILINE | re.IGNORECASE)
_UNSAFE_WORD = re.compile(rb'"[^"\n]*"|(?<!\S)(?:\S{101,}|[!-~]*+[^\s!-~]\S*)')
_SAFE_QUOTE = re.compile(rb'"[!-~]{1,31}"')
_ACCENTS_IN_A_WORD = re.compile(rb"[a-z][\xc0-\xff]{2}[a-z]")
_TWO_BYTE_TEXT = re.compile(rb"(?:[\x00-\x7f]|[\x81-\xfe][\x80-\xfe])*+")


@dataclass(frozen=True)
class Inp:
    """`text` keeps the file's line numbers. `words` holds the original of each alias in it."""

    text: bytes
    words: Mapping[str, str]
    guessed_encoding: str | None = None

    @classmethod
    def of(cls, content: bytes) -> "Inp":
        text = _hydraulic_part(_unmarked(content))
        unsafe = list(dict.fromkeys(_UNSAFE_WORD.findall(text)))
        if not unsafe:
            return cls(text, {})
        prefix = next(mark for n in count() if (mark := b"~%d~" % n) not in text)
        bare = list(dict.fromkeys(word.strip(b'"') for word in unsafe))
        alias = {word: prefix + b"%d" % number for number, word in enumerate(bare)}
        alias |= {word[1:-1]: word[1:-1] for word in unsafe if _SAFE_QUOTE.fullmatch(word)}
        encoding = _encoding(b" ".join(bare))
        return cls(
            _UNSAFE_WORD.sub(lambda found: b" %s " % alias[found[0].strip(b'"')], text),
            {new.decode(): old.decode(encoding) for old, new in alias.items()},
            None if encoding == "utf-8" else encoding,
        )

    def __post_init__(self) -> None:
        if found := re.search(rb"^.{%d}" % _LONGEST_LINE, self.text, re.MULTILINE):
            line = self.text.count(b"\n", 0, found.start()) + 1
            raise NetworkError(f"line {line} is too long for EPANET: split it")

    def original(self, word: str) -> str:
        return self.words.get(word, word)

    def line_number(self, line: str, section: str) -> int | None:
        """Where a line that EPANET quotes stands. Of equal lines, the last is the one at fault."""
        wanted, within, found = line.encode().split(), False, None
        for number, words in enumerate(map(bytes.split, self.text.split(b"\n")), start=1):
            if words and words[0].startswith(b"["):
                within = words[0].upper().startswith(section.encode()[:5])
            if within and words == wanted:
                found = number
        return found


def _unmarked(content: bytes) -> bytes:
    """Without a byte-order mark, padding, or carriage returns."""
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(b"\xef\xbb\xbf").rstrip(b"\0\x1a")
    return re.sub(rb"\r+\n?", b"\n", content).translate(bytes.maketrans(b"\0\v\f", b"   "))


def _hydraulic_part(text: bytes) -> bytes:
    """Comments, drawings and the names of other files are left blank."""
    sections = []
    for section in _SECTION.split(_COMMENT.sub(b"", text)):
        name = section.lstrip()[:5].upper()
        if name == b"[END]":
            break
        if name in _UNUSED or not name.startswith(b"["):
            section = b"\n" * section.count(b"\n")
        sections.append(_FILE_OPTION.sub(b"", section) if name == b"[OPTI" else section)
    if not any(map(bytes.strip, sections)):
        raise NetworkError("this is not an EPANET input file: it has no [JUNCTIONS] or [PIPES]")
    return b"".join(sections) + b"\n"


def _encoding(words: bytes) -> str:
    """Chinese takes two high bytes a character; western accents mostly stand alone."""
    paired = _TWO_BYTE_TEXT.fullmatch(words) and not _ACCENTS_IN_A_WORD.search(words)
    chinese = ["gb18030"] if paired else []
    for encoding in ("utf-8", *chinese, "cp1252"):
        try:
            words.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
