"""Prices for the linking constraints too: the LP relaxation, by column generation."""

import time

import numpy as np
from scipy import sparse

from optim.arrays import Floats, Ints
from optim.solver.bounds.lagrangian import NO_EXCESS, LagrangianBound, at_prices
from optim.solver.highs import HighsModel
from optim.solver.reformulation.choices import choice_rows
from optim.solver.reformulation.formulation import Formulation, NoPlanError
from optim.solver.reformulation.runs import incidence

_MOST_ROUNDS = 200
_LEAST_BATCH = 1000  # of openings added in a round


class Relaxation:
    """Rows: the formulation's, one for each site, one for each that must open, one for each extra.

    The LP holds a row once a column in it could break that row.
    """

    def __init__(self, model: Formulation) -> None:
        choices, choice_limit = choice_rows(model.site, model.must_open, model.parent)
        self._model, self._lp = model, HighsModel()
        self._rows = sparse.vstack([model.rows, choices], format="csc")
        self._limit = np.r_[model.limit, choice_limit]
        self._lp_rows, self._lp_columns = np.empty((2, 0), np.int64)
        self._scale = 0.0  # of the objective; 0 in phase one
        self._add_rows(np.union1d(np.arange(model.rule_rows), np.flatnonzero(self._limit < 0)))
        short = np.flatnonzero(self._limit[self._lp_rows] < 0)
        excess = -incidence(short, np.arange(len(short)), (len(self._lp_rows), len(short)))
        self._lp.add_columns(-np.ones(len(short)), excess.tocsc(), np.inf)
        self._lp.add_columns(
            model.money.gain * 0, sparse.csc_array(model.money.rows), model.money.most
        )
        self._artificials = len(short)
        self._add_columns(np.arange(model.digs))

    def best_prices(
        self, guess: LagrangianBound, tolerance: float, deadline: float
    ) -> LagrangianBound:
        """No worse than the `guess`. The bound holds however early the search stops."""
        model, best = self._model, guess
        self._price_columns(guess, np.zeros(len(model.must_open)))
        for _ in range(_MOST_ROUNDS * bool(self._artificials)):
            value, prices, site_duals = self._solve(deadline)
            if value > -NO_EXCESS or time.monotonic() > deadline:
                break
            if (search := at_prices(model, prices, with_gains=False)).bound < -NO_EXCESS:
                raise NoPlanError(cover=model.cover)
            if not self._price_columns(search, site_duals):
                break

        self._scale = 100 / (np.abs(np.r_[model.gain, model.money.gain]).max() or 1.0)
        gains = np.r_[model.money.gain, model.gain[self._lp_columns]] * self._scale
        costs = np.r_[np.full(self._artificials, -1e7), gains]
        self._lp.set_objective(costs)
        for _ in range(_MOST_ROUNDS):
            value, prices, site_duals = self._solve(deadline)
            value, prices, site_duals = (
                value / self._scale,
                prices / self._scale,
                site_duals / self._scale,
            )
            latest = at_prices(model, prices)
            best = min(best, latest, key=lambda priced: priced.bound)
            is_near = best.bound - value <= tolerance * abs(best.bound)
            if (
                is_near
                or time.monotonic() > deadline
                or not self._price_columns(latest, site_duals)
            ):
                break
        return best

    def _solve(self, deadline: float) -> tuple[float, Floats, Floats]:
        """The value, the price of each of the formulation's rows, and the dual of each site."""
        model = self._model
        self._lp.solve_lp(deadline)
        duals, rows = np.zeros(len(self._limit)), len(model.limit)
        duals[self._lp_rows] = self._lp.duals
        site_duals, due = np.split(duals[rows:], [len(model.must_open)])
        site_duals[model.must_open] -= due[: model.must_open.sum()]
        return self._lp.objective_value, duals[:rows], site_duals

    def _price_columns(self, priced: LagrangianBound, site_duals: Floats) -> bool:
        """Add the openings of greatest reduced gain. False if none is positive."""
        model, missing = self._model, np.ones(len(self._model.gain), bool)
        missing[self._lp_columns] = False
        profitable = (priced.gain > 0)[model.openings :] & missing[model.openings :]
        excess = priced.opening - site_duals[model.site]
        wanted = np.flatnonzero(
            (excess > 1e-9 * np.abs(priced.best).max(initial=0))
            & (missing[: model.openings] | (model.over_extras(profitable) > 0))
        )
        wanted = wanted[np.argsort(-excess[wanted], kind="stable")]
        visit = model.site[wanted] * (model.year.max(initial=0) + 1) + model.year[wanted]
        wanted = wanted[np.sort(np.unique(visit, return_index=True)[1])]
        opens = np.zeros(model.openings, bool)
        opens[wanted[: max(_LEAST_BATCH, len(self._lp_columns) // 2)]] = True
        opens[wanted[np.unique(model.site[wanted], return_index=True)[1]][:_LEAST_BATCH]] = True
        self._add_columns(np.flatnonzero(np.r_[opens, profitable & opens[model.parent]] & missing))
        return bool(len(wanted))

    def _add_columns(self, columns: Ints) -> None:
        entries = self._rows[:, columns]
        self._add_rows(np.setdiff1d(entries.indices[entries.data > 0], self._lp_rows))
        self._lp.add_columns(
            self._model.gain[columns] * self._scale, entries[self._lp_rows], np.inf
        )
        self._lp_columns = np.r_[self._lp_columns, columns]

    def _add_rows(self, rows: Ints) -> None:
        part = self._rows[:, self._lp_columns].tocsr()[rows]
        first = self._lp.column_count - len(self._lp_columns)
        shape = len(rows), self._lp.column_count
        shifted = sparse.csr_array((part.data, part.indices + first, part.indptr), shape)
        self._lp.add_rows(self._limit[rows], shifted)
        self._lp_rows = np.r_[self._lp_rows, rows]
