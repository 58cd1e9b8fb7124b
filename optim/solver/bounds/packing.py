"""Better plans and a tighter bound where a year's budget holds only a few worksites.

Pricing the budgets lets a year take fractions of worksites. Pricing the worksites instead leaves
each year a knapsack, solved whole. The best such prices give a bound, and one valid inequality a
year that hands it to the MILP. Fixing the years' knapsacks one by one gives a plan.
"""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.bounds.core import Core
from optim.solver.bounds.knapsack import Knapsack
from optim.solver.highs import HighsModel

_MOST_COLUMNS = 8000  # in a core that is rounded by knapsacks
_MOST_PACKED = 60_000  # in one with few worksites a year, where the MILP is slower still
_ROUNDS, _ROUNDS_IN_A_DIVE = 120, 25
_SMOOTHING = 0.8  # the weight of the best prices so far, against the master's latest duals

DivingRule = Callable[[Floats, Ints], Floats]
"""Which pattern to fix next, from each one's weight in the LP and its year."""
_DIVING_RULES: tuple[DivingRule, ...] = (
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
    master = _PatternMaster(core, tolerance, deadline)
    dual = master.price(prices[master.sites].clip(0), [], _ROUNDS)
    plans = []
    for diving_rule in _DIVING_RULES:
        plans.append(master.dive(dual.prices, diving_rule))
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
class _Pattern:
    """One way to fill a year's budget: a column of the master LP."""

    year: int
    columns: Ints
    sites: Ints
    fits: bool


class _PatternMaster:
    """The master LP over patterns, which uses each year and each worksite once at most."""

    def __init__(self, core: Core, tolerance: float, deadline: float) -> None:
        self.sites, self._site = np.unique(core.site, return_inverse=True)
        self.unit = np.abs(core.gain).max() or 1.0
        self._core, self._tolerance, self._deadline = core, tolerance, deadline
        self._knapsacks = [Knapsack.of(core, year) for year in range(len(core.limit))]
        self._cost = core.rows.sum(axis=0)
        self._patterns: list[_Pattern] = []
        self._lp = HighsModel()
        self._lp.add_rows(np.ones(len(self.sites) + len(core.limit)))
        for year in range(len(core.limit)):
            self._add(year, np.empty(0, dtype=np.int64))

    def price(self, prices: Floats, fixed: list[int], rounds: int) -> _KnapsackDual:
        """Column generation over the years and worksites that the `fixed` patterns leave."""
        core, best = self._core, None
        years, taken = self._left_by(fixed)
        settled = sum(core.gain[self._patterns[index].columns].sum() for index in fixed)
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
            self._lp.solve_lp()
            reached = self._lp.objective_value * self.unit
            if reached >= best.bound * (1 - self._tolerance) or time.monotonic() > self._deadline:
                break
            duals = self._lp.duals[: len(taken)] * self.unit
            prices = _SMOOTHING * best.prices + (1 - _SMOOTHING) * duals
        assert best is not None
        return best

    def dive(self, prices: Floats, diving_rule: DivingRule) -> Bools:
        fixed: list[int] = []
        chosen = np.zeros(len(self._core.gain), dtype=bool)
        for _ in self._knapsacks:
            prices = self.price(prices, fixed, _ROUNDS_IN_A_DIVE).prices
            years, taken = self._left_by(fixed)
            free = [f.fits and f.year in years and not taken[f.sites].any() for f in self._patterns]
            merit = self._lp.values + 1e-6 * self._lp.reduced_costs
            score = diving_rule(merit, np.array([pattern.year for pattern in self._patterns]))
            fixed.append(int(np.where(free, score, -np.inf).argmax()))
            self._lp.fix(np.array(fixed[-1:]), 1)
        for index in fixed:
            chosen[self._patterns[index].columns] = True
        self._lp.set_bounds(np.sort(fixed), 0, np.inf)
        return chosen

    def _left_by(self, fixed: list[int]) -> tuple[list[int], Bools]:
        """The years still open, and which worksites are taken."""
        taken, years = np.zeros(len(self.sites), dtype=bool), list(range(len(self._knapsacks)))
        for index in fixed:
            taken[self._patterns[index].sites] = True
            years.remove(self._patterns[index].year)
        return years, taken

    def _add(self, year: int, columns: Ints) -> None:
        sites = self._site[columns[columns < len(self._site)]]
        fits = self._cost[columns].sum() <= self._core.limit[year] * (1 + 1e-12)
        self._patterns.append(_Pattern(year, columns, sites, fits))
        gain = self._core.gain[columns].sum() / self.unit
        self._lp.add_unit_column(gain, np.r_[sites, len(self.sites) + year])
