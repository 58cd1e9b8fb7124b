"""A bound on the heads that a closure moves, from one way round it, with nothing solved.

Shutting links leaves a surplus of water at some nodes beside them, and a lack at others. What
flows to make that good runs from higher changes of head to lower, so it forms no loop, and no link
carries more of it than the whole surplus. The losses of that much more flow, along any path, thus
bound the difference between those nodes; and no other node's head falls further than theirs.
"""

from collections import deque
from collections.abc import Collection, Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from hydraulics.network import Bools, Floats
from hydraulics.rerouting import SteadyState

_MOST_NODES = 400  # searched for a way round


class Detours:
    """Paths keep to the links that are `two_way`."""

    def __init__(self, state: SteadyState, two_way: Bools) -> None:
        links = np.flatnonzero(two_way & (state.conductance > 0))
        self._leaving: list[list[tuple[int, int]]] = [[] for _ in state.is_held]
        for link, (start, end) in zip(links.tolist(), state.ends[links].tolist(), strict=True):
            self._leaving[start].append((end, link))
            self._leaving[end].append((start, link))
        self._laws = np.c_[state.resistance, np.abs(state.flow), state.exponent].tolist()
        self.rise = _resistance_to_held(state)

    def spread(
        self, nodes: Sequence[int], shut: Collection[int], surplus: float, most: float
    ) -> float | None:
        """The most, in metres, that the changes of head at `nodes` can differ by.

        None if no short way round keeps each within `most` of the first.
        """
        loss, wanted, queue = {nodes[0]: 0.0}, set(nodes[1:]), deque(nodes[:1])
        while wanted:
            if not queue or len(loss) > _MOST_NODES:
                return None
            node = queue.popleft()
            for other, link in self._leaving[node]:
                if other in loss or link in shut:
                    continue
                resistance, flow, exponent = self._laws[link]
                more = loss[node] + resistance * ((flow + surplus) ** exponent - flow**exponent)
                if more <= most:
                    loss[other] = more
                    wanted.discard(other)
                    queue.append(other)
        return sum(sorted(loss[node] for node in nodes)[-2:])


def _resistance_to_held(state: SteadyState) -> Floats:
    """By node: no less than the metres that its head rises for each m³/h less that is drawn."""
    links, nodes = state.conductance > 0, len(state.is_held)
    places = tuple(state.ends[links].T.astype(np.int32))
    graph = sparse.csr_array((state.conductance[links], places), shape=(nodes, nodes))
    graph.data = 1 / graph.data
    held = np.flatnonzero(state.is_held)
    return np.asarray(dijkstra(graph, directed=False, indices=held, min_only=True))
