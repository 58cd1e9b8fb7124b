"""What a failure shuts, and what that cuts off from every source. All of it takes linear time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, depth_first_order

from hydraulics.network import Bools, Floats, Ints, Network


@dataclass(frozen=True)
class Isolation:
    """Valves divide the places into segments. A failure shuts the segment that it lies in.

    segment: by place, numbered in the order of a depth-first search from the sources. Those below
        `fed` are reached with nothing shut.
    spans: rows of (segment, first, stop), sorted. Shutting the segment dries those in
        range(first, stop). Each fed segment has a row for itself.
    """

    segment: Ints
    fed: int
    spans: Ints
    valves: Bools | None

    @cached_property
    def segments(self) -> int:
        return int(self.segment.max()) + 1

    @property
    def is_fed(self) -> Bools:
        """By place."""
        return self.segment < self.fed

    def cut_off(self, amount: Floats) -> Floats:
        """For each segment, the total of an `amount` by place that shutting it dries."""
        before = np.r_[0, np.bincount(self.segment, amount, self.segments).cumsum()]
        shut, first, stop = self.spans.T
        return np.bincount(shut, before[stop] - before[first], self.segments).astype(float)

    def exposure(self, weight: Floats) -> Floats:
        """For each place, the total `weight` of the segments whose shutting dries it."""
        shut, first, stop = self.spans.T
        size = self.segments + 1
        steps = np.bincount(first, weight[shut], size) - np.bincount(stop, weight[shut], size)
        return steps.cumsum()[self.segment].clip(0)

    def dry(self, shut: int, places: slice) -> Bools:
        """Which of `places` no source reaches while a segment is shut."""
        segment = self.segment[places]
        dry = segment >= self.fed
        rows = slice(*np.searchsorted(self.spans[:, 0], [shut, shut + 1]))
        for _, first, stop in self.spans[rows].tolist():
            dry |= (segment >= first) & (segment < stop)
        return dry


def isolate(network: Network, valves: Bools | None = None) -> Isolation:
    """`valves` is by (link, end). Without it, each link can be shut alone.

    A link that is not open is taken as shut at its end node.
    """
    nodes, links = len(network.node_ids), len(network.link_ids)
    joints = np.column_stack([np.arange(links).repeat(2) + nodes, network.ends.ravel()])
    passes = np.column_stack([np.ones(links, dtype=bool), network.is_open]).ravel()
    has_valve = np.ones(2 * links, dtype=bool) if valves is None else valves.ravel()
    segments, segment = connected_components(adjacency(joints[passes & ~has_valve], network.places))

    root = segments
    supplied = np.unique(segment[:nodes][network.supplies])
    feeds = np.column_stack([np.full(len(supplied), root), supplied])
    edges = np.vstack([segment[joints[passes & has_valve]], feeds])
    order, parent = depth_first_order(adjacency(edges, segments + 1), root)
    rank = np.full(segments + 1, -1)
    rank[order] = np.arange(len(order))
    rank[rank < 0] = np.arange(len(order), segments + 1)
    spans = _spans(np.r_[0, rank[parent[order[1:]]]], rank[edges])
    return Isolation(rank[segment] - 1, len(order) - 1, spans - 1, valves)


def adjacency(edges: Ints, vertices: int) -> sparse.csr_array:
    both = np.vstack([edges, edges[:, ::-1]]).astype(np.int32)
    return sparse.csr_array((np.ones(len(both)), tuple(both.T)), shape=(vertices, vertices))


def _spans(parent: Ints, edges: Ints) -> Ints:
    """Hopcroft and Tarjan: a subtree hangs on its parent alone if no edge leads from it any higher.

    Vertices are numbered in search order from the root, 0, so a subtree is a range of them.
    """
    vertex = np.arange(len(parent))
    edges = edges[edges[:, 0] < len(parent)]
    highest = vertex.copy()
    np.minimum.at(highest, edges.max(axis=1), edges.min(axis=1))
    high, size, above = highest.tolist(), [1] * len(parent), parent.tolist()
    for child in range(len(parent) - 1, 0, -1):
        up = above[child]
        size[up] += size[child]
        if high[child] < high[up]:
            high[up] = high[child]
    hangs = (np.array(high) >= parent) & (parent > 0)
    itself = np.column_stack([vertex, vertex, vertex + 1])[1:]
    spans = np.vstack([itself, np.column_stack([parent, vertex, vertex + size])[hangs]])
    return spans[np.argsort(spans[:, 0], kind="stable")]
