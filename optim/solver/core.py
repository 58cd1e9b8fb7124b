"""The core: the choices nearest their best at the dual prices, small enough for a MILP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.programme.problem import DEFERRED
from optim.solver.formulation import Formulation, Money, selector
from optim.solver.pricing import Priced


@dataclass(frozen=True)
class Core:
    """A MILP on binary columns: one per opening, then one per pipe that an opening may leave out.

    Pipes that an opening always takes are folded into its column. Any plan outside the core gains
    at most `bound_outside`.

    year: of each column.
    worksite: of each opening.
    must_open: by worksite.
    parent: for each optional pipe's column, its opening's column.
    needs_a_pipe: openings that could ease a row while renewing nothing.
    renewals, renewal_column: flat (pipe, year) indices, and the column that decides each.
    start: the columns of the best plan so far, if there is one.
    """

    gain: Floats
    rows: sparse.csr_array
    money: Money
    limit: Floats
    year: Ints
    worksite: Ints
    must_open: Bools
    parent: Ints
    needs_a_pipe: Ints
    renewals: Ints
    renewal_column: Ints
    start: Bools | None
    bound_outside: float

    def plan(self, model: Formulation, chosen: Bools) -> Ints:
        """The year of each of the formulation's pipes."""
        plan = np.full(len(model.pipes), DEFERRED)
        pipes, years = np.divmod(self.renewals[chosen[self.renewal_column]], model.years)
        plan[pipes] = years
        return plan


@dataclass(frozen=True)
class Regrets:
    """The least that a plan falls short of the bound by, for making each choice.

    opening: by (worksite, year), where there is a pipe worth taking; else infinite.
    contrary: by (pipe, year), opening then and going against the sign of the pipe's gain.
    ranked: of those, and of leaving a worksite shut, the ones above 0, in order.
    """

    opening: Floats
    contrary: Floats
    ranked: Floats

    @classmethod
    def of(cls, model: Formulation, priced: Priced) -> "Regrets":
        opening = priced.best[:, None] - priced.opening
        contrary = opening[model.worksite] + np.abs(priced.gain)
        contrary[model.required] = np.inf
        opening[~model.any_at_worksite((priced.gain > 0) | model.required[:, None])] = np.inf
        every = np.concatenate([opening.ravel(), contrary.ravel(), priced.best[~model.must_open]])
        return cls(opening, contrary, np.sort(every[(every > 0) & np.isfinite(every)]))

    def count(self, cut: float) -> int:
        return int(np.searchsorted(self.ranked, cut, side="right"))

    def at(self, rank: int) -> float:
        return float(self.ranked[rank]) if rank < len(self.ranked) else np.inf


def build_core(
    model: Formulation, priced: Priced, regrets: Regrets, size: int, incumbent: Ints | None
) -> Core:
    """Keep the `size` choices of least regret, and the incumbent's own."""
    cut = regrets.at(min(size, len(regrets.ranked)) - 1) if size and len(regrets.ranked) else 0.0
    possible = np.isfinite(model.gain)
    held = np.zeros_like(possible)
    if incumbent is not None:
        held = possible & (incumbent[:, None] == np.arange(model.years))
    held_open = model.any_at_worksite(held)
    opens = (regrets.opening <= cut) | model.any_at_worksite(regrets.contrary <= cut) | held_open
    within = opens[model.worksite] & possible
    favoured = (priced.gain > 0) | model.required[:, None]
    optional = within & ((regrets.contrary <= cut) | held_open[model.worksite] & (held != favoured))
    stays_open = (priced.best > cut) & (held_open.any(axis=1) | (incumbent is None))

    openings = np.flatnonzero(opens)
    renewals = np.r_[np.flatnonzero(optional), np.flatnonzero(within & favoured & ~optional)]
    pipe, year = np.divmod(renewals, model.years)
    opening = np.searchsorted(openings, model.worksite[pipe] * model.years + year)
    free = int(optional.sum())
    column = np.r_[len(openings) + np.arange(free), opening[free:]]
    of_renewals = selector(column, len(openings) + free)
    of_openings = selector(np.arange(len(openings)), len(openings) + free)
    opening_rows = model.opening_rows[:, openings]
    gain = model.gain.flat[renewals] @ of_renewals + model.opening_gain.flat[openings] @ of_openings
    start = np.r_[held_open.flat[openings], held.flat[renewals[:free]]]
    return Core(
        gain=gain,
        rows=(model.pipe_rows[:, renewals] @ of_renewals + opening_rows @ of_openings).tocsr(),
        money=model.money,
        limit=model.limit,
        year=np.r_[openings % model.years, year[:free]],
        worksite=openings // model.years,
        must_open=model.must_open | stays_open,
        parent=opening[:free],
        needs_a_pipe=np.setdiff1d(np.flatnonzero((opening_rows < 0).sum(axis=0)), opening[free:]),
        renewals=renewals,
        renewal_column=column,
        start=None if incumbent is None else start,
        bound_outside=priced.bound - regrets.at(regrets.count(cut)),
    )
