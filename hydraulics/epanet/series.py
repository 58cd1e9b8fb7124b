"""Links in series with nothing drawn between them: shutting any one stops the flow in all.

So one solution serves them all. Only the nodes between differ, and those stand at the head of
whichever end they are still joined to.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.toolkit import Code, metres_per_length
from hydraulics.isolation import Isolation
from hydraulics.network import Bools, Floats, Ints


@dataclass(frozen=True)
class LinksInSeries:
    """Link i joins nodes i and i + 1; all count from 0. `heights` are the nodes', in metres.

    segment: that of the first link, whose closure stands for all.
    """

    segment: int
    links: list[int]
    nodes: list[int]
    heights: Floats

    def pressure(self, shut: int, solved: Floats) -> Floats:
        """With link `shut` closed, from the pressures `solved` with any of the series closed."""
        side = np.where(np.arange(len(self.nodes)) <= self.links.index(shut), 0, -1)
        pressure = solved.copy()
        pressure[self.nodes] = solved[self.nodes][side] + (self.heights[side] - self.heights)
        return pressure


def find_series(simulation: Simulation, isolation: Isolation) -> dict[int, LinksInSeries]:
    """By segment, for each that is a single link in a series."""
    network = simulation.network
    nodes, ends = len(network.node_ids), network.ends
    own = isolation.segment[nodes:]
    is_member = _is_passive(simulation) & (np.bincount(isolation.segment)[own] == 1)
    degree, members = (
        np.bincount(some.ravel(), minlength=nodes) for some in (ends, ends[is_member])
    )
    is_between = _is_idle(simulation) & (degree == 2) & (members == 2)
    heights = simulation.by_node(Code.EN_ELEVATION) * metres_per_length(simulation.toolkit)
    found = [
        LinksInSeries(int(own[links[0]]), links, path, heights[path])
        for links, path in _paths(ends, is_between)
    ]
    return {int(own[link]): series for series in found for link in series.links}


def _is_passive(simulation: Simulation) -> Bools:
    """By link: always open both ways, tight, and unknown to every control and rule."""
    network, controls = simulation.network, simulation.controls
    passive = np.isin(simulation.link_kinds(), [Code.EN_PIPE, Code.EN_TCV]) & network.is_open
    passive &= ~(network.is_source | simulation.inflow)[network.ends].any(axis=1)
    passive &= simulation.by_link(Code.EN_INITSTATUS) > 0
    for leak in (Code.EN_LEAK_AREA, Code.EN_LEAK_EXPAN):
        passive &= simulation.by_link(leak) == 0
    passive[_from_0([*controls.links, *controls.watched(Code.EN_R_LINK)])] = False
    return passive


def _is_idle(simulation: Simulation) -> Bools:
    """By node: it never draws water, and nothing acts on its pressure."""
    demands = simulation.demands
    idle = np.bincount(demands.node, demands.base != 0, demands.nodes)
    idle = (idle[: len(simulation.inflow)] == 0) & (simulation.by_node(Code.EN_EMITTER) == 0)
    idle[_from_0(simulation.controls.watched(Code.EN_R_NODE))] = False
    return np.asarray(idle)


def _from_0(numbers: Sequence[int]) -> Ints:
    return np.array(numbers, dtype=np.int64) - 1


def _paths(ends: Ints, is_between: Bools) -> list[tuple[list[int], list[int]]]:
    """The links and nodes of each longest path whose inner nodes are all `is_between`."""
    inner = is_between[ends]
    links_at: dict[int, list[int]] = defaultdict(list)
    for link, node in zip(np.nonzero(inner)[0].tolist(), ends[inner].tolist(), strict=True):
        links_at[node].append(link)
    paths, last_links = [], set()
    for first in np.flatnonzero(inner.sum(axis=1) == 1).tolist():
        if first in last_links:
            continue
        links, nodes = [first], ends[first, np.argsort(inner[first])].tolist()
        while nodes[-1] in links_at:
            links.append(sum(links_at[nodes[-1]]) - links[-1])
            nodes.append(int(ends[links[-1]].sum()) - nodes[-1])
        last_links.add(links[-1])
        paths.append((links, nodes))
    return paths
