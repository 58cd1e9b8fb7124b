"""A model with other pipes and other demands, solved with every demand met in full."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.snapshot import Snapshot
from hydraulics.epanet.toolkit import Code, friction_of, metres_per_length, millimetres_per_diameter
from hydraulics.network import Floats
from hydraulics.sizing.response import Flows

_STEADY = "pipeplan-steady"
_LEAST_LOSS, _LEAST_FLOW = 1e-5, 1e-3  # metres, m³/h
_PUMP_SLOPE = 2 / 3  # of its head over its flow, as on EPANET's one-point curve


class Loading(NamedTuple):
    """`growth` multiplies the demands. `fire_flow` m³/h more are drawn at `fire_node`, from 0."""

    growth: float = 1.0
    fire_node: int | None = None
    fire_flow: float = 0.0


class Loaded:
    """`diameter`, in mm, and `roughness` are by link, as last set."""

    def __init__(self, simulation: Simulation, snapshot: Snapshot, fires: Sequence[int]) -> None:
        self._simulation, self._snapshot, toolkit = simulation, snapshot, simulation.toolkit
        self._mm, self._metres = millimetres_per_diameter(toolkit), metres_per_length(toolkit)
        self.friction = friction_of(toolkit)
        self.diameter = simulation.by_link(Code.EN_DIAMETER) * self._mm
        self.roughness = simulation.by_link(Code.EN_ROUGHNESS)
        self._kind = simulation.link_kinds()
        self._multiplier = toolkit.getoption(Code.EN_DEMANDMULT)
        self._inflows = [
            (node + 1, at, toolkit.getbasedemand(node + 1, at))
            for node in np.flatnonzero(simulation.inflow).tolist()
            for at in range(1, toolkit.getnumdemands(node + 1) + 1)
            if toolkit.getbasedemand(node + 1, at) < 0
        ]
        toolkit.addpattern(_STEADY)
        self._fires = {}
        for node in dict.fromkeys(fires):
            toolkit.adddemand(node + 1, 0, _STEADY, "fire")
            self._fires[node] = toolkit.getnumdemands(node + 1)

    def lay(self, diameter: Floats, roughness: Floats) -> None:
        set_value = self._simulation.toolkit.setlinkvalue
        for link in np.flatnonzero(diameter != self.diameter).tolist():
            set_value(link + 1, Code.EN_DIAMETER, diameter[link] / self._mm)
        for link in np.flatnonzero(roughness != self.roughness).tolist():
            set_value(link + 1, Code.EN_ROUGHNESS, roughness[link])
        self.diameter, self.roughness = diameter.copy(), roughness.copy()

    def solve(self, loading: Loading) -> Flows | None:
        """None if EPANET finds no solution. Wells and plants do not grow with the demand."""
        simulation, toolkit = self._simulation, self._simulation.toolkit
        multiplier = self._multiplier * loading.growth
        toolkit.setoption(Code.EN_DEMANDMULT, multiplier)
        for node, at, base in self._inflows:
            toolkit.setbasedemand(node, at, base / loading.growth)
        for node, at in self._fires.items():
            flow = loading.fire_flow * (node == loading.fire_node)
            toolkit.setbasedemand(node + 1, at, flow / simulation.m3_per_hour / multiplier)
        pressure = simulation.solve_in_full(lambda: self._snapshot.restart(toolkit))
        return None if pressure is None else self._linearised(pressure)

    def _linearised(self, pressure: Floats) -> Flows:
        simulation, network = self._simulation, self._snapshot.network
        head = simulation.by_node(Code.EN_HEAD) * self._metres
        flow = simulation.by_link(Code.EN_FLOW) * simulation.m3_per_hour
        loss = np.abs(head[network.ends[:, 0]] - head[network.ends[:, 1]]).clip(_LEAST_LOSS)
        slope = np.where(self._kind == Code.EN_PUMP, _PUMP_SLOPE, self.friction.exponent)
        conductance = np.abs(flow).clip(_LEAST_FLOW) / (slope * loss)
        status, is_held = simulation.by_link(Code.EN_STATUS), network.is_source.copy()
        throttles = np.isin(self._kind, [Code.EN_PRV, Code.EN_PSV, Code.EN_FCV]) & (status > 1)
        is_held[network.ends[throttles & (self._kind == Code.EN_PRV), 1]] = True
        is_held[network.ends[throttles & (self._kind == Code.EN_PSV), 0]] = True
        return Flows(pressure, is_held, flow, conductance * ((status > 0) & ~throttles))


@contextmanager
def loaded(snapshot: Snapshot, fires: Sequence[int] = ()) -> Iterator[Loaded]:
    """`fires` are the nodes that may draw a fire flow."""
    with snapshot.restored() as simulation:
        yield Loaded(simulation, snapshot, fires)
