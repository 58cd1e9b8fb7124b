"""A model stopped at one hour of its simulation, so that every closure starts alike."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.simulation import Conditions, Simulation, simulating
from hydraulics.epanet.tanks import Sloshing
from hydraulics.epanet.toolkit import Code, Toolkit, run
from hydraulics.network import Bools, Floats, Network

_CLOSED, _OPEN = 2, 3  # EPANET's inner states; lower ones are closed only for the moment
_ROUNDS_OF_PINS = 6


class LinkState(NamedTuple):
    """The arguments of the toolkit's `setlinkvalue`."""

    link: int
    code: int
    value: float


@dataclass(frozen=True)
class Snapshot:
    """clock: the model's own time in seconds, for its timers and rules. In a model of no duration
        it stays at 0, and only the patterns move on to the hour.
    levels: by tank.
    link_states: what controls and rules have set by then.
    can_carry: by link, open then or able to open in answer to a closure.
    pins: links that keep EPANET from a solution, from 1, and whether each is held open.
    converged: whether every step on the way did.
    """

    inp: Inp
    network: Network
    conditions: Conditions
    clock: int
    levels: Floats
    link_states: tuple[LinkState, ...]
    can_carry: Bools
    converged: bool
    pins: tuple[tuple[int, bool], ...] = ()

    @contextmanager
    def restored(self) -> Iterator[Simulation]:
        with simulating(self.inp, self.network, self.conditions) as simulation:
            toolkit, second = simulation.toolkit, round(self.conditions.hour * 3600)
            start = toolkit.gettimeparam(Code.EN_PATTERNSTART)
            toolkit.settimeparam(Code.EN_PATTERNSTART, start + second - self.clock)
            for state in self.link_states:
                toolkit.setlinkvalue(*state)
            for link, is_open in self.pins:
                simulation.pin(link, is_open=is_open)
            simulation.tanks.fill(self.levels)
            yield simulation

    def restart(self, toolkit: Toolkit) -> None:
        """Reset every flow and state, with the clock at the hour and the next report still due."""
        step = toolkit.gettimeparam(Code.EN_REPORTSTEP)
        toolkit.settimeparam(Code.EN_REPORTSTEP, (self.clock // step + 1) * step)
        toolkit.initH(Code.EN_INITFLOW)
        toolkit.settimeparam(Code.EN_REPORTSTEP, step)
        toolkit.settimeparam(Code.EN_HTIME, self.clock)


def take_snapshot(inp: Inp, network: Network, conditions: Conditions) -> Snapshot:
    """Simulate the intact network up to the hour. A model of no duration keeps its first state."""
    with simulating(inp, network, conditions) as simulation:
        toolkit, controls = simulation.toolkit, simulation.controls
        has_time = toolkit.gettimeparam(Code.EN_DURATION) > 0
        clock = round(conditions.hour * 3600) * has_time
        converged = _run_to(simulation, clock if len(simulation.tanks) or controls.links else 0)
        states = tuple(state for link in controls.links for state in _link_state(toolkit, link))
        can_carry = network.is_open & _is_on(simulation)
        can_carry |= controls.can_open(len(can_carry), in_response=True)
        levels = simulation.tanks.levels()
    return Snapshot(inp, network, conditions, clock, levels, states, can_carry, converged)


def steadied(snapshot: Snapshot) -> Snapshot:
    """With the links pinned that keep the intact network from a solution, if that gives it one."""
    pins: dict[int, bool] = {}
    for _ in range(_ROUNDS_OF_PINS):
        pinned = replace(snapshot, pins=tuple(pins.items()))
        with pinned.restored() as simulation:
            if simulation.solve_afresh(lambda: snapshot.restart(simulation.toolkit)) is not None:
                return pinned
            for link in unsettled_links(snapshot, simulation):
                one_way = simulation.toolkit.getlinktype(link) in (Code.EN_CVPIPE, Code.EN_PUMP)
                pins[link] = not one_way and link not in pins
    return snapshot


def unsettled_links(snapshot: Snapshot, simulation: Simulation) -> list[int]:
    """Those whose state flaps from trial to trial; or else the one whose flow swings most."""
    states, flows = [], []
    for trials in range(40, 64):
        with simulation.options({Code.EN_TRIALS: trials}):
            snapshot.restart(simulation.toolkit)
            run(simulation.toolkit)
        states.append(simulation.by_link(Code.EN_PUMP_STATE))
        flows.append(simulation.by_link(Code.EN_FLOW))
    if (flaps := np.ptp(states, axis=0) > 0).any():
        return [int(link) + 1 for link in np.flatnonzero(flaps)]
    swing = np.nan_to_num(np.ptp(flows, axis=0))
    suspects = (swing > swing.max() / 2) & ~simulation.network.pipes
    return [int(np.argmax(swing * suspects if suspects.any() else swing)) + 1]


def _run_to(simulation: Simulation, second: int) -> bool:
    """Whether every step on the way converged."""
    toolkit = simulation.toolkit
    toolkit.settimeparam(Code.EN_DURATION, second)
    toolkit.initH(Code.EN_INITFLOW)
    converged, sloshing = simulation.solve_next() is not None, Sloshing(simulation.tanks)
    while (left := second - toolkit.gettimeparam(Code.EN_HTIME)) > 0:
        simulation.advance(min(left, sloshing.longest_step()))
        converged &= simulation.solve_next() is not None
    return converged


def _is_on(simulation: Simulation) -> Bools:
    """By link: not switched off. A check valve, or a valve with a setting, closes only itself."""
    toolkit, is_on = simulation.toolkit, np.ones(len(simulation.network.link_ids), dtype=bool)
    for link in simulation.controls.links:
        is_on[link - 1] = _link_state(toolkit, link)[-1][1:] != (Code.EN_INITSTATUS, 0)
    second = round(simulation.conditions.hour * 3600) + simulation.demands.start
    patterns = simulation.by_link(Code.EN_LINKPATTERN).astype(int)
    for pump in np.flatnonzero(patterns):
        if pump + 1 not in simulation.controls.links:
            factors = simulation.demands.factors[patterns[pump]]
            is_on[pump] = factors[second // simulation.demands.step % len(factors)] > 0
    return is_on


def _link_state(toolkit: Toolkit, link: int) -> list[LinkState]:
    kind, state = toolkit.getlinktype(link), toolkit.getlinkvalue(link, Code.EN_PUMP_STATE)
    setting = LinkState(link, Code.EN_INITSETTING, toolkit.getlinkvalue(link, Code.EN_SETTING))
    status = LinkState(link, Code.EN_INITSTATUS, float(state != _CLOSED))
    if kind == Code.EN_PUMP:
        return [setting, status]
    is_valve = kind > Code.EN_PUMP and kind != Code.EN_GPV
    return [setting if is_valve and (setting.value or state > _OPEN) else status]
