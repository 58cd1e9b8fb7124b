"""A good plan at once, where yearly budgets are the only rows: fill the years one by one."""

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Bools
from optim.solver.bounds.knapsack import Knapsack
from optim.solver.reformulation.core import Core
from optim.solver.reformulation.runs import incidence


def rounded(core: Core) -> Bools:
    """Each year in turn takes the best that its money buys, by a knapsack. A worksite is charged
    what it would gain in a later year, at the prices of the LP of all that is left.
    """
    openings, cost, highs = len(core.site), core.rows.sum(axis=0), _relaxed(core)
    site, years = np.unique(core.site, return_inverse=True)[1], core.year[:openings]
    chosen, taken = np.zeros(len(core.gain), dtype=bool), np.zeros(site.max() + 1, dtype=bool)
    for year in range(len(core.limit)):
        highs.run()
        prices = np.array(highs.getSolution().row_dual[: len(core.limit)]).clip(0) * _unit(core)
        net = core.gain - prices[core.year] * cost
        worth = net[:openings] + np.bincount(core.parent, net[openings:].clip(0), openings)
        charge = np.where(taken, np.inf, 0)
        np.maximum.at(charge, site[years > year], worth[years > year])
        gain = core.gain - np.r_[charge[site], np.zeros(len(core.parent))]
        columns = Knapsack.of(core, year).fitting(gain, cost / core.limit[year])
        chosen[columns] = taken[site[columns[columns < openings]]] = True
        own = np.flatnonzero(core.year == year).astype(np.int32)
        highs.changeColsBounds(len(own), own, chosen[own] * 1.0, chosen[own] * 1.0)
    return chosen


def _unit(core: Core) -> float:
    return float(np.abs(core.gain).max()) or 1.0


def _relaxed(core: Core) -> highspy.Highs:
    """The LP, whose first rows are the budgets."""
    count, openings, extras = len(core.gain), len(core.site), np.arange(len(core.parent))
    sites, site = np.unique(core.site, return_inverse=True)
    once = incidence(site, np.arange(openings), (len(sites), count))
    own, parent = (
        incidence(extras, one, (len(extras), count)) for one in (openings + extras, core.parent)
    )
    rows = sparse.vstack([core.rows, once, own - parent], format="csr")
    upper = np.r_[core.limit, np.ones(len(sites)), np.zeros(len(extras))]
    highs = highspy.Highs()
    highs.silent()
    highs.setMaximize()
    highs.addVars(count, np.zeros(count), np.ones(count))
    highs.changeColsCost(
        count, np.arange(count, dtype=np.int32), (core.gain / _unit(core)).tolist()
    )
    entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
    highs.addRows(len(upper), np.full(len(upper), -np.inf), upper, *entries)
    return highs
