"""Shutting each segment in turn, in batches that can run anywhere."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydraulics.epanet.snapshot import Snapshot
from hydraulics.epanet.solver import Solution, Solver
from hydraulics.epanet.toolkit import opened
from hydraulics.isolation import Isolation
from hydraulics.losses import Shortfalls, Status
from hydraulics.network import Floats, Ints, Network

_SMALLEST_FRACTION = 1e-3  # a node's smaller changes count in the total, but are not listed
_NOISE = 1e-7  # of total demand: less is the solver's rounding
_DRAWN_DOWN = 0.8  # a closure draws a tank down if it lasts less than this of its usual time
_BATCH_NODES = 1_500_000  # nodes solved in a batch: enough to be worth a process
_BATCH_SIZES = (400, 2000)


class Closure(NamedTuple):
    """One segment's entries in `Shortfalls`."""

    status: Status
    volume: float = 0.0
    tank_hours: float = np.nan
    node: np.ndarray = np.zeros(0, np.int32)
    fraction: np.ndarray = np.zeros(0, np.float32)


@dataclass(frozen=True)
class Batch:
    """Some segments, with all that it takes to shut them."""

    snapshot: Snapshot
    demand: Floats
    ends: Ints
    isolation: Isolation
    intact: Solution
    segments: Ints


Mapper = Callable[[Callable[[Batch], list[Closure]], Sequence[Batch]], Iterable[list[Closure]]]


def close_segments(
    snapshot: Snapshot,
    network: Network,
    isolation: Isolation,
    segments: Ints,
    mapper: Mapper = map,
    progress: Callable[[float], object] = float,
) -> Shortfalls:
    """Solve the network with each of `segments` shut. `mapper` must keep the order of its tasks."""
    nodes = len(network.node_ids)
    with opened(snapshot.inp) as toolkit:
        intact = Solver(toolkit, snapshot, network.demand).solve([], ~isolation.is_fed[:nodes])
    if intact is None:
        return Shortfalls.none(network, isolation, Status.NOT_CONVERGED)

    size = np.clip(_BATCH_NODES // nodes, *_BATCH_SIZES)
    batches = [
        Batch(snapshot, network.demand, network.ends, isolation, intact, some)
        for some in np.array_split(segments, -(-len(segments) // size))
    ]
    closures: list[Closure] = []
    for done in mapper(close_batch, batches):
        closures += done
        progress(len(closures) / len(segments))

    found = Shortfalls.none(network, isolation, Status.CONNECTIVITY)
    status, volume, hours, node, fraction = zip(*closures, strict=True)
    found.status[segments], found.volume[segments] = status, volume
    found.tank_hours[segments] = hours
    return found._replace(
        served=intact.served,
        segment=segments.astype(np.int32).repeat([len(some) for some in node]),
        node=np.concatenate(node),
        fraction=np.concatenate(fraction),
    )


def close_batch(batch: Batch) -> list[Closure]:
    nodes, isolation = len(batch.demand), batch.isolation
    own, (start, end) = isolation.segment[nodes:], isolation.segment[batch.ends.T]
    closures = []
    with opened(batch.snapshot.inp) as toolkit:
        solver = Solver(toolkit, batch.snapshot, batch.demand)
        for segment in batch.segments.tolist():
            links = np.flatnonzero((own == segment) | (start == segment) | (end == segment))
            dry = isolation.dry(segment, slice(nodes))
            solution = solver.solve(links.tolist(), dry)
            closures.append(_compared(batch, solution, dry))
    return closures


def _compared(batch: Batch, solution: Solution | None, dry: np.ndarray) -> Closure:
    if solution is None:
        return Closure(Status.NOT_CONVERGED)
    lost = np.where(dry, 0, batch.intact.served - solution.served)
    volume = float((lost * batch.demand).sum())
    listed = np.flatnonzero(np.abs(lost) >= _SMALLEST_FRACTION)
    drawn = solution.tank_hours[solution.tank_hours < _DRAWN_DOWN * batch.intact.tank_hours]
    return Closure(
        status=Status.TANK_EMPTIED if (drawn == 0).any() else Status.SOLVED,
        volume=volume if abs(volume) > _NOISE * batch.demand.sum() else 0.0,
        tank_hours=drawn.min() if len(drawn) else np.nan,
        node=listed.astype(np.int32),
        fraction=lost[listed].astype(np.float32),
    )
