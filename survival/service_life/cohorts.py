"""Cohorts shrink along their curves; what leaves is laid anew (Large and Tomasian, eq. 43-48)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse

from survival.arrays import Floats, Ints
from survival.service_life.curves import Curve
from survival.service_life.stock import FailureLoad, Projection, Stock

NEVER = -1


@dataclass(frozen=True)
class Lifetimes:
    """By pipe, the position in `curves` of its own curve and of its successors'."""

    curves: Sequence[Curve]
    current: Ints
    successor: Ints


@dataclass(frozen=True)
class Planned:
    """For its first `years`, a plan alone says what is renewed: by pipe, a year or `NEVER`."""

    years: int
    year: Ints


def follow_curves(
    stock: Stock,
    lifetimes: Lifetimes,
    years: int,
    *,
    growth: float = 0.0,
    deadline: Ints | None = None,
    planned: Planned | None = None,
) -> Projection:
    """Each year a cohort loses 1 − S(t + 1)/S(t) of itself, and that much is laid anew.

    Years count from 0. The state is shares of a cohort's length: `original` by cohort, and `laid`
    by (cohort, year of laying).

    growth: each year, this share of the network is added, in new pipes of the same mix.
    deadline: by pipe, a year or `NEVER`. Such pipes leave at least at the even pace that meets it.
    """
    never = np.full(len(stock.age), NEVER)
    planned = planned or Planned(0, never)
    deadline = never if deadline is None else deadline
    keys = (stock.age, lifetimes.current, lifetimes.successor, deadline, planned.year)
    members, (age, current, successor, due, planned_year) = _cohorts(keys)
    length, cost = members @ stock.length, members @ stock.renewal_cost
    removal, later_removal = _removal(lifetimes.curves, int(age.max()) + years)
    new_removal = later_removal[successor, :years]
    load = None if stock.load is None else _CohortLoad(stock.load, members)

    original, laid = np.ones(len(age)), np.zeros((len(age), years))
    figures = np.zeros((8, years))
    for year in range(years):
        added = growth * (1 + growth) ** year
        if year < planned.years:
            left, renewed = original * (planned_year != year), np.zeros(len(age))
        else:
            left = original * (1 - removal[current, age + year])
            left = np.minimum(left, _ceiling(due, year))
            leaving = laid[:, :year] * new_removal[:, year:0:-1]
            laid[:, :year] -= leaving
            renewed = leaving.sum(axis=1)
        renewed += original - left
        original, laid[:, year] = left, renewed + added
        new, new_age = laid[:, : year + 1], np.arange(year, -1, -1)
        by_year = length @ new
        total = length @ original + by_year.sum()
        mean_age = (length @ (original * (age + year)) + by_year @ new_age) / total
        figures[:5, year] = total, length @ renewed, added * length.sum(), mean_age, cost @ renewed
        if load is not None:
            figures[5:, year] = load.borne(original, new)
    return Projection(*figures)


def _cohorts(keys: Sequence[Ints]) -> tuple[sparse.csr_array, Ints]:
    """A (cohort, pipe) matrix that sums pipes alike in every key, and each cohort's keys."""
    table = pd.DataFrame(np.column_stack(keys))
    cohort = table.groupby(list(table.columns)).ngroup().to_numpy()
    members = sparse.csr_array((np.ones(len(cohort)), (cohort, np.arange(len(cohort)))))
    return members, table.to_numpy()[np.unique(cohort, return_index=True)[1]].T


def _removal(curves: Sequence[Curve], oldest: int) -> tuple[Floats, Floats]:
    """By (curve, age), the share that leaves: of today's pipes, and of pipes yet to be laid.

    Of the latter, what fails to last its year of laying is renewed in the next.
    """
    log_kept = np.array([curve.log_kept(np.arange(oldest + 2.0)) for curve in curves])
    later = log_kept.copy()
    later[:, 1] += later[:, 0]
    return -np.expm1(log_kept), -np.expm1(later)


def _ceiling(deadline: Ints, year: int) -> Floats:
    return np.where(deadline == NEVER, 1, (deadline - year).clip(0) / (deadline.clip(0) + 1))


class _CohortLoad:
    """A `FailureLoad` summed by (indicator, cohort, year or age)."""

    def __init__(self, load: FailureLoad, members: sparse.csr_array) -> None:
        weighted = [sparse.csr_array(members.multiply(weight)) for weight in load.weights]
        self._column = load.column
        self._current = np.array([matrix @ load.current for matrix in weighted])
        self._successor = np.array([matrix @ load.successor for matrix in weighted])

    def borne(self, original: Floats, laid: Floats) -> Floats:
        """Failures, repair cost and risk in the last year of `laid`."""
        year = laid.shape[1] - 1
        by_age = self._successor[:, :, self._column(np.arange(year, -1, -1))]
        kept = self._current[:, :, self._column(year)] @ original
        return kept + np.einsum("ics,cs->i", by_age, laid)
