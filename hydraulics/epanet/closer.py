"""Shutting one segment: screened, or solved, or solved and followed through time."""

from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from hydraulics.epanet.outage import Baseline, Course, Follower, Outage
from hydraulics.epanet.screening import Screen
from hydraulics.epanet.series import LinksInSeries
from hydraulics.epanet.simulation import Simulation
from hydraulics.epanet.snapshot import Snapshot
from hydraulics.epanet.solver import DRAWN_DOWN, HydraulicSolution, Solver
from hydraulics.isolation import Isolation
from hydraulics.losses import ClosureStatus, Loss
from hydraulics.network import Bools, Floats


class Closure(NamedTuple):
    at_closing: Loss
    in_time: Loss
    hours_followed: float = 0.0


class Usual(NamedTuple):
    """The network with nothing shut: at the hour, through time, and its series by segment."""

    solution: HydraulicSolution
    baseline: Baseline | None
    series: dict[int, LinksInSeries]


class _Solved(NamedTuple):
    """`course` is None where the moment of closing stands for the outage."""

    solution: HydraulicSolution
    course: Course | None


class Closer:
    """No answer depends on the closures before it."""

    def __init__(
        self, simulation: Simulation, snapshot: Snapshot, isolation: Isolation, usual: Usual
    ) -> None:
        self._simulation, self._isolation, self._usual = simulation, isolation, usual
        self._solver = Solver(simulation, snapshot)
        self._follower = Follower(simulation, snapshot, self._solver)
        self._nodes, ends = len(snapshot.network.node_ids), snapshot.network.ends
        self._is_fed = isolation.is_fed[: self._nodes]
        segments = np.c_[isolation.segment[self._nodes :], isolation.segment[ends]]
        places = segments.ravel(), np.arange(len(ends)).repeat(3)
        self._links = sparse.csr_array((np.ones(segments.size), places))
        self._solve_series = lru_cache(maxsize=1)(self._solve)

    def screen(self) -> Screen | None:
        """None for a model that cannot be screened."""
        if self._simulation.controls.has_switches or not self._solver.solve([], ~self._is_fed):
            return None
        return Screen(self._simulation, self._usual.solution, self._solver.switched, ~self._is_fed)

    def close(self, segment: int, screen: Screen | None) -> Closure | None:
        """None if it does not converge."""
        links, dry = self._shut(segment)
        for estimator in (screen.far_from_harm, screen.harmless) if screen else ():
            estimate = estimator(links, dry)
            if estimate and not self._needs_following(links, dry, estimate):
                return Closure(Loss(ClosureStatus.SCREENED), Loss(ClosureStatus.SCREENED))
        if (solved := self._in_series(segment, links, dry) or self._solve(segment)) is None:
            return None
        intact, baseline, _ = self._usual
        loss = _at_closing(intact, solved.solution, dry, self._simulation.network.demand)
        if baseline is None or solved.course is None:
            return Closure(loss, loss)
        outage = self._follower.total(solved.course, dry)
        return _followed(baseline.outage, outage, dry & self._is_fed, loss)

    def _shut(self, segment: int) -> tuple[list[int], Bools]:
        """The links that are closed, and the nodes left dry."""
        first, stop = self._links.indptr[segment : segment + 2]
        links = self._links.indices[first:stop].tolist()
        return links, self._isolation.dry(segment, slice(self._nodes))

    def _solve(self, segment: int) -> _Solved | None:
        links, dry = self._shut(segment)
        with self._solver.holding(links):
            solution = self._solver.solve(links, dry, self._usual.solution.tank_hours)
            if solution is None:
                return None
            follows = self._needs_following(links, dry, solution)
            course = self._follower.follow(links, dry, solution) if follows else None
        return _Solved(solution, course)

    def _in_series(self, segment: int, links: list[int], dry: Bools) -> _Solved | None:
        """From the closure of the first link in its series. None if it is in none."""
        series = self._usual.series.get(segment)
        if series is None or (solved := self._solve_series(series.segment)) is None:
            return None
        (link,), (solution, course) = links, solved
        pressure = series.pressure(link, solution.pressure)
        served = self._simulation.served(pressure) * ~dry
        if course:
            pressures = [series.pressure(link, step) for step in course.pressures]
            course = replace(course, pressures=pressures)
        return _Solved(replace(solution, pressure=pressure, served=served), course)

    def _needs_following(self, links: list[int], dry: Bools, solution: HydraulicSolution) -> bool:
        intact, baseline, _ = self._usual
        return baseline is not None and bool(
            self._follower.may_revive(dry & self._is_fed).any()
            or baseline.is_disturbed(links, dry, intact, solution, self._simulation.conditions)
        )


def _at_closing(
    intact: HydraulicSolution, solution: HydraulicSolution, dry: Bools, demand: Floats
) -> Loss:
    drawn = solution.tank_hours[solution.tank_hours < DRAWN_DOWN * intact.tank_hours]
    status = ClosureStatus.TANK_EMPTIED if (drawn == 0).any() else ClosureStatus.SOLVED
    loss = Loss.between(status, intact.served, solution.served, dry, demand)
    return loss._replace(tank_hours=drawn.min()) if len(drawn) else loss


def _followed(usual: Outage, outage: Outage, dry: Bools, at_closing: Loss) -> Closure:
    """What the simulation shows of the tanks replaces what their first outflow foretold."""
    sooner = outage.dry_after[outage.dry_after < DRAWN_DOWN * usual.dry_after]
    if len(sooner) and at_closing.status != ClosureStatus.TANK_EMPTIED:
        at_closing = at_closing._replace(tank_hours=sooner.min())
    elif 0 < at_closing.tank_hours < outage.hours:
        at_closing = at_closing._replace(tank_hours=np.nan)
    # The graph counts all that dry nodes usually get as lost; a well or a timer may give some back.
    before = np.where(dry, 0, usual.served)
    in_time = Loss.between(
        at_closing.status, before, outage.served, np.zeros_like(dry), usual.demand
    )
    return Closure(at_closing, in_time, outage.hours)
