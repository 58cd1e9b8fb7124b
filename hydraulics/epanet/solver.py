"""Pressure-driven demand at the moment of closing, with some links shut."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace

import numpy as np

from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.snapshot import Snapshot
from hydraulics.epanet.toolkit import Code
from hydraulics.network import Bools, Floats

DRAWN_DOWN = 0.8  # a closure draws a tank down if it lasts less than this of its usual time


@dataclass(frozen=True)
class HydraulicSolution:
    """pressure, served: by node; the fraction of its demand that it gets, or would if it had any.
    outflow, tank_hours: by tank; m³/h, and how long it would last. 0 for one taken as empty.
    switched_flow: m³/h in each link that a control, a rule or a pattern acts on.
    is_first_step: whether the toolkit is left as `Solver.settle` would leave it, to go on from.
    """

    pressure: Floats
    served: Floats
    outflow: Floats
    tank_hours: Floats
    switched_flow: Floats
    is_first_step: bool = False


class Solver:
    """Every solution starts afresh and undoes its changes, so none depends on an earlier one."""

    def __init__(self, simulation: Simulation, snapshot: Snapshot) -> None:
        self._simulation, self._snapshot = simulation, snapshot
        self._reserve = simulation.tanks.reserve()
        patterned = np.flatnonzero(simulation.by_link(Code.EN_LINKPATTERN)) + 1
        switched = sorted({*simulation.controls.links, *patterned.tolist()})
        self.switched = switched if len(simulation.tanks) else []
        self._held: set[int] = set()
        # A pressure control could act on the false pressures of a demand that cannot be met.
        self._is_ample = not simulation.controls.has_switches and self._in_full(()) is not None

    def solve(
        self, links: Sequence[int], dry: Bools, usual: Floats | None = None
    ) -> HydraulicSolution | None:
        """None if EPANET does not converge. `links` count from 0; `dry` marks nodes cut off.

        `usual` is how long each tank lasts with nothing shut. One that lasts then, and that the
        closure drains within the conditions' `tank_hours`, is taken as empty.
        """
        found = self._solve(links, dry, usual)
        if found is None and (within := dry[self._snapshot.network.ends].all(axis=1)).any():
            found = self._solve([*{*links, *np.flatnonzero(within).tolist()}], dry, usual)
            return found and replace(found, is_first_step=False)
        return found

    @contextmanager
    def holding(self, links: Sequence[int]) -> Iterator[None]:
        """Nothing reopens `links` within, and the tanks are refilled after."""
        with ExitStack() as undo:
            undo.callback(self._simulation.tanks.fill, self._snapshot.levels)
            for link in links:
                if link not in self._held:
                    self._held.add(link)
                    undo.callback(self._held.remove, link)
                    self._simulation.release(link + 1, undo)
            yield

    def restart(self, links: Sequence[int]) -> None:
        toolkit = self._simulation.toolkit
        self._snapshot.restart(toolkit)
        for link in links:
            toolkit.setlinkvalue(link + 1, Code.EN_STATUS, 0)

    def settle(self, links: Sequence[int], dry: Bools) -> Floats | None:
        """Pressures at the moment of closing. `links` must be held."""
        if self._is_ample and not self._snapshot.network.demand[dry].any():
            pressure = self._in_full(links)
            if pressure is not None:
                return pressure
        return self._simulation.solve_afresh(lambda: self.restart(links))

    def _solve(
        self, links: Sequence[int], dry: Bools, usual: Floats | None
    ) -> HydraulicSolution | None:
        tanks, least = self._simulation.tanks, self._snapshot.conditions.tank_hours
        emptied = np.zeros(len(tanks), dtype=bool)
        with self.holding(links):
            while (pressure := self.settle(links, dry)) is not None:
                outflow = tanks.outflow()
                draining = (outflow > 0) & (self._reserve > 0)
                hours = np.divide(
                    self._reserve, outflow, np.full(len(tanks), np.inf), where=draining
                )
                failing = (hours < least) & ~emptied
                if usual is None or not (failing := failing & (usual >= least)).any():
                    served = self._simulation.served(pressure) * ~dry  # closed links leak
                    hours, switched = np.where(emptied, 0, hours), self._switched_flow()
                    return HydraulicSolution(
                        pressure, served, outflow, hours, switched, not emptied.any()
                    )
                emptied |= failing
                tanks.fill(np.where(emptied, tanks.lowest, self._snapshot.levels))
        return None

    def _switched_flow(self) -> Floats:
        flow = self._simulation.toolkit.getlinkvalue
        flows = np.array([flow(link, Code.EN_FLOW) for link in self.switched])
        return flows * self._simulation.m3_per_hour

    def _in_full(self, links: Sequence[int]) -> Floats | None:
        demand = self._snapshot.network.demand
        return self._simulation.solve_if_ample(lambda: self.restart(links), demand)
