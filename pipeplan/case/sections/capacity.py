"""The [capacity] section."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from pipeplan.case.section import CaseSection, Positive, Texts, listed
from pipeplan.case.selection import Where

Metres = Annotated[float, Field(ge=0, le=500, strict=True)]


class Roughening(CaseSection):
    """How fast the inside of some of today's pipes grows rough. The last entry that fits counts."""

    where: Where = Field(default_factory=dict)
    """The pipes meant, as in [works]. Default: all."""
    mm_per_year: float = Field(ge=0, le=10, strict=True)
    """The growth in the height of the roughness."""


class Fire(CaseSection):
    """A fire flow on top of the demand, at each of some nodes in turn."""

    nodes: Texts = Field(min_length=1)
    """Their ids in the EPANET model."""
    flow: Positive
    """In m³/h."""
    minimum_pressure: Metres = 10
    """At that node and every node with demand, while it is drawn."""


def _as_entries(value: object) -> object:
    return [{"mm_per_year": value}] if isinstance(value, int | float) else listed(value)


class Capacity(CaseSection):
    """The pressure that the programme must hold, by larger pipes and linings. It needs EPANET."""

    minimum_pressure: Metres | None = None
    """In metres, at every node with demand, in every programme year, at `network.hour`."""
    diameters: tuple[Positive, ...] = ()
    """In mm: the sizes that a renewal may take, besides today's. It is never smaller."""
    new_roughness: Positive | None = None
    """Of a new pipe, in the model's own formula. Default: a C of 130, or its like."""
    demand_growth: float = Field(default=0, ge=0, le=0.5, strict=True)
    """A year, as a fraction. The model's demand is that of the start year."""
    roughening: Annotated[tuple[Roughening, ...], BeforeValidator(_as_entries)] = ()
    """A list, or one figure in mm a year for all. The model's roughness is the start year's."""
    fire: Annotated[tuple[Fire, ...], BeforeValidator(listed)] = ()
    exempt: Texts = ()
    """Nodes that need not hold the pressure, such as those beside a tank."""
