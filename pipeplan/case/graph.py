"""The keys of [network] that build a graph from the pipes themselves."""

from pipeplan.case.section import File, Positive, Section, Texts


class PipeGraph(Section):
    sources: Texts = ()
    """With node columns: the nodes that supply water."""
    nodes: File | None = None
    """With node columns: a table with the columns `id` and `demand` (m³ a day)."""
    daily_demand: Positive | None = None
    """With node columns and no `nodes` table: m³ a day in all, spread along the pipes."""

    @property
    def has_graph(self) -> bool:
        return bool(self.sources or self.nodes or self.daily_demand)
