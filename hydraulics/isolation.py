"""The demand that each closure cuts off from every source."""

from dataclasses import dataclass

import networkx as nx
import numpy as np

from hydraulics.network import SOURCE, Bools, Floats, Network


@dataclass(frozen=True)
class Isolation:
    """`cut_off` is by link. `is_fed` marks the nodes that a source reaches with nothing shut."""

    cut_off: Floats
    is_fed: Bools


def isolate(network: Network, amount: Floats) -> Isolation:
    """For each link, the total of a per-node `amount` that shutting it alone cuts off.

    Only a bridge of the graph cuts anything off, and then all that lies beyond it.
    """
    graph = network.graph()
    parent = dict(nx.bfs_predecessors(graph, SOURCE))
    beyond = [*amount.tolist(), 0.0]  # the last entry is SOURCE's
    for node in reversed(parent):
        beyond[parent[node]] += beyond[node]

    cut_off = np.zeros(len(network.link_ids))
    for one, other in nx.bridges(graph, root=SOURCE):
        links = graph[one][other]["links"]
        if len(links) == 1:
            cut_off[links[0]] = beyond[other if parent.get(other) == one else one]
    is_fed = network.is_source.copy()
    is_fed[list(parent)] = True
    return Isolation(cut_off, is_fed)
