"""A water network as nodes and links."""

from dataclasses import dataclass

import networkx as nx
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class NetworkError(ValueError):
    """The network cannot be used. The message says why."""


@dataclass(frozen=True)
class Network:
    """Demand is in m³/h: `demand` by node at the hour studied, `mean_demand` in all over a day.

    `ends` holds each link's two node indices. A link that is not `is_open` carries no water.
    """

    node_ids: tuple[str, ...]
    demand: Floats
    mean_demand: float
    is_source: Bools
    link_ids: tuple[str, ...]
    ends: Ints
    is_open: Bools

    def __post_init__(self) -> None:
        if not self.is_source.any():
            raise NetworkError("the network has no source: add a reservoir or a tank")
        if not self.demand.sum() > 0:
            raise NetworkError("the network has no demand: give its nodes their consumption")

    def graph(self) -> nx.Graph:
        """Open links on node indices, with every source merged into the node `SOURCE`.

        An edge lists its parallel links under `links`.
        """
        node = np.where(self.is_source, SOURCE, np.arange(len(self.node_ids)))
        graph = nx.Graph()
        graph.add_nodes_from(node.tolist())
        links = np.flatnonzero(self.is_open)
        for link, (start, end) in zip(links.tolist(), node[self.ends[links]].tolist(), strict=True):
            if graph.has_edge(start, end):
                graph[start][end]["links"].append(link)
            elif start != end:
                graph.add_edge(start, end, links=[link])
        return graph


SOURCE = -1
