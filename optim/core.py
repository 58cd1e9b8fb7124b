"""The core: the choices nearest their best at the dual prices, small enough for a MILP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.formulation import Formulation
from optim.pricing import Priced
from optim.problem import DEFERRED


@dataclass(frozen=True)
class Core:
    """A MILP on binary columns: one per opening, then one per pipe that an opening may leave out.

    Pipes that an opening always takes are folded into its column. Any plan outside the core gains
    at most `bound_outside`.

    worksite: of each opening.
    must_open: by worksite.
    parent: for each optional pipe's column, its opening's column.
    renewals, renewal_column: flat (pipe, year) indices, and the column that decides each.
    start: the columns of the best plan so far.
    """

    gain: Floats
    rows: sparse.csr_array
    limit: Floats
    worksite: Ints
    must_open: Bools
    parent: Ints
    renewals: Ints
    renewal_column: Ints
    start: Bools
    bound_outside: float

    def plan(self, model: Formulation, chosen: Bools) -> Ints:
        """The year of each of the formulation's pipes."""
        plan = np.full(len(model.pipes), DEFERRED)
        pipes, years = np.divmod(self.renewals[chosen[self.renewal_column]], model.years)
        plan[pipes] = years
        return plan


def build_core(
    model: Formulation, priced: Priced, size: int, incumbent: Ints, slack: float
) -> Core:
    """Keep about `size` choices of least regret, none above `slack`, and the incumbent's own."""
    usable = model.by_worksite @ np.isfinite(model.gain).astype(float) > 0
    opening_regret = np.where(usable, priced.best[:, None] - priced.opening, np.inf)
    contrary_regret = opening_regret[model.worksite] + np.abs(priced.gain)
    regrets = np.concatenate([opening_regret.ravel(), contrary_regret.ravel(), priced.best])
    regrets = regrets[(regrets > 0) & np.isfinite(regrets)]
    cut = min(np.partition(regrets, size)[size] if size < len(regrets) else np.inf, slack)

    held = (incumbent[:, None] == np.arange(model.years)) & np.isfinite(model.gain)
    held_open = model.by_worksite @ held.astype(float) > 0
    opens = usable & (opening_regret <= cut) | held_open
    within = opens[model.worksite] & np.isfinite(model.gain)
    favoured = priced.gain > 0
    optional = within & ((contrary_regret <= cut) | held_open[model.worksite] & (held != favoured))
    folded = within & favoured & ~optional

    openings = np.flatnonzero(opens)
    renewals = np.r_[np.flatnonzero(optional), np.flatnonzero(folded)]
    pipe, year = np.divmod(renewals, model.years)
    opening = np.searchsorted(openings, model.worksite[pipe] * model.years + year)
    free = int(optional.sum())
    column = np.r_[len(openings) + np.arange(free), opening[free:]]
    columns = len(openings) + free
    of_renewals, of_openings = (
        _selector(column, columns),
        _selector(np.arange(len(openings)), columns),
    )
    rows = (
        model.pipe_rows[:, renewals] @ of_renewals + model.opening_rows[:, openings] @ of_openings
    )
    return Core(
        gain=model.gain.flat[renewals] @ of_renewals
        + model.opening_gain.flat[openings] @ of_openings,
        rows=rows.tocsr(),
        limit=model.limit,
        worksite=openings // model.years,
        must_open=(priced.best > cut) & held_open.any(axis=1),
        parent=opening[:free],
        renewals=renewals,
        renewal_column=column,
        start=np.r_[held_open.flat[openings], held.flat[renewals[:free]]],
        bound_outside=priced.bound - regrets[regrets > cut].min(initial=np.inf),
    )


def _selector(column: Ints, columns: int) -> sparse.csc_array:
    entries = (np.ones(len(column)), (np.arange(len(column)), column))
    return sparse.csc_array(entries, shape=(len(column), columns))
