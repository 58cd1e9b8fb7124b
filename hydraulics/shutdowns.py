"""Shutting several links at once, as for works: the valves to close, and what goes dry."""

from dataclasses import dataclass
from functools import cached_property
from heapq import heappop, heappush
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from hydraulics.isolation import Isolation
from hydraulics.network import Ints, Network


class Shutdown(NamedTuple):
    """`valves` are numbered 2 × link + end. `dry` are the segments that had water and lose it."""

    valves: list[int]
    dry: list[int]


@dataclass(frozen=True)
class Shutdowns:
    network: Network
    isolation: Isolation

    def of(self, links: Ints) -> Shutdown:
        """Two segments shut together may dry a third that neither dries alone."""
        shut = set(self.isolation.segment[len(self.network.node_ids) + links].tolist())
        border = [edge for one in shut for edge in self._neighbours[one] if edge[0] not in shut]
        dry = {segment for segment in shut if segment < self.isolation.fed}
        nearest = min((self._depth[segment] for segment in dry), default=np.inf)
        for segment, _ in border:
            if segment not in dry and segment < self.isolation.fed:
                dry |= self._stranded(segment, shut, nearest)
        return Shutdown(sorted(valve for _, valve in border), sorted(dry))

    def _stranded(self, start: int, shut: set[int], nearest: float) -> set[int]:
        """The segments joined to `start`, if no source reaches them; else none.

        A segment no further from the sources than the `nearest` shut one has a shortest path that
        avoids them all. So the search heads for the sources, and stops at the first such segment.
        """
        seen, queue = {start}, [(self._depth[start], start)]
        while queue:
            depth, segment = heappop(queue)
            if depth <= nearest:
                return set()
            for other, _ in self._neighbours[segment]:
                if other not in seen and other not in shut:
                    seen.add(other)
                    heappush(queue, (self._depth[other], other))
        return seen

    @cached_property
    def _edges(self) -> Ints:
        """Rows of (segment, segment, valve). A link that is not open is shut at its end already."""
        network, segment = self.network, self.isolation.segment
        on_link, at_node = segment[len(network.node_ids) :].repeat(2), segment[network.ends.ravel()]
        passes = np.column_stack([np.ones_like(network.is_open), network.is_open]).ravel()
        valves = np.flatnonzero(passes & (on_link != at_node))
        return np.column_stack([on_link[valves], at_node[valves], valves])

    @cached_property
    def _neighbours(self) -> list[list[tuple[int, int]]]:
        """By segment, each (segment, valve) beside it."""
        beside: list[list[tuple[int, int]]] = [[] for _ in range(self.isolation.segments)]
        for one, other, valve in self._edges.tolist():
            beside[one].append((other, valve))
            beside[other].append((one, valve))
        return beside

    @cached_property
    def _depth(self) -> list[float]:
        """By segment, the fewest valves between it and a source."""
        size, pairs = self.isolation.segments, self._edges[:, :2].astype(np.int32)
        graph = sparse.csr_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size))
        sources = np.unique(self.isolation.segment[np.flatnonzero(self.network.supplies)])
        depth = dijkstra(graph, directed=False, indices=sources, unweighted=True, min_only=True)
        return list(depth.tolist())
