"""Telling, without EPANET, the closures that take no pressure from anyone."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.solver import DRAWN_DOWN, HydraulicSolution
from hydraulics.epanet.toolkit import Code, friction_of, metres_per_length, millimetres_per_diameter
from hydraulics.losses import SMALLEST_FRACTION
from hydraulics.margins import Gauges, Margins
from hydraulics.network import Bools, Floats
from hydraulics.rerouting import FlowChange, Rerouting, SteadyState

_CAUTION = 2.0  # every estimated change is taken to be this many times as large
_MOST_LINKS = 20
_STEADY_FLOW = 0.2  # the part of a pump's or a one-way link's flow that may change
_STEADY_HEAD = 2.0  # metres that the head may move beside a link that is throttled, or may open
_WITH_NO_DEMAND = 0.05  # the change in supply allowed at such a node
_SLOWEST = 0.01  # m/s: at rest, a pipe would have an infinite conductance
_LEAST_LOSS, _MEASURABLE_LOSS, _LEAST_FLOW = 1e-4, 0.01, 1e-3  # metres, metres, m³/h
_PUMP_SLOPE = 1.0  # of its head over its flow, as at constant power
_TIGHTEST = 30  # nodes with full pressure that are gauged one by one, like those without
_DISTRUST, _DISTRUST_OF_SWITCHED = 20.0, 4.0  # see `Gauges`
_MOST_RESPONSES = 10_000_000  # nodes × gauges


class Screen:
    """`simulation` must hold the `intact` solution, in which no source reaches the `dry` nodes."""

    def __init__(
        self, simulation: Simulation, intact: HydraulicSolution, switched: Sequence[int], dry: Bools
    ) -> None:
        self._simulation, self._intact, self._dry = simulation, intact, dry
        self._switched = np.array(switched, dtype=np.int64) - 1
        network, toolkit, tanks = simulation.network, simulation.toolkit, simulation.tanks
        kind = simulation.link_kinds()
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
        self._margins = self._find_margins()

    def far_from_harm(self, links: Sequence[int], dry: Bools) -> HydraulicSolution | None:
        """As `harmless`, but far quicker and rougher: a bound, from the closure's surroundings."""
        if not self._margins or not self._is_simple(links, dry):
            return None
        if (bound := self._margins.bound(links, dry)) is None:
            return None
        intact, tanks, switched = self._intact, len(self._intact.outflow), len(self._switched)
        own = np.abs(intact.switched_flow) * [link in links for link in self._switched.tolist()]
        return replace(
            intact,
            pressure=intact.pressure - bound.head,
            outflow=intact.outflow + bound.gauges[len(bound.gauges) - tanks :],
            switched_flow=intact.switched_flow + bound.gauges[:switched] + _CAUTION * own,
        )

    def harmless(self, links: Sequence[int], dry: Bools) -> HydraulicSolution | None:
        """A cautious estimate, if only the `dry` nodes lose anything. None where in doubt."""
        shut, intact = np.array(links, dtype=np.int64), self._intact
        if (
            not self._is_simple(links, dry)
            or (found := self._rerouting.shutting(shut, dry)) is None
        ):
            return None
        change = FlowChange(*(_CAUTION * part for part in found))
        pressure = intact.pressure + change.head
        moved = np.abs(self._simulation.served(pressure) - intact.served) > self._allowed
        outflow = intact.outflow + change.outflow[self._simulation.tanks.node]
        drains = DRAWN_DOWN * outflow > intact.outflow.clip(0) + _LEAST_FLOW
        if (moved & ~dry).any() or drains.any() or self._may_switch(change):
            return None
        switched = intact.switched_flow + change.flow[self._switched]
        return replace(intact, pressure=pressure, outflow=outflow, switched_flow=switched)

    def _is_simple(self, links: Sequence[int], dry: Bools) -> bool:
        is_plain = 0 < len(links) <= _MOST_LINKS and all(self._is_plain[link] for link in links)
        return is_plain and not (dry & self._supplies).any()

    def _find_margins(self) -> Margins | None:
        """The limits of `harmless`, as gauges: switched links come first, and tanks last."""
        intact, simulation = self._intact, self._simulation
        fall, rise = self._room()
        gauged = np.isfinite(rise)
        gauged[np.argsort(fall, kind="stable")[:_TIGHTEST]] = True
        ends, room = self._stopped
        flows = np.r_[self._switched, self._one_way]
        heads = np.r_[np.flatnonzero(gauged), ends.ravel()]
        outflows = np.r_[self._regulated, simulation.tanks.node]
        distrust = np.full(len(flows) + len(heads) + len(outflows), _DISTRUST)
        distrust[: len(self._switched)] = _DISTRUST_OF_SWITCHED
        if len(distrust) * len(fall) > _MOST_RESPONSES:
            return None
        one_way, regulated = (
            _STEADY_FLOW * np.abs(flow) + _LEAST_FLOW
            for flow in (self._state.flow[self._one_way], self._regulated_flow)
        )
        free, beside = np.full(len(self._switched), np.inf), np.tile(room + _LEAST_LOSS, 2) / 2
        drains = (intact.outflow.clip(0) + _LEAST_FLOW) / DRAWN_DOWN - intact.outflow
        gauges = Gauges(
            self._rerouting.responses(flows, heads, outflows),
            distrust=distrust,
            least=-np.r_[free, one_way, fall[gauged], beside, regulated, drains + np.inf],
            most=np.r_[free, one_way, rise[gauged], beside, regulated, drains],
        )
        elsewhere = float(np.min(fall[~gauged], initial=np.inf))
        return Margins(self._state, self._is_plain, gauges, elsewhere, _CAUTION)

    def _room(self) -> tuple[Floats, Floats]:
        """By node: the metres that its head may fall, and rise, before its supply changes."""
        conditions, pressure = self._simulation.conditions, self._intact.pressure
        less, more = (self._intact.served + sign * self._allowed for sign in (-1, 1))
        is_junction = ~self._simulation.network.is_source
        fall = np.where(is_junction & (less > 0), pressure - conditions.pressure(less), np.inf)
        may_gain = (more < 1) & ~self._dry
        return fall, np.where(may_gain, conditions.pressure(more) - pressure, np.inf)

    def _may_switch(self, change: FlowChange) -> bool:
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
