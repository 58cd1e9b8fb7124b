"""The connected parts of a network."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hydraulics.network import Bools, Ints, Network


def parts(network: Network, links: Bools) -> Ints:
    """By node, the number of the connected part that the chosen links put it in."""
    ends, nodes = network.ends[links], len(network.node_ids)
    joined = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(nodes, nodes))
    return np.asarray(connected_components(joined, directed=False)[1], dtype=np.int64)
