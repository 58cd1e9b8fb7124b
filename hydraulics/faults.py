"""What is wrong with a network before any pipe is shut, and why."""

from collections.abc import Iterator
from enum import StrEnum, auto
from typing import NamedTuple

import numpy as np

from hydraulics.graph import parts
from hydraulics.network import Bools, Floats, Ints, Network

WORTH_TELLING = 0.0005  # of the demand


class Cause(StrEnum):
    """Each with what its fault's `names` are."""

    ISLAND = auto()  # its nodes
    EMPTY_TANK = auto()  # the tanks
    SHUT_LINKS = auto()  # the links that are closed at the hour
    SMALL_INFLOW = auto()  # the nodes of the inflows
    LOW_PRESSURE = auto()  # the nodes, lowest first
    RUNS_DRY = auto()  # the tanks
    NO_SOLUTION = auto()  # the links that do not settle
    PINNED = auto()  # the same
    UNSURE_STATE = auto()
    NOT_FOLLOWED = auto()


class Fault(NamedTuple):
    """`share` is of the demand. `figure` is the lowest pressure, or the hours that a tank lasts."""

    cause: Cause
    names: tuple[str, ...] = ()
    share: float = 0.0
    figure: float = 0.0


def islands(network: Network, is_fed: Bools) -> list[Fault]:
    """The nodes that nothing links to a source, those with most demand first."""
    unfed = np.flatnonzero(~is_fed)
    if not len(unfed):
        return []
    names = _names(network.node_ids, unfed[np.argsort(-network.demand[unfed], kind="stable")])
    return [Fault(Cause.ISLAND, names, float(network.demand[unfed].sum() / network.demand.sum()))]


def shortages(
    network: Network, is_open: Bools, empty_tanks: Ints, served: Floats, pressure: Floats | None
) -> Iterator[Fault]:
    """Why demand goes unmet, from the links that are open in a solution.

    Each connected part that is short blames, in this order: an empty tank at its edge, an inflow
    that is its only supply, the closed links around it if it has none, or else its pressure.
    """
    short = network.demand * (1 - served) / network.demand.sum()
    if short.sum() <= WORTH_TELLING:
        return
    part, stocked = parts(network, is_open), network.is_source.copy()
    stocked[empty_tanks] = False
    shares: dict[Cause, float] = {}
    names: dict[Cause, list[str]] = {}
    lowest = np.inf
    for number in np.unique(part[short > 0]):
        within = part == number
        touching = within[network.ends].any(axis=1)
        tanks = np.intersect1d(network.ends[touching], empty_tanks)
        nodes = np.flatnonzero(within & (short > 0))
        if stocked[within].any() and pressure is not None:
            cause, named = Cause.LOW_PRESSURE, nodes[np.argsort(pressure[nodes])]
            lowest = min(lowest, float(pressure[nodes].min()))
            # Next to the pipe that would feed it, an empty tank is the likelier cause.
            beside = np.intersect1d(network.ends[np.isin(network.ends, nodes).any(axis=1)], tanks)
            cause, named = (Cause.EMPTY_TANK, beside) if len(beside) else (cause, named)
        elif len(tanks):
            cause, named = Cause.EMPTY_TANK, tanks
        elif network.inflows[within].any():
            cause, named = Cause.SMALL_INFLOW, np.flatnonzero(within & (network.inflows > 0))
        else:
            cause, named = Cause.SHUT_LINKS, np.flatnonzero(touching & ~is_open)
        ids = network.link_ids if cause is Cause.SHUT_LINKS else network.node_ids
        shares[cause] = shares.get(cause, 0) + float(short[within].sum())
        names.setdefault(cause, []).extend(_names(ids, named))
    for cause in sorted(shares, key=shares.__getitem__, reverse=True):
        if shares[cause] > WORTH_TELLING:
            figure = lowest if cause is Cause.LOW_PRESSURE else 0.0
            yield Fault(cause, tuple(dict.fromkeys(names[cause])), shares[cause], figure)


def _names(ids: tuple[str, ...], positions: Ints) -> tuple[str, ...]:
    return tuple(ids[at] for at in positions)
