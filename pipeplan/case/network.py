"""The [network] section."""

from typing import Annotated, Literal

from pydantic import Field

from pipeplan.case.section import File, Positive, Section, Texts


class Network(Section):
    """The network: an EPANET `file`, or the pipes' node columns with `sources` and a demand."""

    file: File | None = None
    """An EPANET input file whose link ids are the pipes' ids."""
    hour: Literal["peak"] | Annotated[float, Field(ge=0)] = "peak"
    """The hour of the simulation at which demand is taken."""
    sources: Texts = ()
    """With node columns: the nodes that supply water."""
    nodes: File | None = None
    """With node columns: a table with the columns `id` and `demand` (m³ a day)."""
    daily_demand: Positive | None = None
    """With node columns and no `nodes` table: m³ a day in all, spread along the pipes."""
