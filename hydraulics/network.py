"""A water network as nodes and links."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hydraulics.message import marked

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


class NetworkError(ValueError):
    """The network cannot be used. Its `Message` says why."""


@dataclass(frozen=True)
class Network:
    """Demand is in m³/h: `demand` by node at the hour studied, `mean_demand` in all over a day.

    `ends` holds each link's two node indices. A link that is not `is_open` carries no water.
    `inflow` is what wells and plants put in at each node, besides the reservoirs and tanks that
    are `is_source`. `is_pipe` tells pipes from pumps and valves; None means that all are pipes.
    """

    node_ids: tuple[str, ...]
    demand: Floats
    mean_demand: float
    is_source: Bools
    link_ids: tuple[str, ...]
    ends: Ints
    is_open: Bools
    is_pipe: Bools | None = None
    inflow: Floats | None = None

    def __post_init__(self) -> None:
        if not self.is_source.any():
            raise NetworkError(marked("the network has no source: add a reservoir or a tank"))
        if not np.isfinite(self.demand.sum() + self.mean_demand):
            raise NetworkError(
                marked("a demand, or a factor of its pattern, is not a finite number")
            )
        if not self.demand.sum() > 0:
            raise NetworkError(
                marked("the network has no demand: give its nodes their consumption")
            )

    @property
    def pipes(self) -> Bools:
        return np.ones_like(self.is_open) if self.is_pipe is None else self.is_pipe

    @property
    def inflows(self) -> Floats:
        return np.zeros_like(self.demand) if self.inflow is None else self.inflow

    @property
    def supplies(self) -> Bools:
        """By node: a source or an inflow."""
        return self.is_source | (self.inflows > 0)

    @property
    def places(self) -> int:
        """Consumers stand at places: the nodes, followed by the links."""
        return len(self.node_ids) + len(self.link_ids)

    def by_place(self, by_node: Floats) -> Floats:
        """An amount by node, with nothing on the links."""
        return np.concatenate([by_node, np.zeros(len(self.link_ids))])
