"""The core: the columns of least reduced cost, few enough to solve as a MILP."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.bounds.lagrangian import LagrangianBound
from optim.solver.reformulation.formulation import Formulation
from optim.solver.reformulation.rule_rows import ContinuousVariables
from optim.solver.reformulation.runs import incidence


@dataclass(frozen=True)
class Core:
    """A MILP on binary columns: one per opening, then one per extra that an opening may leave out.

    Extras that an opening always takes are folded into its column. Any plan outside the core gains
    at most `bound_outside`.

    rows, limit: the rules' first, then the linking constraints that could be broken.
    year: of each column.
    site: of each opening.
    must_open: by site.
    parent: for each extra's column, its opening's column.
    needs_a_pipe: openings that could ease a row while doing nothing.
    members: by (column of the formulation, column of the core).
    start: the columns of the best plan so far, if the core holds it.
    """

    gain: Floats
    rows: sparse.csr_array
    money: ContinuousVariables
    limit: Floats
    year: Ints
    site: Ints
    must_open: Bools
    parent: Ints
    needs_a_pipe: Ints
    members: sparse.csc_array
    start: Bools | None
    bound_outside: float

    @property
    def rows_with_money(self) -> sparse.csr_array:
        """Over the binary columns, then the continuous variables."""
        money = np.pad(self.money.rows, ((0, len(self.limit) - len(self.money.rows)), (0, 0)))
        return sparse.hstack([self.rows, sparse.csr_array(money)], format="csr")

    def expanded(self, chosen: Bools) -> Bools:
        """By column of the formulation."""
        return self.members @ chosen > 0


@dataclass(frozen=True)
class ReducedCosts:
    """The least that a plan falls short of the bound by, for making each choice.

    opening: by opening, where it holds a pipe or has one worth taking; else infinite.
    reversal: by extra, opening and then going against the sign of the extra's gain.
    ranked: of those, and of leaving a site shut, the ones above 0, in order.
    """

    opening: Floats
    reversal: Floats
    ranked: Floats

    @classmethod
    def of(cls, model: Formulation, priced: LagrangianBound) -> "ReducedCosts":
        opening, extra = priced.best[model.site] - priced.opening, priced.gain[model.openings :]
        reversal = opening[model.parent] + np.abs(extra)
        opening[model.is_bare & (model.over_extras(extra > 0) == 0)] = np.inf
        every = np.concatenate([opening, reversal, priced.best[~model.must_open]])
        return cls(opening, reversal, np.sort(every[(every > 0) & np.isfinite(every)]))

    def count(self, cut: float) -> int:
        return int(np.searchsorted(self.ranked, cut, side="right"))

    def at(self, rank: int) -> float:
        return float(self.ranked[rank]) if rank < len(self.ranked) else np.inf


def build_core(
    model: Formulation,
    priced: LagrangianBound,
    reduced_costs: ReducedCosts,
    size: int,
    incumbent: Bools | None,
) -> Core:
    """Keep the `size` choices of least reduced cost, and the incumbent's own."""
    cut = (
        reduced_costs.at(min(size, len(reduced_costs.ranked)) - 1)
        if size and len(reduced_costs.ranked)
        else 0.0
    )
    in_incumbent = np.zeros(len(model.gain), bool) if incumbent is None else incumbent
    incumbent_opens, incumbent_extras = np.split(in_incumbent, [model.openings])
    opens = (
        (reduced_costs.opening <= cut)
        | (model.over_extras(reduced_costs.reversal <= cut) > 0)
        | incumbent_opens
    )
    is_profitable = priced.gain[model.openings :] > 0
    optional = (reduced_costs.reversal <= cut) | incumbent_opens[model.parent] & (
        incumbent_extras != is_profitable
    )
    stays_open = (priced.best > cut) & (model.site_max(incumbent_opens) | (incumbent is None))

    openings, free = np.flatnonzero(opens), np.flatnonzero(optional)
    folded = np.flatnonzero(opens[model.parent] & is_profitable & ~optional)
    columns, place = np.r_[openings, model.openings + free], opens.cumsum() - 1
    members = incidence(
        np.r_[columns, model.openings + folded],
        np.r_[np.arange(len(columns)), place[model.parent[folded]]],
        (len(model.gain), len(columns)),
    ).tocsc()
    rows = (model.rows @ members).tocsr()
    kept = rows.maximum(0).sum(axis=1) > model.limit
    kept[: model.rule_rows] = True
    rows, limit = rows[kept], model.limit[kept]
    is_bare = model.is_bare[openings] & (np.diff(members.indptr)[: len(openings)] == 1)
    can_ease = (model.rows[:, openings] < 0).sum(axis=0) > 0
    return Core(
        gain=model.gain @ members,
        rows=rows,
        money=model.money,
        limit=limit,
        year=model.year[columns],
        site=model.site[openings],
        must_open=model.must_open | stays_open,
        parent=place[model.parent[free]],
        needs_a_pipe=np.flatnonzero(is_bare & can_ease),
        members=members,
        start=None if incumbent is None else in_incumbent[columns],
        bound_outside=priced.bound - reduced_costs.at(reduced_costs.count(cut)),
    )
