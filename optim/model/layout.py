"""Which pipes touch, and so which of a plan's pipes make one job."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from optim.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Layout:
    """A job is one connected run of pipe, given one action in one year. It pays one set-up.

    area: by pipe. No job crosses the border of one: a named worksite, or else the whole network.
    nodes: by (pipe, 2). Pipes touch where they share one.
    reopens: whether an area may be dug in more than one year.
    longest: where worksites are formed, the most metres in a job of several pipes.
    street: by pipe, or -1. A long run keeps to its street at a junction, where it can.
    """

    area: Ints
    nodes: Ints
    reopens: bool = False
    longest: float | None = None
    street: Ints | None = None

    @classmethod
    def of_worksites(cls, worksite: Ints, ends: Ints | None = None, phasing: bool = False) -> Self:
        """`ends` is by (pipe, 2), with -1 for no node.

        A worksite with a pipe that is placed nowhere cannot be told to be in pieces, so all of
        its pipes count as touching.
        """
        ends = np.full((len(worksite), 2), -1) if ends is None else ends
        unknown = np.bincount(worksite, (ends < 0).all(axis=1))[worksite] > 0
        nodes = np.where(unknown[:, None], 0, _own_dead_ends(ends))
        local = np.unique(worksite[:, None] * (nodes.max() + 1) + nodes, return_inverse=True)[1]
        return cls(worksite, local.reshape(-1, 2), reopens=phasing)

    @classmethod
    def of_network(cls, ends: Ints, longest: float, street: Ints | None = None) -> Self:
        """Each job is a worksite of its own, drawn anywhere."""
        return cls(np.zeros(len(ends), np.int64), _own_dead_ends(ends), True, longest, street)

    @cached_property
    def incidence(self) -> sparse.csr_array:
        """By (pipe, node): how many of its ends are there."""
        pipes = np.arange(len(self.nodes)).repeat(2)
        return sparse.csr_array((np.ones(len(pipes)), (pipes, self.nodes.ravel())))

    def beside(self, pipe: int) -> list[int]:
        """The pipes that share a node with this one, itself among them."""
        starts, pipes = self._meeting
        start, end = self.nodes[pipe].tolist()
        return pipes[starts[start] : starts[start + 1]] + pipes[starts[end] : starts[end + 1]]

    def possible_joins(self, within: Bools) -> list[tuple[int, int]]:
        """Pairs of touching pipes `within`, enough for every run to be a tree of such pairs.

        Where pipes form no ring, a pipe need only join one that a walk through them meets sooner.
        """
        piece = pieces(self.nodes, self.area)
        nodes = np.bincount(np.unique(np.c_[piece.repeat(2), self.nodes.ravel()], axis=0)[:, 0])
        has_ring = (np.bincount(piece) >= nodes)[piece]
        met: dict[int, int] = {}
        for first in np.flatnonzero(within).tolist():
            walk = [] if first in met else [first]
            met.setdefault(first, len(met))
            for pipe in walk:
                for other in self.beside(pipe):
                    if other not in met:
                        met[other] = len(met)
                        walk.append(other)
        return [
            (pipe, other)
            for pipe in met
            for other in dict.fromkeys(self.beside(pipe))
            if met[other] < met[pipe] or (has_ring[pipe] and other != pipe)
        ]

    @cached_property
    def _meeting(self) -> tuple[list[int], list[int]]:
        by_node = self.incidence.tocsc()
        return by_node.indptr.tolist(), by_node.indices.tolist()

    @property
    def is_formed(self) -> bool:
        return self.longest is not None

    @cached_property
    def all_touch(self) -> Bools:
        """By area: whether its pipes all meet at one node, so that any of them make one job."""
        first = self.nodes[np.unique(self.area, return_index=True)[1]]
        hubs = first[np.unique(self.area, return_inverse=True)[1]]
        apart = [~(self.nodes == hub[:, None]).any(axis=1) for hub in hubs.T]
        return np.any([np.bincount(self.area, side) == 0 for side in apart], axis=0)

    def joined(self, pipes: Ints, visit: Ints, piece: Ints, length: Floats) -> Ints:
        """Formed jobs that touch, made one as long as they stay within `longest`.

        `visit`, `piece` and `length` follow `pipes`, as does the result.
        """
        assert self.longest is not None
        metres, leader = np.bincount(piece, length).tolist(), list(range(len(piece)))
        met: dict[tuple[int, int], list[int]] = {}

        def head(job: int) -> int:
            while leader[job] != job:
                job = leader[job]
            return job

        for ends, when, own in zip(
            self.nodes[pipes].tolist(), visit.tolist(), piece.tolist(), strict=True
        ):
            for node in ends:
                for other in met.setdefault((node, when), []):
                    one, two = head(own), head(other)
                    if one != two and metres[one] + metres[two] <= self.longest:
                        leader[one] = two
                        metres[two] += metres[one]
                met[node, when].append(own)
        return np.unique([head(job) for job in piece.tolist()], return_inverse=True)[1]


def pieces(nodes: Ints, group: Ints) -> Ints:
    """Each pipe's connected piece of its `group`, numbered from 0. `nodes` is by (pipe, 2)."""
    if not len(group):
        return np.zeros(0, dtype=np.int64)
    group = np.unique(group, return_inverse=True)[1]
    local = np.unique(group[:, None] * (nodes.max() + 1) + nodes, return_inverse=True)[1]
    start, end = local.reshape(-1, 2).T
    graph = sparse.coo_array((np.ones(len(group)), (start, end)), shape=(local.max() + 1,) * 2)
    return connected_components(graph, directed=False)[1][start].astype(np.int64)


def _own_dead_ends(ends: Ints) -> Ints:
    """A node of its own for each end that has none."""
    return np.where(ends >= 0, ends, ends.max() + 1 + np.arange(ends.size).reshape(-1, 2))
