"""A network as a sparse matrix: its connected parts, and its Laplacian."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.sparse.linalg import splu

from hydraulics.network import Bools, Floats, Ints, Network


def parts(network: Network, links: Bools) -> Ints:
    """By node, the number of the connected part that the chosen links put it in."""
    ends, nodes = network.ends[links], len(network.node_ids)
    joined = sparse.coo_array((np.ones(len(ends)), tuple(ends.T)), shape=(nodes, nodes))
    return np.asarray(connected_components(joined, directed=False)[1], dtype=np.int64)


def factorised(laplacian: sparse.csc_array) -> Callable[..., Floats]:
    """SuperLU's `solve`. The diagonal dominates, so it needs no pivoting, which is far slower."""
    options = {"SymmetricMode": True}
    return splu(laplacian, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).solve
