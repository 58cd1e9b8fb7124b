"""How a rule picks its pipes, and how a figure is given by year."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated, TypeVar

from pydantic import Field

from pipeplan.case.section import CaseSection, Money, Texts
from pipeplan.language import marked, tr

Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]
ByYear = Money | tuple[Money, ...]


class Range(CaseSection):
    """Numbers, or years for `laid`, between two limits that are both included."""

    min: float | None = None
    """The least."""
    max: float | None = None
    """The greatest."""


Where = dict[str, Texts | Range]


class LabelledEntry(CaseSection):
    label: str = ""
    """Names it in messages and results. Default: its number, or its file and row."""


AnyEntry = TypeVar("AnyEntry", bound=LabelledEntry)


_RULES = {
    "works.force": marked("the requirement “{label}”"),
    "works.deadline": marked("the deadline “{label}”"),
    "works.exclude": marked("the exclusion “{label}”"),
    "works.roadworks": marked("the moratorium after “{label}”"),
    "works.share": marked("the share of the spend “{label}”"),
    "works.limit": marked("the limit “{label}”"),
}


def named(key: str, entries: Sequence[AnyEntry]) -> Iterator[tuple[str, AnyEntry]]:
    """The entries of the list at `key`, each with a name of its own, such as `works.force[2]`."""
    uses = Counter(entry.label for entry in entries)
    for number, entry in enumerate(entries, start=1):
        yield f"{key}[{entry.label if entry.label and uses[entry.label] == 1 else number}]", entry


def in_words(rules: str) -> str:
    """Such as the exclusion “Elm Street”, for `works.exclude[Elm Street]`. Other keys stay."""

    def words(found: re.Match[str]) -> str:
        is_named = found[1] in _RULES and not found[2].isdigit()
        return tr(_RULES[found[1]], label=found[2]) if is_named else found[0]

    return re.sub(r"([\w.]+)\[(.*?)\]", words, rules)


class Selection(LabelledEntry):
    where: Where = Field(min_length=1)
    """The pipes meant: for each column named, a list of values or `{ min = ..., max = ... }`."""
