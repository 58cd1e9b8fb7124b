"""What a status says of a pipe or a valve, in any language of the vocabulary."""

import re
from functools import cache

from pipeplan.reading.values.words import fold, words
from pipeplan.reading.vocabulary import listed_under

_STEM = 4  # letters from which an entry also stands for the words that start with it


@cache
def _pattern(section: str, *roles: str) -> str:
    entries = [entry for role in roles for entry in listed_under(section)[role]]
    each = (" ?".join(entry.split()) + r"\b" * (len(entry) < _STEM) for entry in entries)
    return rf"\b(?:{'|'.join(each)})"


def _spaced(cell: str) -> str:
    return " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)))


def says(cell: str, section: str, *roles: str) -> bool:
    return bool(re.search(_pattern(section, *roles), _spaced(cell)))


def yes_or_no(cell: str) -> bool | None:
    answers = listed_under("yes_no")
    return True if fold(cell) in answers["yes"] else False if fold(cell) in answers["no"] else None


def is_in_service(status: str) -> bool | None:
    """None if its words do not tell. What is only intended has not happened: a main that is "to be
    abandoned", or "proposed for replacement", still carries water.
    """
    intended = _pattern("status_words", "intended", "not_yet")
    works, text = _pattern("status_words", "works"), _spaced(status)
    if re.search(rf"{intended}\w*(?: \w+)? {works}|{works}\w* {intended}\w*$", text):
        return True
    if says(status, "status_words", "out_of_service", "not_yet"):
        return False
    return True if says(status, "status_words", "in_service") else None
