"""Telling, without EPANET, the closures that take no pressure from anyone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.solver import DRAWN_DOWN, Solution
from hydraulics.epanet.toolkit import Code, friction_of, metres_per_length, millimetres_per_diameter
from hydraulics.losses import SMALLEST_FRACTION
from hydraulics.network import Bools, Floats
from hydraulics.rerouting import Change, Rerouting, SteadyState

_CAUTION = 2.0  # every estimated change is taken to be this many times as large
_MOST_LINKS = 20
_STEADY_FLOW = 0.2  # the part of a pump's or a one-way link's flow that may change
_STEADY_HEAD = 2.0  # metres that the head may move beside a link that is throttled, or may open
_WITH_NO_DEMAND = 0.05  # the change in supply allowed at such a node
_SLOWEST = 0.01  # m/s: at rest, a pipe would have an infinite conductance
_LEAST_LOSS, _MEASURABLE_LOSS, _LEAST_FLOW = 1e-4, 0.01, 1e-3  # metres, metres, m³/h
_PUMP_SLOPE = 1.0  # of its head over its flow, as at constant power


class Screen:
    """`simulation` must hold the `intact` solution."""

    def __init__(self, simulation: Simulation, intact: Solution, switched: Sequence[int]) -> None:
        self._simulation, self._intact = simulation, intact
        self._switched = np.array(switched, dtype=np.int64) - 1
        network, toolkit, tanks = simulation.network, simulation.toolkit, simulation.tanks
        kind = np.array([toolkit.getlinktype(n + 1) for n in range(len(network.link_ids))])
        head = simulation.by_node(Code.EN_HEAD) * metres_per_length(toolkit)
        across = np.abs(head[network.ends[:, 0]] - head[network.ends[:, 1]])
        self._state = state = _steady_state(simulation, kind, across)
        self._rerouting = Rerouting(state)

        levels = tanks.levels()
        at_limit = tanks.node[(levels <= tanks.lowest) | (levels >= tanks.highest)]
        beside = np.isin(network.ends, [*at_limit, *np.flatnonzero(simulation.inflow)]).any(axis=1)
        self._is_plain = np.isin(kind, [Code.EN_PIPE, Code.EN_TCV]) & ~beside
        self._one_way = np.flatnonzero(~self._is_plain & (state.conductance > 0))
        stopped = ~self._is_plain & (state.conductance == 0) & network.is_open
        self._stopped = network.ends[stopped].T, np.minimum(across[stopped], _STEADY_HEAD)
        self._regulated = np.flatnonzero(state.draws_on != np.arange(len(head)))
        carried = np.bincount(network.ends.ravel(), np.abs(state.flow).repeat(2), len(head))
        self._regulated_flow = carried[self._regulated] / 2
        self._supplies = network.supplies | simulation.inflow | state.is_held
        self._allowed = np.where(network.demand > 0, SMALLEST_FRACTION, _WITH_NO_DEMAND)

    def harmless(self, links: Sequence[int], dry: Bools) -> Solution | None:
        """A cautious estimate, if only the `dry` nodes lose anything. None where in doubt."""
        shut, intact = np.array(links, dtype=np.int64), self._intact
        if not 0 < len(shut) <= _MOST_LINKS or not self._is_plain[shut].all():
            return None
        if (dry & self._supplies).any() or (found := self._rerouting.shutting(shut, dry)) is None:
            return None
        change = Change(*(_CAUTION * part for part in found))
        pressure = intact.pressure + change.head
        moved = np.abs(self._simulation.served(pressure) - intact.served) > self._allowed
        outflow = intact.outflow + change.outflow[self._simulation.tanks.node]
        drains = DRAWN_DOWN * outflow > intact.outflow.clip(0) + _LEAST_FLOW
        if (moved & ~dry).any() or drains.any() or self._may_switch(change):
            return None
        switched = intact.switched_flow + change.flow[self._switched]
        return replace(intact, pressure=pressure, outflow=outflow, switched_flow=switched)

    def _may_switch(self, change: Change) -> bool:
        """Whether a pump, a valve or a tank at its limit may act otherwise than it does."""
        flows = np.r_[self._state.flow[self._one_way], self._regulated_flow]
        moved = np.r_[change.flow[self._one_way], change.outflow[self._regulated]]
        ends, room = self._stopped
        return bool(
            (np.abs(moved) > _STEADY_FLOW * np.abs(flows) + _LEAST_FLOW).any()
            or (np.abs(change.head[ends]).sum(axis=0) > room + _LEAST_LOSS).any()
        )


def _steady_state(simulation: Simulation, kind: np.ndarray, across: Floats) -> SteadyState:
    """A link's resistance is read from its loss; or, where that is too small, from its size."""
    network, toolkit = simulation.network, simulation.toolkit
    friction, status = friction_of(toolkit), simulation.by_link(Code.EN_STATUS)
    flow = simulation.by_link(Code.EN_FLOW) * simulation.m3_per_hour
    throttles = np.isin(kind, [Code.EN_PRV, Code.EN_PSV, Code.EN_FCV]) & (status > 1)
    is_pump, is_pipe, size = kind == Code.EN_PUMP, network.pipes, np.abs(flow).clip(_LEAST_FLOW)
    exponent = np.where(is_pump, _PUMP_SLOPE, friction.exponent)
    resistance = across.clip(_LEAST_LOSS) / size**exponent

    diameter = simulation.by_link(Code.EN_DIAMETER) * millimetres_per_diameter(toolkit)
    roughness, length = map(simulation.by_link, (Code.EN_ROUGHNESS, Code.EN_LENGTH))
    shaped = length[is_pipe] * friction.resistance(diameter[is_pipe], roughness[is_pipe])
    known = ((across > _MEASURABLE_LOSS) & (status > 0))[is_pipe]
    if known.any():
        shaped *= np.median(resistance[is_pipe][known] / shaped[known])
        resistance[is_pipe] = np.where(known, np.maximum(resistance[is_pipe], shaped), shaped)
    size = np.maximum(size, is_pipe * _SLOWEST * 3600 * np.pi * (diameter / 2000) ** 2)
    conductance = size ** (1 - exponent) / (exponent * resistance) * ((status > 0) & ~throttles)

    is_held, draws_on = network.is_source.copy(), np.arange(len(network.node_ids))
    for valve, side in ((Code.EN_PRV, 1), (Code.EN_PSV, 0)):
        ends = network.ends[throttles & (kind == valve)]
        is_held[ends[:, side]], draws_on[ends[:, side]] = True, ends[:, 1 - side]
    return SteadyState(network.ends, flow, resistance, exponent, conductance, is_held, draws_on)
