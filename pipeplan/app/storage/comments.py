"""The comments of a case's text, as the app keeps and changes them."""

import re

from pipeplan.case.marks import marks_in
from pipeplan.case.text import QUOTED
from pipeplan.language import tr


def comments_in(text: str) -> list[str]:
    return [found.rstrip() for found in re.findall(QUOTED, text) if found.startswith("#")]


def unmarked(text: str, key: tuple[str, ...]) -> str:
    """Only the mark's word changes: the rest of its comment may be the user's."""
    if not (mark := marks_in(text).get(key)):
        return text
    word = tr("was assumed") if mark.kind == "assumed" else tr("was guessed")
    return f"{text[: mark.start]}{word}{text[mark.end :]}"
