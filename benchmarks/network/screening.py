"""Screened closures beside the same closures solved by EPANET, at the peak hour, on one core."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.measure import SHARED_DATA, Figure, timed
from hydraulics.epanet.closures import Closures, close_segments
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.model import read_network
from hydraulics.epanet.simulation import Conditions
from hydraulics.epanet.snapshot import take_snapshot
from hydraulics.isolation import isolate
from hydraulics.losses import ClosureStatus, Losses
from hydraulics.network import Floats

TUNED_ON, OTHERS = ("BWSN2",), ("Net6", "ky23_v", "L-TOWN", "CTOWN")
_MOST = 1000  # closures of a network


class Comparison(NamedTuple):
    """`worst` is a share of the demand, at closing or over the outage. The next two are shares of
    the `closures`.
    """

    worst: float
    screened: float
    losing_pressure: float
    closures: int
    speed_up: float


def both_ways(inp: Inp, with_valves: float = 1) -> Comparison:
    """`with_valves` is the share of the pipes' ends that have one."""
    network, hour = read_network(inp)
    snapshot = take_snapshot(inp, network, Conditions(hour))
    network = replace(network, is_open=snapshot.can_carry)
    isolation = isolate(network, np.random.default_rng(0).random(network.ends.shape) < with_valves)
    segments = np.unique(isolation.segment[len(network.node_ids) :][network.pipes])
    segments = segments[:: -(-len(segments) // _MOST)]
    (solved, slow), (screened, fast) = (
        timed(partial(close_segments, snapshot, isolation, segments, screens=screens))
        for screens in (False, True)
    )

    def shares(found: Closures) -> Floats:
        losses = [Losses(network, isolation, found.at_closing)]
        if found.in_time and found.demand is not None:
            losses.append(Losses(replace(network, demand=found.demand), isolation, found.in_time))
        return np.array([one.unserved_share()[segments] for one in losses])

    return Comparison(
        worst=float(np.abs(shares(solved) - shares(screened)).max()),
        screened=float(np.mean(screened.at_closing.status[segments] == ClosureStatus.SCREENED)),
        losing_pressure=float(np.mean(solved.at_closing.volume[segments] > 0)),
        closures=len(segments),
        speed_up=slow / fast,
    )


def measure() -> Iterator[Figure]:
    for name in (*TUNED_ON, *OTHERS):
        if (path := SHARED_DATA / "networks" / f"{name}.inp").is_file():
            found = both_ways(Inp.of(path.read_bytes()))
            yield Figure(
                f"{name}: largest error from screening",
                f"{found.worst:.4%}",
                "0.1 % of demand",
                f"{found.screened:.0%} of {found.closures:,} closures screened; "
                f"{found.speed_up:.1f} times faster",
            )
