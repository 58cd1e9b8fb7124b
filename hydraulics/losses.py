"""Who loses how much of their supply while each segment is shut."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from hydraulics.isolation import Isolation
from hydraulics.network import Bools, Floats, Ints, Network

SMALLEST_FRACTION = 1e-3  # a node's smaller changes count in the total, but are not listed
_NOISE = 1e-7  # of total demand: less is the solver's rounding


class ClosureStatus(IntEnum):
    """Where a closure's figures come from."""

    CONNECTIVITY = 0
    SOLVED = 1
    TANK_EMPTIED = 2
    NOT_CONVERGED = 3
    SCREENED = 4


class Loss(NamedTuple):
    """One segment's entries in `Shortfalls`."""

    status: ClosureStatus
    volume: float = 0.0
    tank_hours: float = np.nan
    node: np.ndarray = np.zeros(0, np.int32)
    fraction: np.ndarray = np.zeros(0, np.float32)

    @classmethod
    def between(
        cls, status: ClosureStatus, before: Floats, after: Floats, dry: Bools, demand: Floats
    ) -> "Loss":
        """From each node's fraction served. The graph has already counted those that are `dry`."""
        lost = np.where(dry, 0, before - after)
        volume = float(lost @ demand)
        listed = np.flatnonzero(np.abs(lost) >= SMALLEST_FRACTION)
        return cls(
            status,
            volume=volume if abs(volume) > _NOISE * demand.sum() else 0.0,
            node=listed.astype(np.int32),
            fraction=lost[listed].astype(np.float32),
        )


class Shortfalls(NamedTuple):
    """What low pressure adds to the graph's answer. Plain arrays, so that they can be stored.

    served: by node, the fraction of demand met with nothing shut.
    status, volume, tank_hours: by segment. `volume` is the m³/h lost at nodes that are not cut
        off; `tank_hours` is how long a tank that the closure draws down would last.
    segment, node, fraction: each further fraction of its demand that a node loses.
    """

    served: Floats
    status: Ints
    volume: Floats
    tank_hours: Floats
    segment: NDArray[np.int32]
    node: NDArray[np.int32]
    fraction: Floats

    @classmethod
    def gather(cls, served: Floats, segments: int, losses: Mapping[int, Loss]) -> "Shortfalls":
        """A segment that is not among `losses` has the graph's answer."""
        nothing = Loss(ClosureStatus.CONNECTIVITY)
        status, volume = np.full(segments, nothing.status), np.zeros(segments)
        hours = np.full(segments, np.nan)
        for segment, loss in losses.items():
            status[segment], volume[segment] = loss.status, loss.volume
            hours[segment] = loss.tank_hours
        listed = [nothing, *losses.values()]
        return cls(
            served=served,
            status=status,
            volume=volume,
            tank_hours=hours,
            segment=np.repeat([0, *losses], [len(one.node) for one in listed]).astype(np.int32),
            node=np.concatenate([one.node for one in listed]),
            fraction=np.concatenate([one.fraction for one in listed]),
        )

    def of(self, segment: int) -> Loss:
        rows, status = self.segment == segment, ClosureStatus(self.status[segment])
        volume, hours = self.volume[segment], self.tank_hours[segment]
        return Loss(status, volume, hours, self.node[rows], self.fraction[rows])


@dataclass(frozen=True)
class Losses:
    """Results are by segment, and count only what the intact network delivers."""

    network: Network
    isolation: Isolation
    shortfalls: Shortfalls

    @property
    def link_segment(self) -> Ints:
        return self.isolation.segment[len(self.network.node_ids) :]

    def cut_off_share(self) -> Floats:
        """The share of demand left with no path to a source."""
        demand = self.network.demand
        delivered = self.network.by_place(demand * self.shortfalls.served)
        return (self.isolation.cut_off(delivered) / demand.sum()).clip(0, 1)

    def unserved_share(self, weights: Floats | None = None) -> Floats:
        """Σ w·(delivered intact − delivered shut) / Σ w·demanded, at least 0. w is by node."""
        demand = self.network.demand
        weighted = demand if weights is None else demand * weights
        delivered = self.network.by_place(weighted * self.shortfalls.served)
        lost = self.isolation.cut_off(delivered) + self.shortfalls.volume
        return ((lost + self._matrix @ (weighted - demand)) / weighted.sum()).clip(0, 1)

    def served_share(self, weights: Floats | None = None) -> float:
        """The share of weighted demand that the intact network meets."""
        weighted = self.network.demand * (1 if weights is None else weights)
        return float(weighted @ self.shortfalls.served / weighted.sum())

    def deprived(self, count: Floats) -> Floats:
        """Of a `count` of consumers by place, how many go without. Half a supply counts half.

        Those on a link are dry when it is, and otherwise share the pressure of its two ends.
        """
        nodes, ends = len(self.network.node_ids), self.network.ends
        served, on_link = self.shortfalls.served, count[nodes:]
        served_on_link = np.where(
            self.network.is_open, served[ends].mean(axis=1), served[ends[:, 0]]
        )
        deprived = self.isolation.cut_off(count * np.r_[served, served_on_link])
        if self._matrix.nnz:
            losing = self._matrix.maximum(0)
            half, own = on_link.repeat(2) / 2, self.link_segment.repeat(2)
            deprived += losing @ (count[:nodes] + np.bincount(ends.ravel(), half, nodes))
            counted_twice = half * losing[own, ends.ravel()]
            deprived -= np.bincount(own, counted_twice, len(deprived))
        return deprived.clip(0)

    def node_loss(self, weight: Floats) -> Floats:
        """By node: the fraction of demand that it loses, summed over segments with a `weight`."""
        served = self.shortfalls.served
        return self.isolation.exposure(weight)[: len(served)] * served + weight @ self._matrix

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        found, shape = self.shortfalls, (self.isolation.segments, len(self.network.node_ids))
        return sparse.csr_array((found.fraction, (found.segment, found.node)), shape=shape)
