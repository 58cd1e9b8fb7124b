"""Better plans and a tighter bound where a year's budget holds only a few worksites.

Pricing the budgets lets a year take fractions of worksites. Pricing the worksites instead leaves
each year a knapsack, solved whole. The best such prices give a bound, and one valid inequality a
year that hands it to the MILP. Fixing the years' knapsacks one by one gives a plan.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.bounds.knapsack import Knapsack
from optim.solver.reformulation.core import Core

_MOST_COLUMNS, _MOST_PACKED = 8000, 60_000  # the second, where the MILP is slower still
_ROUNDS, _ROUNDS_IN_A_DIVE = 120, 25
_SMOOTHING = 0.8

Preference = Callable[[Floats, Ints], Floats]
"""Which filling to fix next, from each one's weight in the LP and its year."""
_PREFERENCES: tuple[Preference, ...] = (
    lambda weight, year: weight,
    lambda weight, year: weight - 2 * year,
    lambda weight, year: weight + 2 * year,
)


def is_packing(core: Core, few: int) -> bool:
    """Whether the rows are plain yearly budgets, each with room for about `few` worksites."""
    is_tight = core.start is not None and core.rows.data.sum() * few >= len(core.site)
    return bool(is_tight) and has_plain_budgets(core, _MOST_PACKED)


def has_plain_budgets(core: Core, most_columns: int = _MOST_COLUMNS) -> bool:
    """And no other row, and few enough columns for knapsacks."""
    entries, years = core.rows.tocoo(), len(core.money.most) // 2
    return bool(
        0 < len(core.gain) <= most_columns
        and len(core.limit) == years
        and not core.money.most.any()
        and (core.limit > 0).all()
        and (entries.data >= 0).all()
        and (entries.row == core.year[entries.col]).all()
    )


def pack(
    core: Core, prices: Floats, gap: float, tolerance: float, deadline: float
) -> tuple[Core, float, list[Bools]]:
    """The core with its inequalities, a bound on it, and plans that fit the budgets.

    `prices` is a first guess for each worksite. The search stops once a plan is within `gap`,
    and hurries past `deadline`. The bound is within `tolerance` of the tightest.
    """
    master = _FillingMaster(core, tolerance, deadline)
    dual = master.price(prices[master.sites].clip(0), [], _ROUNDS)
    plans = []
    for preference in _PREFERENCES:
        plans.append(master.dive(dual.prices, preference))
        if core.gain @ plans[-1] >= dual.bound * (1 - gap):
            break
    entries = (dual.gain / master.unit, (core.year, np.arange(len(core.gain))))
    tightened = replace(
        core,
        rows=sparse.vstack([core.rows, sparse.csr_array(entries, core.rows.shape)], format="csr"),
        money=replace(core.money, rows=np.vstack([core.money.rows] * 2)),
        limit=np.r_[core.limit, dual.by_year / master.unit + 1e-9],
    )
    return tightened, dual.bound, plans


@dataclass(frozen=True)
class _KnapsackDual:
    """At these worksite prices: each column's net gain, and the most that each year can gain."""

    prices: Floats
    gain: Floats
    by_year: Floats
    bound: float


@dataclass(frozen=True)
class _Filling:
    """One way to fill a year."""

    year: int
    columns: Ints
    sites: Ints
    fits: bool


class _FillingMaster:
    """The LP that mixes fillings, using each year and each worksite once at most."""

    def __init__(self, core: Core, tolerance: float, deadline: float) -> None:
        self.sites, self._site = np.unique(core.site, return_inverse=True)
        self.unit = np.abs(core.gain).max() or 1.0
        self._core, self._tolerance, self._deadline = core, tolerance, deadline
        self._knapsacks = [Knapsack.of(core, year) for year in range(len(core.limit))]
        self._cost = core.rows.sum(axis=0)
        self._fillings: list[_Filling] = []
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setMaximize()
        rows, none = len(self.sites) + len(core.limit), np.empty(0, dtype=np.int32)
        self._highs.addRows(rows, np.full(rows, -np.inf), np.ones(rows), 0, none, none, np.empty(0))
        for year in range(len(core.limit)):
            self._add(year, np.empty(0, dtype=np.int64))

    def price(self, prices: Floats, fixed: list[int], rounds: int) -> _KnapsackDual:
        """Column generation over the years and worksites that the `fixed` fillings leave."""
        core, best = self._core, None
        years, taken = self._left_by(fixed)
        settled = sum(core.gain[self._fillings[index].columns].sum() for index in fixed)
        for _ in range(rounds):
            charge = np.where(taken, np.inf, prices)[self._site]
            gain = core.gain - np.r_[charge, np.zeros(len(core.parent))]
            packed = {year: self._knapsacks[year].best(gain) for year in years}
            by_year = np.array([gain[columns].sum() for columns in packed.values()])
            bound = float(settled + prices[~taken].sum() + by_year.sum())
            if best is None or bound < best.bound:
                best = _KnapsackDual(prices, gain, by_year, bound)
            for year, columns in packed.items():
                self._add(year, columns)
            self._highs.run()
            reached = self._highs.getObjectiveValue() * self.unit
            if reached >= best.bound * (1 - self._tolerance) or time.monotonic() > self._deadline:
                break
            duals = np.maximum(self._highs.getSolution().row_dual[: len(taken)], 0) * self.unit
            prices = _SMOOTHING * best.prices + (1 - _SMOOTHING) * duals
        assert best is not None
        return best

    def dive(self, prices: Floats, preference: Preference) -> Bools:
        fixed: list[int] = []
        chosen = np.zeros(len(self._core.gain), dtype=bool)
        for _ in self._knapsacks:
            prices = self.price(prices, fixed, _ROUNDS_IN_A_DIVE).prices
            years, taken = self._left_by(fixed)
            free = [f.fits and f.year in years and not taken[f.sites].any() for f in self._fillings]
            solution = self._highs.getSolution()
            merit = np.array(solution.col_value) + 1e-6 * np.array(solution.col_dual)
            score = preference(merit, np.array([filling.year for filling in self._fillings]))
            fixed.append(int(np.where(free, score, -np.inf).argmax()))
            self._highs.changeColBounds(fixed[-1], 1, 1)
        for index in fixed:
            chosen[self._fillings[index].columns] = True
            self._highs.changeColBounds(index, 0, np.inf)
        return chosen

    def _left_by(self, fixed: list[int]) -> tuple[list[int], Bools]:
        """The years still open, and which worksites are taken."""
        taken, years = np.zeros(len(self.sites), dtype=bool), list(range(len(self._knapsacks)))
        for index in fixed:
            taken[self._fillings[index].sites] = True
            years.remove(self._fillings[index].year)
        return years, taken

    def _add(self, year: int, columns: Ints) -> None:
        sites = self._site[columns[columns < len(self._site)]]
        fits = self._cost[columns].sum() <= self._core.limit[year] * (1 + 1e-12)
        self._fillings.append(_Filling(year, columns, sites, fits))
        rows = np.r_[sites, len(self.sites) + year].astype(np.int32)
        gain = self._core.gain[columns].sum() / self.unit
        self._highs.addCol(gain, 0, np.inf, len(rows), rows, np.ones(len(rows)))
