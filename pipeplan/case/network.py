"""The [network] section."""

from typing import Annotated, Literal

from pydantic import Field

from pipeplan.case.graph import PipeGraph
from pipeplan.case.section import File


class Network(PipeGraph):
    """The network: an EPANET `file`, or the pipes' node columns with `sources` and a demand."""

    file: File | None = None
    """An EPANET input file whose link ids are the pipes' ids."""
    hour: Literal["peak"] | Annotated[float, Field(ge=0)] = "peak"
    """The hour of the simulation at which demand is taken."""
