"""The comments of a case's text, as the app keeps and changes them."""

import re
import tomllib
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from pipeplan.case.assumed import ASSUMED
from pipeplan.case.marks import marks_in
from pipeplan.case.text import QUOTED
from pipeplan.language import tr
from pipeplan.reading.drafting.draft import GUESS


def comments_in(text: str) -> list[str]:
    return [found.rstrip() for found in re.findall(QUOTED, text) if found.startswith("#")]


def assumed_word() -> str:
    """In small letters, since capitals mark the prices that `init` drafts."""
    return tr(ASSUMED).lower()


def unmarked(text: str, key: tuple[str, ...]) -> str:
    """For the key and all within it. Only a mark's word changes: the rest may be the user's."""
    while found := [mark for at, mark in marks_in(text).items() if at[: len(key)] == key]:
        word = tr("was assumed") if found[0].kind == "assumed" else tr("was guessed")
        text = f"{text[: found[0].start]}{word}{text[found[0].end :]}"
    return text


def marked_assumed(text: str, key: tuple[str, ...]) -> str:
    return text if key in marks_in(text) else _commented(text, key, assumed_word())


def marked_guess(text: str, key: tuple[str, ...], reason: str) -> str:
    """The reason for an earlier guess goes."""
    comment = tr("{mark}: {reason}", mark=tr(GUESS), reason=" ".join(reason.split()))
    return _commented(unmarked(text, key), key, comment)


def _commented(text: str, key: tuple[str, ...], comment: str) -> str:
    """Unchanged where the key has no line of its own. A comment of the user's stays, after it."""
    with suppress(TOMLKitError, tomllib.TOMLDecodeError, KeyError, AttributeError):
        holder: Any = (document := tomlkit.parse(text))
        for name in key[:-1]:
            holder = holder[name]
        item = holder[key[-1]]
        item = holder.item(key[-1]) if isinstance(item, bool) else item
        old = item.trivia.comment.lstrip("# ")
        if old.startswith(tr("was assumed")):
            comment += old.removeprefix(tr("was assumed"))
        elif old and not old.startswith(tr("was guessed")):
            comment += f"; {old}"
        item.trivia.comment_ws, item.trivia.comment = "  ", f"# {comment}"
        if tomllib.loads(new := tomlkit.dumps(document)) == tomllib.loads(text):
            return new
    return text
