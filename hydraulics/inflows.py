"""The graph's answer where a well or a plant supplies only up to its flow."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from hydraulics.isolation import Isolation, adjacency, isolate
from hydraulics.losses import ClosureStatus, Loss, Shortfalls
from hydraulics.network import Bools, Floats, Network


def graph_shortfalls(network: Network, isolation: Isolation, status: ClosureStatus) -> Shortfalls:
    """A part with no reservoir or tank shares its inflow among its nodes, by their demand."""
    nodes = len(network.node_ids)
    served, losses = isolation.is_fed[:nodes].astype(float), {}
    if network.inflows.any():
        served = _rationed(network, np.ones(network.places, dtype=bool))
        stored = isolate(replace(network, inflow=None), isolation.valves)
        strands = stored.cut_off(network.by_place(network.inflows))[stored.segment] > 0
        for segment in np.unique(isolation.segment[isolation.is_fed & (strands | ~stored.is_fed)]):
            left = _rationed(network, isolation.segment != segment)
            dry = isolation.dry(segment, slice(nodes))
            losses[int(segment)] = Loss.between(status, served, left, dry, network.demand)
    found = Shortfalls.gather(served, isolation.segments, losses)
    return found._replace(status=np.full(isolation.segments, status))


def _rationed(network: Network, in_use: Bools) -> Floats:
    """By node, the fraction of its demand met with only the places that are `in_use`."""
    nodes = len(network.node_ids)
    at_node = in_use[:nodes]
    carries = network.is_open & in_use[nodes:] & at_node[network.ends].all(axis=1)
    count, part = connected_components(adjacency(network.ends[carries], nodes))
    supply = np.bincount(part, np.where(network.is_source, np.inf, network.inflows), count)
    demand = np.bincount(part, network.demand, count)
    fraction = np.divide(supply, demand, out=(supply > 0).astype(float), where=demand > 0)
    return np.where(at_node, fraction.clip(0, 1)[part], 0)
