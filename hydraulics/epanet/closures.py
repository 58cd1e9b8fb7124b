"""Shutting each segment in turn, in batches that can run anywhere."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.closer import Closer, Closure, Usual
from hydraulics.epanet.outage import Follower
from hydraulics.epanet.series import find_series
from hydraulics.epanet.snapshot import Snapshot, steadied, unsettled_links
from hydraulics.epanet.solver import Solver
from hydraulics.epanet.toolkit import Code
from hydraulics.faults import WORTH_TELLING, Cause, Fault, shortages
from hydraulics.inflows import graph_shortfalls
from hydraulics.isolation import Isolation
from hydraulics.losses import ClosureStatus, Shortfalls
from hydraulics.network import Floats, Ints

_BATCH_NODES = 1_500_000  # nodes solved in a batch: enough to be worth a process
_BATCH_SIZES = (400, 2000)
_SCREENED_BATCHES = 3  # for each worker: setting one up takes as long as screening thousands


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


@dataclass(frozen=True)
class Batch:
    """Some segments, with all that it takes to shut them."""

    snapshot: Snapshot
    isolation: Isolation
    usual: Usual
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
    workers: int = 1,
) -> Closures:
    """Solve the network with each of `segments` shut. `mapper` must keep the order of its tasks.

    If it `screens`, those that plainly take no pressure from anyone are left unsolved.
    """
    snapshot, network = steadied(snapshot), snapshot.network
    carrying = replace(network, is_open=snapshot.can_carry)
    by_graph = graph_shortfalls(carrying, isolation, ClosureStatus.NOT_CONVERGED)
    usual, faults = _intact(snapshot, isolation)
    followed = np.zeros(isolation.segments)
    if usual is None:
        return Closures(by_graph, None, None, followed, faults)

    intact, baseline = usual.solution, usual.baseline
    hands = -(-len(segments) // int(np.clip(_BATCH_NODES // len(network.node_ids), *_BATCH_SIZES)))
    if screens:
        hands = min(hands, _SCREENED_BATCHES * workers)
    dealt = _dealt(segments, usual, hands)
    batches = [Batch(snapshot, isolation, usual, some, screens) for some in dealt]
    found: Done = []
    for done in mapper(close_batch, batches):
        found += done
        progress(len(found) / len(segments))
    closures = {
        segment: closure or Closure(by_graph.of(segment), by_graph.of(segment))
        for segment, closure in zip(np.concatenate(dealt).tolist(), found, strict=True)
    }
    closures = {segment: closures[segment] for segment in segments.tolist()}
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
    with batch.snapshot.restored() as simulation:
        closer = Closer(simulation, batch.snapshot, batch.isolation, batch.usual)
        screen = closer.screen() if batch.screens else None
        return [closer.close(segment, screen) for segment in batch.segments.tolist()]


def _dealt(segments: Ints, usual: Usual, hands: int) -> list[Ints]:
    """Dealt out like cards, since slow closures lie side by side. A series stays together."""
    series = usual.series
    leads = [series[one].segment if one in series else one for one in segments.tolist()]
    _, group = np.unique(leads, return_inverse=True)
    order = np.argsort(group, kind="stable")
    dealt = [segments[order[group[order] % hands == hand]] for hand in range(hands)]
    return [some for some in dealt if len(some)]


def _intact(snapshot: Snapshot, isolation: Isolation) -> tuple[Usual | None, tuple[Fault, ...]]:
    network = snapshot.network
    faults: list[Fault] = []
    dry = ~isolation.is_fed[: len(network.node_ids)]
    with snapshot.restored() as simulation:
        solver, tanks = Solver(simulation, snapshot), simulation.tanks
        if (intact := solver.solve([], dry)) is None:
            links = [network.link_ids[link - 1] for link in unsettled_links(snapshot, simulation)]
            return None, (Fault(Cause.NO_SOLUTION, tuple(links)),)
        is_open = simulation.by_link(Code.EN_STATUS) > 0
        empty = tanks.node[snapshot.levels <= tanks.lowest]
        faults += shortages(
            network, is_open, empty, np.where(dry, 1, intact.served), intact.pressure
        )
        follows = len(tanks) > 0 and snapshot.conditions.outage_hours > 0
        baseline = Follower(simulation, snapshot, solver).baseline(dry) if follows else None
        series = find_series(simulation, isolation)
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
    return Usual(intact, baseline, series), tuple(faults)
