"""The [network] section."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeplan.case.section import CaseSection, DiskFile
from pipeplan.case.sections.graph import PipeGraph
from pipeplan.case.sections.tables import TableFile
from pipeplan.language import tr

_LEAST_PRESSURE_RANGE = 0.1  # EPANET's limit
_NotNegative = Annotated[float, Field(ge=0, strict=True)]


def _as_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str | Path) else value


class ValveColumns(CaseSection):
    """The file's own name for each column, where it differs."""

    link: str = "link"
    """The link, or the pipe, that the valve is on."""
    node: str = "node"
    """The node that it stands next to; or `start` or `end`."""
    id: str = "id"
    """What crews call it. Default: its link and its node."""
    status: str = "status"
    """Whether it stands open, is shut, or is stuck. Other usual headings are found too."""
    operable: str = "operable"
    """Yes or no. A valve that cannot be turned isolates nothing."""


class Valves(TableFile):
    """Isolation valves. With them a failure shuts its whole segment; without, its pipe alone."""

    columns: ValveColumns = ValveColumns()


class ConsumerColumns(CaseSection):
    """The file's own name for each column, where it differs."""

    node: str = "node"
    """The node that supplies them. A row gives this or `pipe`."""
    pipe: str = "pipe"
    """The pipe, or the link, that they are connected to."""
    kind: str = "kind"
    """Any name, such as `household`, priced under `costs.consumers`."""
    count: str = "count"
    """How many: households, premises or employees, as the kind is priced. Default: 1."""
    weight: str = "weight"
    """How much their node's demand counts in the indices. Default: 1."""


class ConsumersSection(TableFile):
    """Who is supplied where."""

    columns: ConsumerColumns = ConsumerColumns()


class NetworkSection(PipeGraph):
    """The network: an EPANET `file`, or the pipes' node columns with `sources` and a demand."""

    file: DiskFile | None = None
    """An EPANET input file."""
    link_column: str | None = None
    """The pipes' column that names each one's link in `file`. Default, and where empty: its id."""
    method: Literal["hydraulic", "connectivity"] = "hydraulic"
    """How closures are assessed in `file`. `connectivity` ignores pressure, and is far quicker."""
    hour: Literal["peak"] | Annotated[float, Field(ge=0, le=8784, strict=True)] = "peak"
    """The hour of the simulation at which pipes are shut. `peak` is that of the first day."""
    minimum_pressure: _NotNegative = 0
    """In metres, whatever the file's units. At or below it, a node gets no water."""
    required_pressure: _NotNegative = 20
    """In metres. At or above it, a node gets all that it asks for."""
    tank_hours: _NotNegative = 0.25
    """At the moment of closing, a tank that the closure drains sooner than this counts as empty."""
    follow_outages: Annotated[bool, Field(strict=True)] = True
    """Simulate each outage in which tanks may matter. `false` is quicker: tanks then last."""
    screening: Annotated[bool, Field(strict=True)] = True
    """In a model of 3,000 nodes or more, leave unsolved the closures that plainly take no pressure
    from anyone. `false` solves all."""
    valves: Annotated[Valves, BeforeValidator(_as_table)] = Valves()
    consumers: Annotated[ConsumersSection, BeforeValidator(_as_table)] = ConsumersSection()

    @model_validator(mode="after")
    def _pressures_in_order(self) -> Self:
        if self.required_pressure - self.minimum_pressure < _LEAST_PRESSURE_RANGE:
            raise ValueError(
                tr(
                    "required_pressure ({required}) must be at least {least} m above "
                    "minimum_pressure ({minimum})",
                    required=format(self.required_pressure, "g"),
                    least=_LEAST_PRESSURE_RANGE,
                    minimum=format(self.minimum_pressure, "g"),
                )
            )
        return self
