"""The keys of [network] that build a graph from the pipes themselves."""

from typing import Annotated, Any

from pydantic import BeforeValidator

from pipeplan.case.section import CaseSection, File, Positive, listed
from pipeplan.case.sections.tables import Dialect


def _as_sources(value: Any) -> Any:
    """A place, [x, y], is held as the text "(x, y)"."""
    return [
        f"({', '.join(map(str, one))})" if isinstance(one, list | tuple) else one
        for one in listed(value)
    ]


class PipeGraph(CaseSection):
    sources: Annotated[tuple[str, ...], BeforeValidator(_as_sources)] = ()
    """With no EPANET file: the nodes that supply water, or their places, as `[[x, y], [x, y]]`."""
    nodes: File | None = None
    """With no EPANET file: a table of `demand` (m³ a day), by node `id` or by point."""
    nodes_format: Dialect = Dialect()
    """How that table is written, where the file leaves it open."""
    daily_demand: Positive | None = None
    """With no `nodes` table: m³ a day in all, spread along the pipes."""

    @property
    def has_graph(self) -> bool:
        return bool(self.sources or self.nodes or self.daily_demand)
