"""The network in networkx."""

from typing import TYPE_CHECKING

import numpy as np

from hydraulics.network import Bools, Ints, Network

if TYPE_CHECKING:
    import networkx as nx


def simple_graph(network: Network, links: Bools) -> "nx.Graph[int]":
    """Every node, by its position, joined by the chosen links."""
    import networkx as nx

    graph = nx.empty_graph(len(network.node_ids))
    graph.add_edges_from(network.ends[links].tolist())
    return graph


def parts(network: Network, links: Bools) -> Ints:
    """By node, the number of the connected part that the chosen links put it in."""
    import networkx as nx

    part = np.zeros(len(network.node_ids), dtype=np.int64)
    for number, nodes in enumerate(nx.connected_components(simple_graph(network, links))):
        part[list(nodes)] = number
    return part
