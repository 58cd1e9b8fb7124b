"""The rows of each site's own choice. The Lagrangian subproblems keep them; an LP must list them.

The columns are the openings, then the extras.
"""

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.solver.reformulation.runs import incidence


def site_rows(site: Ints, sites: int, columns: int) -> sparse.csr_array:
    """By site, the sum of its openings. `site` is by opening."""
    return incidence(site, np.arange(len(site)), (sites, columns))


def extra_rows(parent: Ints, columns: int) -> sparse.csr_array:
    """By extra, itself less its `parent` opening, which must not exceed 0."""
    extras, shape = np.arange(len(parent)), (len(parent), columns)
    own = incidence(extras, columns - len(parent) + extras, shape)
    return own - incidence(extras, parent, shape)


def choice_rows(site: Ints, must_open: Bools, parent: Ints) -> tuple[sparse.csr_array, Floats]:
    """rows·x ≤ limit: one opening of a site at most, one at least where it must open, and no extra
    without its opening, in that order.
    """
    columns = len(site) + len(parent)
    sites = site_rows(site, len(must_open), columns)
    rows = sparse.vstack([sites, -sites[must_open], extra_rows(parent, columns)], format="csr")
    return rows, np.r_[np.ones(len(must_open)), -np.ones(must_open.sum()), np.zeros(len(parent))]
