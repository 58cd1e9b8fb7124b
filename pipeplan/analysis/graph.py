"""The network as a graph, with each pipe's results on its edge."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.stages.criticality.impact import Impact

if TYPE_CHECKING:
    import networkx as nx

ENDS = ["from_node", "to_node"]


@dataclass(frozen=True)
class GraphTables:
    """`nodes` is indexed by id. `edges` has `ENDS` and an `id`; other columns are attributes."""

    nodes: pd.DataFrame
    edges: pd.DataFrame

    def to_networkx(self) -> "nx.MultiGraph[str]":
        import networkx as nx

        graph = nx.MultiGraph()
        graph.add_nodes_from(zip(self.nodes.index, _attributes(self.nodes), strict=True))
        columns = (self.edges[name] for name in (*ENDS, "id"))
        graph.add_edges_from(zip(*columns, _attributes(self.edges.drop(columns=ENDS)), strict=True))
        return graph


def network_graph(impact: Impact, pipes: pd.DataFrame) -> GraphTables:
    """`pipes` has a row for each pipe. A link with no pipe, such as a pump, is an edge too.

    Pipes that share a link follow one another along it, so that it stays a single path.
    """
    network, places = impact.losses.network, impact.places
    link = places.pipe_link[places.matched]
    bare = np.setdiff1d(np.arange(len(places.links)), link)
    rows = pipes[places.matched].drop(columns=ENDS, errors="ignore")
    for kind, with_gaps in (("integer", "Int64"), ("bool", "boolean")):
        rows = rows.astype(dict.fromkeys(rows.select_dtypes(kind), with_gaps))
    edges = rows.reset_index(drop=True).reindex(range(len(link) + len(bare)))
    link = np.r_[link, bare]
    names = pd.Series(places.links[link])
    ends = places.nodes.to_numpy()[network.ends[link]]
    along = names.groupby(link)
    place, is_last = along.cumcount(), along.cumcount(ascending=False) == 0
    joints = names + " #" + (place + 1).astype(str)
    edges = edges.assign(
        id=edges["id"].fillna(names),
        link=names,
        from_node=np.where(place == 0, ends[:, 0], names + " #" + place.astype(str)),
        to_node=np.where(is_last, ends[:, 1], joints),
        is_pipe=network.pipes[link],
        is_open=network.is_open[link],
    )
    figures = {"demand": network.demand, "inflow": network.inflows, "is_source": network.is_source}
    between = dict.fromkeys(figures, 0.0) | {"is_source": False}
    nodes = [pd.DataFrame(figures, places.nodes), pd.DataFrame(between, joints[~is_last])]
    return GraphTables(pd.concat(nodes), edges)


def pipe_graph(inventory: pd.DataFrame, pipes: pd.DataFrame) -> GraphTables:
    """For a case with no network, from the pipes' own end nodes."""
    if not set(ENDS) <= set(inventory):
        raise InputError(
            tr(
                "The case has no network to make a graph of. Set network.file, or give the pipes "
                "their lines or their node columns."
            )
        )
    edges = pipes.assign(**{end: inventory[end].to_numpy() for end in ENDS})
    edges = edges[(edges[ENDS] != "").all(axis=1)]
    return GraphTables(pd.DataFrame(index=pd.unique(edges[ENDS].to_numpy().ravel())), edges)


def _attributes(table: pd.DataFrame) -> Iterator[dict[str, Any]]:
    """Plain Python values. An empty cell is left out, as most formats have no word for it."""
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    for row in cells:
        yield {name: cell for name, cell in zip(table, row, strict=True) if cell is not None}
