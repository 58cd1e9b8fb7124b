"""Going down a list of lots, and taking each that still fits."""

from operator import le, sub
from typing import Protocol

import numpy as np

from optim.arrays import Floats, Ints
from optim.greedy.capacities import Capacities
from optim.greedy.groups import Groups
from optim.greedy.lots import Lots
from optim.model.problem import DEFERRED

_FIRST_STRETCH = 10  # lots of each list


class Fitter(Protocol):
    """For lots whose needs depend on what was taken before. The list has the least they can be."""

    def needs(self, lot: int, room: list[float]) -> list[float] | None:
        """By ceiling, as things now stand. None where the lot is to be passed over."""

    def take(self) -> None:
        """The lot last asked about is taken."""


def go_down(
    lots: Lots,
    capacities: Capacities,
    *,
    least_metres: Floats | None = None,
    fitter: Fitter | None = None,
) -> Ints:
    """By lot, its year or `DEFERRED`. What they need is taken out of `capacities`.

    Each goes to the year in which it gains most, among those with room, or else to its lead's. One
    that gains nothing is taken only while the year is short of its `least_metres`.

    Room only shrinks. So all lists go forward together, a stretch at a time, and the years that no
    longer suit a lot are struck out for the whole stretch at once.
    """
    taken = [DEFERRED] * len(lots.plan)
    room = capacities.room()[:, lots.years].copy()
    plans, years, ceilings = room.shape
    short = np.zeros((plans, years)) + (0 if least_metres is None else least_metres[lots.years])
    carried = np.flatnonzero(capacities.cumulative).tolist() if years > 1 else []
    for stretch in _stretches(lots.plan):
        lot, year = _offers(lots, stretch, room, short)
        if not len(lot):
            continue
        slot = lots.plan[lot] * years + year
        left, wanted = room.reshape(plans * years, -1).tolist(), short.ravel().tolist()
        slots, uses = [], []
        columns = lot, lots.lead[lot], year, slot, lots.gain[year, lot] > 0, lots.length[lot]
        needs = zip(*lots.needs[year, :, lot].T.tolist(), strict=True)
        for one, lead, when, at, gains, metres, need in zip(
            *(column.tolist() for column in columns), needs, strict=True
        ):
            if taken[one] != DEFERRED or (one != lead and taken[lead] != when):
                continue
            if not (gains or wanted[at] > 0) or not all(map(le, need, left[at])):
                continue
            if fitter:
                need = fitter.needs(one, left[at])
                if need is None or not all(map(le, need, left[at])):
                    continue
                fitter.take()
            taken[one], left[at] = when, list(map(sub, left[at], need))
            wanted[at] -= metres
            slots.append(at)
            uses.extend(need)
            for ceiling in carried:
                for later in left[at + 1 : at - when + years]:
                    later[ceiling] -= need[ceiling]
                for earlier in left[at - when : at]:
                    earlier[ceiling] = min(earlier[ceiling], left[at][ceiling])
        room, short = np.reshape(left, room.shape), np.reshape(wanted, short.shape)
        where = np.divmod(np.array(slots, dtype=np.int64), years)
        np.add.at(capacities.used[:, lots.years], where, np.reshape(uses, (-1, ceilings)))
    chosen = np.array(taken, dtype=np.int64)
    return np.where(chosen == DEFERRED, DEFERRED, chosen + lots.years.start)


def _stretches(plan: Ints) -> list[Ints]:
    """The first lots of every list, then the next, in ever longer stretches."""
    lists = Groups.of(plan)
    rank = np.arange(len(plan)) - lists.starts[lists.number]
    stretch = (2 * np.log2(1 + rank // _FIRST_STRETCH)).astype(np.uint8)
    return np.split(np.argsort(stretch, kind="stable"), np.bincount(stretch).cumsum()[:-1])


def _offers(lots: Lots, some: Ints, room: Floats, short: Floats) -> tuple[Ints, Ints]:
    """Each of `some` lots with each year that may suit it, the best year first."""
    plan, gain = lots.plan[some], lots.gain.take(some, axis=1)
    fits = (lots.needs.take(some, axis=2) <= np.moveaxis(room, 0, 2).take(plan, axis=2)).all(axis=1)
    suits = fits & (gain > np.where(short.T > 0, -np.inf, 0).take(plan, axis=1))
    rows = np.flatnonzero(suits.any(axis=0))
    best_first = np.argsort(-gain.T[rows], axis=1, kind="stable")
    row, rank = np.nonzero(suits[best_first, rows[:, None]])
    return some[rows[row]], best_first[row, rank]
