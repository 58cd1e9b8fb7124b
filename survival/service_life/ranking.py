"""Renewing a set amount each year, from the top of a ranking."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from survival.arrays import Bools, Floats, Ints
from survival.service_life.cohorts import Lifetimes
from survival.service_life.stock import FailureLoad, Projection, Stock


@dataclass(frozen=True)
class Lots:
    """Shares of pipes, since a year's last renewal takes only what the amount still allows."""

    pipe: Ints
    share: Floats
    age: Ints
    is_successor: Bools

    def failures(self, load: FailureLoad, year: int) -> Floats:
        """This year, for each lot's whole pipe."""
        failures, new = load.current[self.pipe, load.column(year)], self.is_successor
        failures[new] = load.successor[self.pipe[new], load.column(self.age[new])]
        return failures

    def renewing(self, taken: Floats) -> Self:
        """After the fraction `taken` of each lot is laid anew."""
        stays, goes = taken < 1, taken > 0
        return type(self)(
            np.r_[self.pipe[stays], self.pipe[goes]],
            np.r_[(self.share * (1 - taken))[stays], (self.share * taken)[goes]],
            np.r_[self.age[stays], np.zeros(goes.sum(), np.int64)],
            np.r_[self.is_successor[stays], np.ones(goes.sum(), bool)],
        )


Ranking = Callable[[Lots, int], Floats]
"""Scores the lots in a year. The highest goes first."""


def most_overdue(lifetimes: Lifetimes) -> Ranking:
    """By age over median life (Large and Tomasian, eq. 1). With one curve, oldest first."""
    medians = np.array([curve.median() for curve in lifetimes.curves])
    current, successor = medians[lifetimes.current], medians[lifetimes.successor]
    return lambda lots, year: (
        lots.age / np.where(lots.is_successor, successor[lots.pipe], current[lots.pipe])
    )


def riskiest(load: FailureLoad, length: Floats, lifetimes: Lifetimes) -> Ranking:
    """By the risk per metre that renewal would remove in the year.

    A renewed pipe comes last for half its median life. Short pipes bear much risk per metre at any
    age, and would otherwise be renewed over and over.
    """
    per_metre, new = load.damage / length, load.successor[:, 0].copy()
    overdue = most_overdue(lifetimes)

    def score(lots: Lots, year: int) -> Floats:
        removed = (lots.failures(load, year) - new[lots.pipe]) * per_metre[lots.pipe]
        return np.where(lots.is_successor & (overdue(lots, year) < 0.5), -np.inf, removed)

    return score


def follow_ranking(stock: Stock, ranking: Ranking, size: Floats, amounts: Floats) -> Projection:
    """Each year, renew up to its amount, in the unit of each pipe's `size`: metres or money."""
    count, load = len(stock.age), stock.load
    lots = Lots(np.arange(count), np.ones(count), stock.age, np.zeros(count, bool))
    weights = None if load is None else load.weights
    figures = np.zeros((8, len(amounts)))
    for year, amount in enumerate(amounts):
        taken = _from_the_top(ranking(lots, year), lots.share * size[lots.pipe], amount)
        renewed = np.bincount(lots.pipe, taken * lots.share, count)
        lots = lots.renewing(taken)
        metres = lots.share * stock.length[lots.pipe]
        total, investment = metres.sum(), renewed @ stock.renewal_cost
        figures[:5, year] = total, renewed @ stock.length, 0, metres @ lots.age / total, investment
        if load is not None and weights is not None:
            failures = np.bincount(lots.pipe, lots.share * lots.failures(load, year), count)
            figures[5:, year] = weights @ failures
        lots = replace(lots, age=lots.age + 1)
    return Projection(*figures)


def _from_the_top(score: Floats, size: Floats, amount: float) -> Floats:
    """The fraction of each lot that `amount` covers."""
    order = np.flatnonzero(score >= np.quantile(score, 0.9, method="lower"))
    if size[order].sum() <= amount:  # seldom: the top tenth is most years' whole choice
        order = np.arange(len(score))
    order = order[np.argsort(-score[order], kind="stable")]
    reached = np.cumsum(size[order])
    whole = int(np.searchsorted(reached, amount, side="right"))
    taken = np.zeros(len(score))
    taken[order[:whole]] = 1
    if whole < len(order):
        taken[order[whole]] = (amount - (reached[whole - 1] if whole else 0)) / size[order[whole]]
    return taken.clip(0, 1)
