"""How heads answer a change to one pipe, from the network linearised at a solution.

Each link is a conductance g = dq/dh, so heads obey L·ΔH = −(inflows), with L = AᵀgA. A changed pipe
keeps its own nonlinear law against the linear rest, which it sees as one resistance. That acts like
a current forced along the old pipe.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydraulics.graph import factorised
from hydraulics.network import Bools, Floats, Ints

_PROBES, _DENSE_NODES = 40, 120
_NEWTON_STEPS = 8


class Flows(NamedTuple):
    """pressure, is_held: by node. A source or a regulating valve holds a node's head.
    flow, conductance: by link, in m³/h, and in m³/h for each metre of head.
    """

    pressure: Floats
    is_held: Bools
    flow: Floats
    conductance: Floats


class Response:
    def __init__(self, ends: Ints, flows: Flows, exponent: float) -> None:
        self._ends, self._flows, self._exponent = ends, flows, exponent
        (start, end), nodes, g = ends.T, len(flows.pressure), flows.conductance
        free = ~flows.is_held
        between = -g * free[start] * free[end]
        own = np.bincount(ends.ravel(), g.repeat(2), nodes) * (1 + 1e-12) + 1e-12
        self._values = np.r_[between, between, np.where(free, own, 1)]
        self._places = np.r_[start, end, :nodes], np.r_[end, start, :nodes]

    def influence(self, nodes: Ints) -> Floats:
        """By (node, link): the rise of its head for each m³/h forced along the link."""
        unit = np.zeros((len(self._flows.pressure), len(nodes)))
        unit[nodes, np.arange(len(nodes))] = 1
        return -self._across(unit).T

    def current(self, links: Ints, ratio: Floats) -> Floats:
        """By (link, option), for a resistance `ratio` times today's. The flow becomes u·q, where
        bypass·(ratio·uⁿ − 1) + n·(1 − bypass)·(u − 1) = 0.
        """
        n, bypass = self._exponent, self._bypass[links, None]
        u = np.minimum(ratio ** (-1 / n), 1 + bypass / (n * (1 - bypass) + 1e-12))
        u = np.where(ratio < 1, u, np.minimum((1 + n / bypass) ** (1 / n) * u, 1))
        for _ in range(_NEWTON_STEPS):
            loss = bypass * ratio * u**n
            u -= (loss - bypass + n * (1 - bypass) * (u - 1)) / (n * (loss / u + 1 - bypass))
        return np.asarray(self._flows.flow[links, None] * (u - 1 - (ratio * u**n - 1) / n))

    @cached_property
    def _bypass(self) -> Floats:
        """By link, the part of a current between its ends that goes round it: 0 for a bridge.

        It is a diagonal of a projection, so many links need only a few random probes.
        """
        count, root = len(self._ends), np.sqrt(self._flows.conductance)[:, None]
        probes: Floats
        if count <= 3 * _PROBES:
            probes = np.eye(count)
        else:
            probes = np.random.default_rng(0).choice([-1, 1], (count, _PROBES)) / np.sqrt(_PROBES)
        forced = np.zeros((len(self._flows.pressure), probes.shape[1]))
        np.add.at(forced, self._ends[:, 0], root * probes)
        np.add.at(forced, self._ends[:, 1], -root * probes)
        return np.sum((probes - root * self._across(forced)) ** 2, axis=1).clip(1e-12, 1)

    def _across(self, inflows: Floats) -> Floats:
        """By link, the difference of head that each column of `inflows` makes."""
        heads = self._solver(inflows * ~self._flows.is_held[:, None])
        return np.asarray(heads[self._ends[:, 0]] - heads[self._ends[:, 1]])

    @cached_property
    def _solver(self) -> Callable[[Floats], Floats]:
        nodes = len(self._flows.pressure)
        if nodes > _DENSE_NODES:
            matrix = sparse.csc_array((self._values, self._places), shape=(nodes, nodes))
            return factorised(matrix)
        dense = np.zeros((nodes, nodes))
        np.add.at(dense, self._places, self._values)
        return np.linalg.inv(dense).__matmul__
