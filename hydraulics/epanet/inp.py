"""An EPANET input file, made safe for the toolkit.

The toolkit crashes on text that is not UTF-8 and on very long words, misreads a byte-order mark,
and writes wherever the file tells it to. So it is only ever handed a plain ASCII copy.
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from itertools import count

from hydraulics.epanet.encoding import guess_encoding
from hydraulics.epanet.legacy import modernised, section_name
from hydraulics.message import marked
from hydraulics.network import NetworkError

_LONGEST_LINE = 1000  # EPANET splits lines of 1,024 characters
_COMMENT = re.compile(rb";[^\n]*")
_SECTION = re.compile(rb"^(?=[ \t]*\[)", re.MULTILINE)
_UNUSED: tuple[bytes, ...] = (b"[TITL", b"[COOR", b"[VERT", b"[LABE", b"[BACK", b"[TAGS", b"[REPO")
_UNUSED += (b"[ENER", b"[QUAL", b"[SOUR", b"[REAC", b"[MIXI")
_UNUSED_OPTION = re.compile(rb"^[ \t]*(HYDR|MAP|QUAL).*", re.MULTILINE | re.IGNORECASE)
_UNSAFE_WORD = re.compile(rb'"[^"\n]*"|(?<!\S)(?:\S{101,}|[!-~]*+[^\s!-~]\S*)')
_PLAIN = bytes(range(ord(" "), ord("~") + 1)).replace(b'"', b"\t\n")
_SAFE_QUOTE = re.compile(rb'"[!-~]{1,31}"')
# With EPANET's least gradient of 1e-7, idle pipes beside closed ones make the system singular.
_OWN_OPTIONS = b"\n[OPTIONS]\nRQTOL 1e-5\n"


@dataclass(frozen=True)
class Inp:
    """`text` keeps the file's line numbers. `words` holds the original of each alias in it."""

    text: bytes
    words: Mapping[str, str]
    guessed_encoding: str | None = None

    @classmethod
    def of(cls, content: bytes, known_ids: Collection[str] = ()) -> "Inp":
        """`known_ids` are ids that the file should hold, which can show its code page."""
        text = b"".join(_hydraulic_part(_unmarked(content)))
        is_plain = not text.translate(None, _PLAIN) and max(map(len, text.split())) <= 100
        words = [] if is_plain else _UNSAFE_WORD.findall(text)
        unsafe = [word for word in dict.fromkeys(words) if word != b'""']
        prefix = next(mark for n in count() if (mark := b"~%d~" % n) not in text)
        bare = list(dict.fromkeys(word.strip(b'"') for word in unsafe))
        alias = {word: prefix + b"%d" % number for number, word in enumerate(bare)}
        alias |= {word[1:-1]: word[1:-1] for word in unsafe if _SAFE_QUOTE.fullmatch(word)}
        alias[b""] = b'""'
        encoding = guess_encoding(bare, known_ids)
        if words:
            text = _UNSAFE_WORD.sub(lambda found: b" %s " % alias[found[0].strip(b'"')], text)
        return cls(
            b"".join(modernised(_SECTION.split(text))) + _OWN_OPTIONS,
            {new.decode(): old.decode(encoding) for old, new in alias.items() if old},
            None if encoding == "utf-8" else encoding,
        )

    def __post_init__(self) -> None:
        if found := re.search(rb"^.{%d}" % _LONGEST_LINE, self.text, re.MULTILINE):
            line = self.text.count(b"\n", 0, found.start()) + 1
            raise NetworkError(marked("line {line} is too long for EPANET: split it", line=line))

    def original(self, word: str) -> str:
        return self.words.get(word, word)

    def with_closed(self, links: Collection[str]) -> "Inp":
        """With these links, by their ids in the file, closed from the start."""
        alias = {original: word for word, original in self.words.items()}
        lines = "".join(f"{alias.get(link, link)} Closed\n" for link in links)
        return replace(self, text=self.text + b"\n[STATUS]\n" + lines.encode())

    def opening_controls(self) -> set[int]:
        """The controls, from 1, that say OPEN. The toolkit does not tell for every valve."""
        lines = self._lines(b"[CONT")
        return {at + 1 for at, words in enumerate(lines) if words[2].upper().startswith(b"OPEN")}

    def may_switch_links(self) -> bool:
        """With no control, rule or pump, every link stays as the file sets it."""
        return bool(self._lines(b"[CONT", b"[RULE", b"[PUMP"))

    def _lines(self, *names: bytes) -> list[list[bytes]]:
        sections = (part for part in _SECTION.split(self.text) if section_name(part) in names)
        return [
            words for part in sections for words in map(bytes.split, part.split(b"\n")[1:]) if words
        ]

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


def _hydraulic_part(text: bytes) -> list[bytes]:
    """By section. Comments, drawings, energy, quality and other files' names are left blank."""
    sections = []
    for section in _SECTION.split(_COMMENT.sub(b"", text)):
        name = section_name(section)
        if name == b"[END]":
            break
        if name in _UNUSED or not name.startswith(b"["):
            section = b"\n" * section.count(b"\n")
        sections.append(_UNUSED_OPTION.sub(b"", section) if name == b"[OPTI" else section)
    if not any(map(bytes.strip, sections)):
        raise NetworkError(
            marked("this is not an EPANET input file: it has no [JUNCTIONS] or [PIPES]")
        )
    return sections
