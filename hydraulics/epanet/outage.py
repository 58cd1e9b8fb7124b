"""An outage followed through time, and the test of which closures need that."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from hydraulics.epanet.simulation import Conditions, Simulation
from hydraulics.epanet.snapshot import Snapshot
from hydraulics.epanet.solver import HydraulicSolution, Solver
from hydraulics.epanet.tanks import Sloshing
from hydraulics.epanet.toolkit import Code
from hydraulics.graph import parts
from hydraulics.network import Bools, Floats

_SHORTEST_STEP = 900  # seconds, unless a pattern, a control or a tank calls for less
_LARGE = 2000  # nodes; beyond, steps may be twice as long
_MOST_STEPS_AN_HOUR = 250
_NEGLIGIBLE = 2e-4  # of the demand during the outage
_LARGE_BRANCH = 0.01  # of the same
_EMPTY = 1e-6  # m³
_MOST_SWING = 20  # of a link's flow, for the moment of closing to stand for the whole outage
_MOST_REROUTED = 0.2  # of its flow, onto supplies that may stop, for the same


@dataclass(frozen=True)
class Outage:
    """demand, served: by node; the mean m³/h asked for, and the fraction of it that is met.
    dry_after: by tank, the hours until it runs empty, or infinity.
    hours: how far EPANET could follow it. The last state found stands for the rest.
    """

    demand: Floats
    served: Floats
    dry_after: Floats
    hours: float


@dataclass(frozen=True)
class Course:
    """An outage step by step: the seconds since closing, and the pressures from then on."""

    starts: list[int]
    pressures: list[Floats]
    dry_after: Floats
    hours: float


@dataclass(frozen=True)
class Baseline:
    """The hours of an outage with nothing shut.

    first_flow, least_flow, most_flow: by link, signed m³/h. carried: the mean of its size.
    least_pressure: by node. least_reserve, area: by tank, m³ and m².
    """

    outage: Outage
    first_flow: Floats
    least_flow: Floats
    most_flow: Floats
    carried: Floats
    least_pressure: Floats
    least_reserve: Floats
    area: Floats

    def is_disturbed(
        self,
        links: Sequence[int],
        dry: Bools,
        before: HydraulicSolution,
        after: HydraulicSolution,
        conditions: Conditions,
    ) -> bool:
        """Whether shutting `links` may do, in time, what the moment of closing does not show.

        A closure takes from consumers little more than the links would have carried. It is
        followed if it moves that flow onto a pump or a valve that may be switched off. Otherwise
        its effect at closing is scaled up to their greatest flow, and set against the least
        reserve of each tank and the least pressure of each node.
        """
        demand, hours = self.outage.demand, conditions.outage_hours
        total = demand.sum()
        negligible = _NEGLIGIBLE * total
        if self.carried[links].sum() <= negligible:
            return False
        is_short = self._unmet.sum() - self._unmet[dry].sum() > negligible
        if len(links) == 1 and (dry & (before.served > 0)).any() and not is_short:
            # A branch: the rest can only gain, unless tanks fill so much sooner that a pump stops.
            is_large = self.carried[links].sum() > _LARGE_BRANCH * total
            return bool(is_large and len(before.switched_flow))
        least, most = self.least_flow[links], self.most_flow[links]
        first, greatest = np.abs(self.first_flow[links]).sum(), np.maximum(most, -least).sum()
        if greatest > _MOST_SWING * first:
            return True
        rerouted = np.abs(after.switched_flow - before.switched_flow).sum()
        if np.minimum(most, -least).max() > negligible:  # the flow turns, as beside a tank
            rerouted += np.abs(after.outflow - before.outflow).sum()
        if rerouted > _MOST_REROUTED * first:
            return True
        swing = greatest / first
        drawn = np.abs(after.outflow - before.outflow) * swing * hours
        if (after.tank_hours == 0).any() or (
            drawn > self.least_reserve / 2 + negligible * hours
        ).any():
            return True
        fall = np.abs(before.pressure - after.pressure) * swing**2 + (drawn / self.area).max()
        low = np.flatnonzero((self.least_pressure - fall < conditions.required_pressure) & ~dry)
        usual = self.least_pressure[low]
        at_risk = conditions.served(usual) - conditions.served(usual - fall[low])
        return bool(demand[low] @ at_risk > negligible)

    @cached_property
    def _unmet(self) -> Floats:
        return self.outage.demand * (1 - self.outage.served)


class Follower:
    """Runs the model on from the snapshot, with its patterns, timers, controls and rules."""

    def __init__(self, simulation: Simulation, snapshot: Snapshot, solver: Solver) -> None:
        self._simulation, self._snapshot, self._solver = simulation, snapshot, solver
        self._seconds = max(round(snapshot.conditions.outage_hours * 3600), 1)
        self._demands: dict[int, Floats] = {}
        network, toolkit = snapshot.network, simulation.toolkit
        self._may_start = simulation.inflow.copy()
        self._may_start[network.ends[network.is_open & ~snapshot.can_carry]] = True
        toolkit.settimeparam(Code.EN_DURATION, snapshot.clock + self._seconds)
        shortest = _SHORTEST_STEP * (2 if len(network.node_ids) > _LARGE else 1)
        for step in (Code.EN_REPORTSTEP, Code.EN_HYDSTEP):
            toolkit.settimeparam(step, max(toolkit.gettimeparam(step), shortest))

    def may_revive(self, dry: Bools) -> Bools:
        """Of the `dry` nodes, those that an idle well or a link on a timer may yet supply."""
        if not (dry & self._may_start).any():
            return np.zeros_like(dry)
        network = self._snapshot.network
        part = parts(network, network.is_open & dry[network.ends].all(axis=1))
        return dry & np.isin(part, part[dry & self._may_start])

    def follow(self, links: Sequence[int], dry: Bools, closing: HydraulicSolution) -> Course | None:
        """None if not even the first moment has a solution.

        `closing` must be the solver's last solution, with `links` held ever since.
        """
        first = closing.pressure if closing.is_first_step else self._solver.settle(links, dry)
        return self._course(self._steps(first, dry))

    def total(self, course: Course, dry: Bools) -> Outage:
        """A node's supply is weighted by its demand at each step; with none, by time."""
        served = self._simulation.served(np.array(course.pressures))
        served[:, dry & ~self.may_revive(dry)] = 0
        share = np.diff(course.starts, append=self._seconds) / self._seconds
        demand = np.array([self._demand(start) for start in course.starts])
        asked, met = share @ demand, share @ (demand * served)
        fraction = np.divide(met, asked, out=share @ served, where=asked > 0)
        return Outage(asked, fraction, course.dry_after, course.hours)

    def baseline(self, dry: Bools) -> Baseline | None:
        """None unless the intact network can be followed to the end."""
        simulation, flows, reserves = self._simulation, [], []

        def recorded() -> Iterator[tuple[int, Floats]]:
            for step in self._steps(self._solver.settle((), dry), dry):
                flows.append(simulation.by_link(Code.EN_FLOW) * simulation.m3_per_hour)
                reserves.append(simulation.tanks.reserve())
                yield step

        with self._solver.holding(()):
            course = self._course(recorded())
            reserves.append(simulation.tanks.reserve())
        if course is None or course.hours < self._seconds / 3600:
            return None
        tanks = simulation.tanks
        return Baseline(
            outage=self.total(course, dry),
            first_flow=flows[0],
            least_flow=np.min(flows, axis=0),
            most_flow=np.max(flows, axis=0),
            carried=np.diff(course.starts, append=self._seconds) @ np.abs(flows) / self._seconds,
            least_pressure=np.min(course.pressures, axis=0),
            least_reserve=np.min(reserves, axis=0),
            area=tanks.capacity / ((tanks.highest - tanks.lowest) * tanks.metres),
        )

    def _steps(self, pressure: Floats | None, dry: Bools) -> Iterator[tuple[int, Floats]]:
        """Seconds since closing, and the pressures from then on. `_reached` is how far it got."""
        simulation, self._reached = self._simulation, 0
        sloshing = Sloshing(simulation.tanks)
        for step in count():
            if pressure is None or step > _MOST_STEPS_AN_HOUR * (1 + self._seconds / 3600):
                return
            yield self._reached, pressure
            seconds = simulation.advance(sloshing.longest_step())
            self._reached = min(self._reached + seconds, self._seconds)
            if self._reached == self._seconds:
                return
            pressure = self._next(pressure, dry)

    def _next(self, last: Floats, dry: Bools) -> Floats | None:
        """Fixed demands are tried first, while there is no sign that a node will go short."""
        simulation, demand = self._simulation, self._demand(self._reached)
        if (
            not simulation.controls.has_switches
            and simulation.is_ample(last, demand)
            and not demand[dry].any()
            and (simulation.tanks.reserve() > _EMPTY).all()
            and (pressure := simulation.solve_if_ample(lambda: None, demand)) is not None
        ):
            return pressure
        return simulation.solve_next()

    def _course(self, steps: Iterator[tuple[int, Floats]]) -> Course | None:
        tanks, starts, pressures = self._simulation.tanks, [], []
        dry_after, had_water = np.full(len(tanks), np.inf), np.zeros(len(tanks), dtype=bool)
        for start, pressure in steps:
            starts.append(start)
            pressures.append(pressure)
            has_water = tanks.reserve() > _EMPTY
            dry_after[had_water & ~has_water & np.isinf(dry_after)] = start / 3600
            had_water = has_water
        return Course(starts, pressures, dry_after, self._reached / 3600) if starts else None

    def _demand(self, since_closing: int) -> Floats:
        demands = self._simulation.demands
        second = round(self._snapshot.conditions.hour * 3600) + since_closing
        if (period := (second + demands.start) // demands.step) not in self._demands:
            self._demands[period] = demands.at(second).clip(0)
        return self._demands[period]
