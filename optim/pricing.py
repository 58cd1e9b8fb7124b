"""The Lagrangian dual: with a price on each row, every worksite picks its year and pipes alone."""

from dataclasses import dataclass

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Floats
from optim.formulation import Formulation

_GROUPS = 32
_MOST_ROUNDS = 300


@dataclass(frozen=True)
class Priced:
    """Gains net of the rows' prices, and the bound they prove: no plan gains more than `bound`.

    A plan falls short of `bound` by at least the sum of its regrets: for each worksite, `best`
    less the `opening` it takes (0 if none), and for each pipe taken against the sign of its
    `gain`, the size of that gain.
    """

    prices: Floats
    gain: Floats
    opening: Floats
    best: Floats
    bound: float


def at_prices(model: Formulation, prices: Floats) -> Priced:
    gain = model.gain - (prices @ model.pipe_rows).reshape(model.gain.shape)
    opening = model.opening_gain - (prices @ model.opening_rows).reshape(model.opening_gain.shape)
    opening += model.by_worksite @ np.maximum(gain, 0)
    best = np.maximum(opening.max(axis=1), 0)
    return Priced(prices, gain, opening, best, float(best.sum() + prices @ model.limit))


def best_prices(model: Formulation, tolerance: float) -> Priced:
    """The prices of the tightest bound, by Dantzig-Wolfe column generation.

    The bound is computed from the prices directly, so it holds however early the search stops.
    """
    rows = len(model.limit)
    best = latest = at_prices(model, np.zeros(rows))
    unit = best.bound / 1000
    if unit <= 0:
        return best
    master = highspy.Highs()
    master.silent()
    master.setMaximize()
    limits = np.r_[model.limit, np.ones(_GROUPS)]
    nothing = np.empty(0, dtype=np.int32)
    master.addRows(
        len(limits), np.full(len(limits), -np.inf), limits, 0, nothing, nothing, np.empty(0)
    )

    for _ in range(_MOST_ROUNDS):
        gains, columns = _proposals(model, latest)
        master.addCols(
            _GROUPS,
            (gains / unit).astype(np.float64),
            np.zeros(_GROUPS),
            np.full(_GROUPS, np.inf),
            columns.nnz,
            columns.indptr[:-1],
            columns.indices,
            columns.data,
        )
        master.run()
        if best.bound - master.getObjectiveValue() * unit <= tolerance * best.bound:
            break
        duals = np.maximum(master.getSolution().row_dual[:rows], 0) * unit
        # Prices halfway to the best so far swing less, and so converge in fewer rounds.
        latest = at_prices(model, (duals + best.prices) / 2)
        best = min(best, latest, key=lambda priced: priced.bound)
    return best


def _proposals(model: Formulation, priced: Priced) -> tuple[Floats, sparse.csc_array]:
    """What each group of worksites would gain at these prices, and its master column."""
    year = priced.opening.argmax(axis=1)
    sites = np.flatnonzero(priced.best > 0)
    pipes = np.flatnonzero(priced.best[model.worksite] > 0)
    pipes = pipes[priced.gain[pipes, year[model.worksite[pipes]]] > 0]

    gains, use = np.zeros(_GROUPS), np.zeros((len(model.limit), _GROUPS))
    for chosen, site, gain, rows in (
        (sites, sites, model.opening_gain, model.opening_rows),
        (pipes, model.worksite[pipes], model.gain, model.pipe_rows),
    ):
        flat, group = chosen * model.years + year[site], site % _GROUPS
        gains += np.bincount(group, gain.flat[flat], _GROUPS)
        entries = (np.ones(len(flat)), (np.arange(len(flat)), group))
        use += (rows[:, flat] @ sparse.csc_array(entries, shape=(len(flat), _GROUPS))).toarray()
    return gains, sparse.csc_array(np.vstack([use, np.eye(_GROUPS)]))
