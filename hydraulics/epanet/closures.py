"""Shutting each segment in turn, in batches that can run anywhere."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.outage import Baseline, Follower, Outage
from hydraulics.epanet.screening import Screen
from hydraulics.epanet.snapshot import Snapshot, steadied, unsettled_links
from hydraulics.epanet.solver import DRAWN_DOWN, Solution, Solver
from hydraulics.epanet.toolkit import Code
from hydraulics.faults import WORTH_TELLING, Cause, Fault, shortages
from hydraulics.inflows import graph_shortfalls
from hydraulics.isolation import Isolation
from hydraulics.losses import Loss, Shortfalls, Status
from hydraulics.network import Bools, Floats, Ints

_BATCH_NODES = 1_500_000  # nodes solved in a batch: enough to be worth a process
_BATCH_SIZES = (400, 2000)


class Closures(NamedTuple):
    """at_closing: what is lost at the hour.
    in_time, demand: what is lost over the whole outage, and each node's mean m³/h during it. None
        in a model with no tank, or one that cannot be followed even when intact.
    hours_followed: by segment; 0 where the moment of closing stands for the outage.
    faults: what is wrong with nothing shut.
    """

    at_closing: Shortfalls
    in_time: Shortfalls | None
    demand: Floats | None
    hours_followed: Floats
    faults: tuple[Fault, ...]


class Closure(NamedTuple):
    at_closing: Loss
    in_time: Loss
    hours_followed: float = 0.0


@dataclass(frozen=True)
class Batch:
    """Some segments, with all that it takes to shut them."""

    snapshot: Snapshot
    isolation: Isolation
    intact: Solution
    baseline: Baseline | None
    segments: Ints
    screens: bool


Done = list[Closure | None]
Mapper = Callable[[Callable[[Batch], Done], Sequence[Batch]], Iterable[Done]]


def close_segments(
    snapshot: Snapshot,
    isolation: Isolation,
    segments: Ints,
    mapper: Mapper = map,
    progress: Callable[[float], object] = float,
    *,
    screens: bool = False,
) -> Closures:
    """Solve the network with each of `segments` shut. `mapper` must keep the order of its tasks.

    If it `screens`, those that plainly take no pressure from anyone are left unsolved.
    """
    snapshot, network = steadied(snapshot), snapshot.network
    carrying = replace(network, is_open=snapshot.can_carry)
    by_graph = graph_shortfalls(carrying, isolation, Status.NOT_CONVERGED)
    intact, baseline, faults = _intact(snapshot, isolation)
    followed = np.zeros(isolation.segments)
    if intact is None:
        return Closures(by_graph, None, None, followed, faults)

    size = np.clip(_BATCH_NODES // len(network.node_ids), *_BATCH_SIZES)
    batches = [
        Batch(snapshot, isolation, intact, baseline, some, screens)
        for some in np.array_split(segments, -(-len(segments) // size))
    ]
    found: Done = []
    for done in mapper(close_batch, batches):
        found += done
        progress(len(found) / len(segments))
    closures = {
        segment: closure or Closure(by_graph.of(segment), by_graph.of(segment))
        for segment, closure in zip(segments.tolist(), found, strict=True)
    }
    followed[segments] = [closure.hours_followed for closure in closures.values()]
    at_closing = {segment: closure.at_closing for segment, closure in closures.items()}
    first = Shortfalls.gather(intact.served, isolation.segments, at_closing)
    if baseline is None:
        return Closures(first, None, None, followed, faults)
    in_time = {segment: closure.in_time for segment, closure in closures.items()}
    later = Shortfalls.gather(baseline.outage.served, isolation.segments, in_time)
    return Closures(first, later, baseline.outage.demand, followed, faults)


def close_batch(batch: Batch) -> Done:
    """None for a closure that does not converge."""
    snapshot, isolation, intact, baseline = (
        batch.snapshot,
        batch.isolation,
        batch.intact,
        batch.baseline,
    )
    network = snapshot.network
    nodes = len(network.node_ids)
    own, (start, end) = isolation.segment[nodes:], isolation.segment[network.ends.T]
    is_fed = isolation.is_fed[:nodes]
    closures: Done = []
    with snapshot.restored() as simulation:
        solver = Solver(simulation, snapshot)
        follower = Follower(simulation, snapshot, solver)
        screen = None
        if batch.screens and not simulation.controls.has_switches and solver.solve([], ~is_fed):
            screen = Screen(simulation, intact, solver.switched)

        def needs_following(links: list[int], dry: Bools, solution: Solution) -> bool:
            return baseline is not None and bool(
                follower.may_revive(dry & is_fed).any()
                or baseline.is_disturbed(links, dry, intact, solution, snapshot.conditions)
            )

        for segment in batch.segments.tolist():
            links = np.flatnonzero(
                (own == segment) | (start == segment) | (end == segment)
            ).tolist()
            dry = isolation.dry(segment, slice(nodes))
            estimate = screen.harmless(links, dry) if screen else None
            if estimate and not needs_following(links, dry, estimate):
                closures.append(Closure(Loss(Status.SCREENED), Loss(Status.SCREENED)))
                continue
            if (solution := solver.solve(links, dry, intact.tank_hours)) is None:
                closures.append(None)
                continue
            loss = _at_closing(intact, solution, dry, network.demand)
            outage = follower.follow(links, dry) if needs_following(links, dry, solution) else None
            if baseline and outage:
                closures.append(_followed(baseline.outage, outage, dry & is_fed, loss))
            else:
                closures.append(Closure(loss, loss))
    return closures


def _intact(
    snapshot: Snapshot, isolation: Isolation
) -> tuple[Solution | None, Baseline | None, tuple[Fault, ...]]:
    network = snapshot.network
    faults: list[Fault] = []
    dry = ~isolation.is_fed[: len(network.node_ids)]
    with snapshot.restored() as simulation:
        solver, tanks = Solver(simulation, snapshot), simulation.tanks
        if (intact := solver.solve([], dry)) is None:
            links = [network.link_ids[link - 1] for link in unsettled_links(snapshot, simulation)]
            return None, None, (Fault(Cause.NO_SOLUTION, tuple(links)),)
        is_open = simulation.by_link(Code.EN_STATUS) > 0
        empty = tanks.node[snapshot.levels <= tanks.lowest]
        faults += shortages(
            network, is_open, empty, np.where(dry, 1, intact.served), intact.pressure
        )
        follows = len(tanks) > 0 and snapshot.conditions.outage_hours > 0
        baseline = Follower(simulation, snapshot, solver).baseline(dry) if follows else None
    if snapshot.pins:
        faults.append(
            Fault(Cause.PINNED, tuple(network.link_ids[at - 1] for at, _ in snapshot.pins))
        )
    if not snapshot.converged:
        faults.append(Fault(Cause.UNSURE_STATE))
    if baseline:
        outage = baseline.outage
        more = outage.demand @ (intact.served - outage.served).clip(0) / outage.demand.sum()
        names = tuple(network.node_ids[at] for at in tanks.node[np.isfinite(outage.dry_after)])
        if names and more > WORTH_TELLING:
            faults.append(Fault(Cause.RUNS_DRY, names, float(more), float(outage.dry_after.min())))
    elif follows:
        faults.append(Fault(Cause.NOT_FOLLOWED))
    return intact, baseline, tuple(faults)


def _at_closing(intact: Solution, solution: Solution, dry: Bools, demand: Floats) -> Loss:
    drawn = solution.tank_hours[solution.tank_hours < DRAWN_DOWN * intact.tank_hours]
    status = Status.TANK_EMPTIED if (drawn == 0).any() else Status.SOLVED
    loss = Loss.between(status, intact.served, solution.served, dry, demand)
    return loss._replace(tank_hours=drawn.min()) if len(drawn) else loss


def _followed(usual: Outage, outage: Outage, dry: Bools, at_closing: Loss) -> Closure:
    """What the simulation shows of the tanks replaces what their first outflow foretold."""
    sooner = outage.dry_after[outage.dry_after < DRAWN_DOWN * usual.dry_after]
    if len(sooner) and at_closing.status != Status.TANK_EMPTIED:
        at_closing = at_closing._replace(tank_hours=sooner.min())
    elif 0 < at_closing.tank_hours < outage.hours:
        at_closing = at_closing._replace(tank_hours=np.nan)
    # The graph counts all that dry nodes usually get as lost; a well or a timer may give some back.
    before = np.where(dry, 0, usual.served)
    in_time = Loss.between(
        at_closing.status, before, outage.served, np.zeros_like(dry), usual.demand
    )
    return Closure(at_closing, in_time, outage.hours)
