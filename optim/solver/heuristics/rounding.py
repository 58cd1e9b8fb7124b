"""A good plan at once, where yearly budgets are the only rows: fill the years one by one."""

import numpy as np
from scipy import sparse

from optim.arrays import Bools
from optim.solver.bounds.core import Core
from optim.solver.bounds.knapsack import Knapsack
from optim.solver.highs import HighsModel
from optim.solver.reformulation.choices import choice_rows


def rounded(core: Core) -> Bools:
    """Each year in turn takes the best that its money buys, by a knapsack. A worksite is charged
    what it would gain in a later year, at the prices of the LP of all that is left.
    """
    openings, cost, lp = len(core.site), core.rows.sum(axis=0), _relaxed(core)
    site, years = np.unique(core.site, return_inverse=True)[1], core.year[:openings]
    chosen, taken = np.zeros(len(core.gain), dtype=bool), np.zeros(site.max() + 1, dtype=bool)
    for year in range(len(core.limit)):
        lp.solve_lp()
        prices = lp.duals[: len(core.limit)] * _unit(core)
        net = core.gain - prices[core.year] * cost
        site_gain = net[:openings] + np.bincount(core.parent, net[openings:].clip(0), openings)
        charge = np.where(taken, np.inf, 0)
        np.maximum.at(charge, site[years > year], site_gain[years > year])
        gain = core.gain - np.r_[charge[site], np.zeros(len(core.parent))]
        columns = Knapsack.of(core, year).fitting(gain, cost / core.limit[year])
        chosen[columns] = taken[site[columns[columns < openings]]] = True
        own = np.flatnonzero(core.year == year)
        lp.fix(own, chosen[own] * 1.0)
    return chosen


def _unit(core: Core) -> float:
    return float(np.abs(core.gain).max()) or 1.0


def _relaxed(core: Core) -> HighsModel:
    """The LP relaxation, whose first rows are the budgets. No site has to open."""
    sites, site = np.unique(core.site, return_inverse=True)
    choices, limit = choice_rows(site, np.zeros(len(sites), bool), core.parent)
    rows = sparse.vstack([core.rows, choices], format="csr")
    return HighsModel.of(core.gain / _unit(core), rows, np.r_[core.limit, limit], 1.0)
