"""How a rule picks its pipes, and how a figure is given by year."""

from typing import Annotated

from pydantic import Field

from pipeplan.case.section import Money, Section, Texts

Fraction = Annotated[float, Field(ge=0, le=1, strict=True)]
ByYear = Money | tuple[Money, ...]


class Range(Section):
    """Numbers, or years for `laid`, between two limits that are both included."""

    min: float | None = None
    """The least."""
    max: float | None = None
    """The greatest."""


Where = dict[str, Texts | Range]


class Selection(Section):
    where: Where = Field(min_length=1)
    """The pipes meant: for each column named, a list of values or `{ min = ..., max = ... }`."""
