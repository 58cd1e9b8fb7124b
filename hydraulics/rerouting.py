"""Where the water goes when links are shut, estimated from one factorisation of the intact network.

With each link a conductance g, heads obey L·ΔH = inflows, where L = AᵀgA. Shutting links is like
forcing along each the current that brings its flow to nothing. That gives flows which balance at
every node. The true losses of those flows then correct the heads, by one more solution.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydraulics.graph import factorised
from hydraulics.network import Bools, Floats, Ints

_UNBALANCED = 1e-3  # m³/h that may be left with no way to go
_NO_WAY_ROUND = 1e-7


@dataclass(frozen=True)
class SteadyState:
    """Links lose resistance·|q|^exponent metres, with q in m³/h.

    ends, flow, resistance, exponent, conductance: by link. One that is closed, or that throttles,
        has a conductance of 0.
    is_held: by node, whether a source or a regulating valve holds its head.
    draws_on: by node, the one that makes up its balance: itself, or the far end of that valve.
    """

    ends: Ints
    flow: Floats
    resistance: Floats
    exponent: Floats
    conductance: Floats
    is_held: Bools
    draws_on: Ints


class FlowChange(NamedTuple):
    """Of the head by node; of the flow by link; and of what each held node has to give."""

    head: Floats
    flow: Floats
    outflow: Floats


class Rerouting:
    def __init__(self, state: SteadyState) -> None:
        self._state, nodes, links = state, len(state.is_held), len(state.flow)
        places = np.arange(links).repeat(2), state.ends.ravel()
        self._along = sparse.csr_array((np.tile([1.0, -1.0], links), places), shape=(links, nodes))
        self._leaving = self._along.T.tocsr()
        free = (~state.is_held).astype(float)
        balances = free[state.draws_on], (state.draws_on, np.arange(nodes))
        self._balances = sparse.csr_array(balances, shape=(nodes, nodes))
        matrix = self._balances @ self._leaving @ (self._along * state.conductance[:, None])
        held = sparse.diags_array(1 - free + 1e-12 * (1 + np.abs(matrix.diagonal())))
        self._solve = factorised((matrix * free + held).tocsc())
        self._taken, self._loss = -(self._leaving @ state.flow), self._losses(state.flow)

    def shutting(self, links: Ints, dry: Bools) -> FlowChange | None:
        """`dry` nodes stop drawing, and their heads mean nothing. None if the rest is cut off."""
        state, g = self._state, self._state.conductance
        units = np.zeros((len(dry), len(links) + 1))
        np.add.at(units, (state.ends[links, 0], np.arange(len(links))), -1)
        np.add.at(units, (state.ends[links, 1], np.arange(len(links))), 1)
        units[dry, -1] = self._taken[dry]
        solved, used = np.zeros_like(units), len(links) + bool(units[dry, -1].any())
        solved[:, :used] = self._solve(self._balances @ units[:, :used])
        forcing, relieved = solved[:, :-1], solved[:, -1]
        start, end = state.ends[links].T
        response = np.eye(len(links)) + g[links, None] * (forcing[start] - forcing[end])
        left, sizes, right = np.linalg.svd(response)
        inverse = right.T / np.where(sizes > _NO_WAY_ROUND, sizes, np.inf) @ left.T

        def with_links_shut(head: Floats, flow: Floats | float) -> tuple[Floats, float]:
            through = flow + g[links] * (head[start] - head[end])
            currents = -inverse @ through
            return head + forcing @ currents, np.abs(through + response @ currents).max()

        head, stuck = with_links_shut(relieved, state.flow[links])
        if stuck > _UNBALANCED + 1e-4 * np.abs(state.flow[links]).max():
            return None
        flow = g * (self._along @ head)
        flow[links] = -state.flow[links]
        driven = g * (self._losses(state.flow + flow) - self._loss)
        driven[links] = 0
        head, _ = with_links_shut(self._solve(self._balances @ (self._leaving @ driven)), 0)
        return FlowChange(head * ~dry, flow, (self._leaving @ flow) * state.is_held)

    def responses(self, flows: Ints, heads: Ints, outflows: Ints) -> Floats:
        """(nodes, all those asked for): how the flows of some links, the heads of some nodes and
        the outflows of some held nodes answer one m³/h more at each free node, with nothing shut.
        """
        flow = (self._along * self._state.conductance[:, None]).tocsr()
        head = sparse.eye_array(flow.shape[1], format="csr")
        read = sparse.vstack([flow[flows], head[heads], self._leaving[outflows] @ flow])
        read = read.toarray().T * ~self._state.is_held[:, None]
        return np.ascontiguousarray(self._balances.T @ self._solve(read, "T"))

    def _losses(self, flow: Floats) -> Floats:
        state = self._state
        return np.asarray(state.resistance * flow * np.abs(flow) ** (state.exponent - 1))
