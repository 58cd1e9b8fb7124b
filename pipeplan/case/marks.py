"""The marks in the comments of a case's text: what is guessed, and what assumed."""

import re
import tomllib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from pipeplan.case.text import QUOTED
from pipeplan.language import languages, marked, speaking, tr

_WORDS = {"assumed": marked("ASSUMED"), "guess": marked("GUESS")}


class Mark(NamedTuple):
    """`kind` is "assumed" or "guess". Its word stands from `start` to `end` in the text."""

    kind: str
    reason: str
    start: int
    end: int


def marks_in(text: str) -> dict[tuple[str, ...], Mark]:
    """By key. A mark starts the comment beside a key, or one of those right above it."""
    marks: dict[tuple[str, ...], Mark] = {}
    if not any(word in text.casefold() for word in _kinds()):
        return marks
    for key, comments in _commented_keys(text):
        for number, comment in enumerate(comments):
            word = re.match(r"# ?(\w+) ?:?\s*", comment[0].replace("\xa0", " "))
            if word and (kind := _kinds().get(word[1].casefold())):
                rest = [comment[0][word.end() :], *(one[0][1:] for one in comments[number + 1 :])]
                reason = " ".join(" ".join(rest).split()).lstrip(", ")
                marks[key] = Mark(kind, reason, *(comment.start() + at for at in word.span(1)))
    return marks


@cache
def _kinds() -> dict[str, str]:
    """A case's language may have changed since it was drafted."""
    kinds: dict[str, str] = {}
    for language in languages():
        with speaking(language):
            kinds |= {tr(word).casefold(): kind for kind, word in _WORDS.items()}
    return kinds


def _commented_keys(text: str) -> Iterator[tuple[tuple[str, ...], list[re.Match[str]]]]:
    """Keys, and the headings of lists, each with its comments."""
    section: tuple[str, ...] = ()
    comments: list[re.Match[str]] = []
    statement, depth = "", 0
    for token in re.finditer(rf"{QUOTED}|[^\"'#\[\]{{}}\n]+|[\s\S]", f"{text}\n"):
        if token[0].startswith("#"):
            comments.append(token)
        elif token[0] != "\n" or depth:
            statement += token[0]
            depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        elif statement := statement.strip():
            is_heading = statement.startswith("[")
            key = _names(statement.strip("[] ") if is_heading else statement)
            section = key if is_heading else section
            yield (key if is_heading else (*section, *key)), comments
            statement, comments = "", []
        elif not comments or comments[-1].end() < token.start():  # an empty line
            comments = []


def _names(statement: str) -> tuple[str, ...]:
    written = re.match(rf"(?:{QUOTED}|[^=\"'])*", statement)
    names: list[str] = []
    with suppress(tomllib.TOMLDecodeError):
        keys = tomllib.loads(f"{written and written[0]} = 0")
        while isinstance(keys, dict):
            ((name, keys),) = keys.items()
            names.append(name)
    return tuple(names)
