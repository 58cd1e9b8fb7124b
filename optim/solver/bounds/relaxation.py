"""Prices for the linking constraints too: the LP relaxation, by column generation."""

import time

import highspy
import numpy as np
from scipy import sparse

from optim.arrays import Floats, Ints
from optim.solver.bounds.lagrangian import NO_EXCESS, LagrangianBound, at_prices
from optim.solver.reformulation.formulation import Formulation, NoPlanError
from optim.solver.reformulation.runs import incidence

_MOST_ROUNDS = 200
_LEAST_BATCH = 1000


class Relaxation:
    """Rows: the formulation's, one for each site, one for each that must open, one for each extra.

    The LP holds a row once a column in it could break that row.
    """

    def __init__(self, model: Formulation) -> None:
        count, extras = len(model.gain), np.arange(len(model.parent))
        sites = incidence(model.site, np.arange(model.openings), (len(model.must_open), count))
        under = incidence(extras, model.openings + extras, (len(extras), count))
        under -= incidence(extras, model.parent, under.shape)
        due = sites[model.must_open]
        self._model = model
        self._rows = sparse.vstack([model.rows, sites, -due, under], format="csc")
        self._limit = np.r_[
            model.limit, np.ones(sites.shape[0]), -np.ones(due.shape[0]), extras * 0
        ]
        self._highs = highspy.Highs()
        self._highs.silent()
        self._highs.setMaximize()
        self._held_rows, self._held = np.empty((2, 0), np.int64)
        self._worth = 0.0  # of a unit of gain, to the LP
        self._add_rows(np.union1d(np.arange(model.rule_rows), np.flatnonzero(self._limit < 0)))
        short = np.flatnonzero(self._limit[self._held_rows] < 0)
        excess = -incidence(short, np.arange(len(short)), (len(self._held_rows), len(short)))
        self._add(-np.ones(len(short)), excess.tocsc(), np.inf)
        self._add(model.money.gain * 0, sparse.csc_array(model.money.rows), model.money.most)
        self._excesses, self._first = len(short), len(short) + len(model.money.most)
        self._add_columns(np.arange(model.digs))

    def best_prices(
        self, guess: LagrangianBound, tolerance: float, deadline: float
    ) -> LagrangianBound:
        """No worse than the `guess`. The bound holds however early the search stops."""
        model, best = self._model, guess
        self._offer(guess, np.zeros(len(model.must_open)))
        for _ in range(_MOST_ROUNDS * bool(self._excesses)):
            value, prices, rents = self._solve(deadline)
            if value > -NO_EXCESS or time.monotonic() > deadline:
                break
            if (search := at_prices(model, prices, with_gains=False)).bound < -NO_EXCESS:
                raise NoPlanError(cover=model.cover)
            if not self._offer(search, rents):
                break

        self._worth = 100 / (np.abs(np.r_[model.gain, model.money.gain]).max() or 1.0)
        gains = np.r_[model.money.gain, model.gain[self._held]] * self._worth
        costs = np.r_[np.full(self._excesses, -1e7), gains]
        self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        for _ in range(_MOST_ROUNDS):
            value, prices, rents = self._solve(deadline)
            value, prices, rents = value / self._worth, prices / self._worth, rents / self._worth
            latest = at_prices(model, prices)
            best = min(best, latest, key=lambda priced: priced.bound)
            is_near = best.bound - value <= tolerance * abs(best.bound)
            if is_near or time.monotonic() > deadline or not self._offer(latest, rents):
                break
        return best

    def _solve(self, deadline: float) -> tuple[float, Floats, Floats]:
        """The value, the price of each of the formulation's rows, and the rent of each site."""
        model, highs = self._model, self._highs
        seconds = max(deadline - time.monotonic(), 0.01)
        highs.setOptionValue("time_limit", highs.getRunTime() + seconds)
        highs.run()
        duals, rows = np.zeros(len(self._limit)), len(model.limit)
        duals[self._held_rows] = np.maximum(highs.getSolution().row_dual, 0)
        rents, due = np.split(duals[rows:], [len(model.must_open)])
        rents[model.must_open] -= due[: model.must_open.sum()]
        return highs.getObjectiveValue(), duals[:rows], rents

    def _offer(self, priced: LagrangianBound, rents: Floats) -> bool:
        """Add the openings that gain most above their site's rent. False if there are none."""
        model, missing = self._model, np.ones(len(self._model.gain), bool)
        missing[self._held] = False
        favoured = (priced.gain > 0)[model.openings :] & missing[model.openings :]
        excess = priced.opening - rents[model.site]
        wanted = np.flatnonzero(
            (excess > 1e-9 * np.abs(priced.best).max(initial=0))
            & (missing[: model.openings] | (model.over_extras(favoured) > 0))
        )
        wanted = wanted[np.argsort(-excess[wanted], kind="stable")]
        visit = model.site[wanted] * (model.year.max(initial=0) + 1) + model.year[wanted]
        wanted = wanted[np.sort(np.unique(visit, return_index=True)[1])]
        opens = np.zeros(model.openings, bool)
        opens[wanted[: max(_LEAST_BATCH, len(self._held) // 2)]] = True
        opens[wanted[np.unique(model.site[wanted], return_index=True)[1]][:_LEAST_BATCH]] = True
        self._add_columns(np.flatnonzero(np.r_[opens, favoured & opens[model.parent]] & missing))
        return bool(len(wanted))

    def _add_columns(self, columns: Ints) -> None:
        entries = self._rows[:, columns]
        self._add_rows(np.setdiff1d(entries.indices[entries.data > 0], self._held_rows))
        self._add(self._model.gain[columns] * self._worth, entries[self._held_rows], np.inf)
        self._held = np.r_[self._held, columns]

    def _add_rows(self, rows: Ints) -> None:
        part = self._rows[:, self._held].tocsr()[rows]
        first = self._highs.getNumCol() - len(self._held)
        entries = part.nnz, part.indptr[:-1], part.indices + first, part.data
        self._highs.addRows(len(rows), np.full(len(rows), -np.inf), self._limit[rows], *entries)
        self._held_rows = np.r_[self._held_rows, rows]

    def _add(self, costs: Floats, columns: sparse.csc_array, most: Floats | float) -> None:
        bounds = np.zeros(len(costs)), np.full(len(costs), most, float)
        entries = columns.nnz, columns.indptr[:-1], columns.indices, columns.data
        self._highs.addCols(len(costs), costs.astype(float), *bounds, *entries)
