"""The core, solved as a MILP by branch and bound."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from optim.arrays import Bools
from optim.solver.borrowing import ROW_SCALE
from optim.solver.bounds.core import Core
from optim.solver.highs import HighsModel
from optim.solver.reformulation.choices import extra_rows, site_rows
from optim.solver.reformulation.runs import incidence

_LARGEST_GAIN = 1e4  # the objective is scaled to this, well above HiGHS's absolute tolerances


@dataclass(frozen=True)
class CoreResult:
    """The best columns found, if any, and a bound on every plan in the core."""

    chosen: Bools | None
    bound: float
    interrupted: bool = False


def solve_core(core: Core, gap: float, deadline: float, nodes: int | None) -> CoreResult:
    """Stop at the relative `gap`, or else at the `deadline`, after `nodes`, or at Ctrl-C."""
    rows, binaries = core.rows_with_money, len(core.gain)
    is_used = np.diff(rows.indptr) > 0
    if (core.limit < -1e-9)[~is_used].any():
        return CoreResult(None, -np.inf)
    gain = np.r_[core.gain, core.money.gain]
    unit = np.abs(gain).max() / _LARGEST_GAIN or 1.0
    sites, site = np.unique(core.site, return_inverse=True)
    model, most = HighsModel(), np.r_[np.ones(binaries), core.money.most]
    model.add_columns(gain / unit, sparse.csc_array((0, len(gain))), most)

    must_open = core.must_open[sites]
    binds = must_open | (np.bincount(site, minlength=len(sites)) > 1)
    by_site = site_rows(site, len(sites), binaries)[binds]
    model.add_rows(np.ones(binds.sum()), by_site, lower=must_open[binds] * 1.0)
    for within in (extra_rows(core.parent, binaries), _no_empty_opening(core)):
        model.add_rows(np.zeros(within.shape[0]), within)
    scale = np.where(np.arange(len(core.limit)) < len(core.money.rows), ROW_SCALE, 1.0)
    model.add_rows((core.limit * scale)[is_used], rows.multiply(scale[:, None]).tocsr()[is_used])

    start = None if core.start is None else np.pad(core.start * 1.0, (0, len(gain) - binaries))
    result = model.solve_milp(
        np.arange(binaries),
        gap=gap,
        deadline=deadline,
        nodes=nodes,
        start=start,
        options={"mip_abs_gap": 0.0},
    )
    chosen = None if result.values is None else result.values[:binaries] > 0.5
    return CoreResult(chosen, result.bound * unit, result.interrupted)


def _no_empty_opening(core: Core) -> sparse.csr_array:
    """opening - Σ its extras ≤ 0, where a set-up with no pipe could help to meet a rule."""
    openings, shape = core.needs_a_pipe, (len(core.needs_a_pipe), len(core.gain))
    extras = np.flatnonzero(np.isin(core.parent, openings))
    row = np.searchsorted(openings, core.parent[extras])
    own = incidence(np.arange(len(openings)), openings, shape)
    return own - incidence(row, len(core.site) + extras, shape)
