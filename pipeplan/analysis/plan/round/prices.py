"""Prices learnt from final costs: a set-up for each job, and a price per metre by diameter."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from optim.arrays import Floats
from pipeplan.case import Case
from pipeplan.case.sections.costs import Band
from pipeplan.reading.programme.listing import RENEW
from pipeplan.stages.programme.round.delivery import Delivery

CONFIDENCE = 0.9
_SPARE_JOBS = 4  # beyond one for each price, to tell how much costs scatter
_JOBS_FOR_A_BAND = 3
_PASSES = 10
_COLUMNS = ["price", "up_to_diameter", "current", "learnt", "low", "high", "jobs"]


class LearntPrices(NamedTuple):
    """`table` has no learnt price unless there are `jobs_needed`, and they differ enough."""

    table: pd.DataFrame
    jobs: int
    jobs_needed: int


def learn_prices(delivery: Delivery, case: Case) -> LearntPrices | None:
    """At the start year's prices. A band with too few jobs is held at its current price."""
    works = _costed_works(delivery)
    if works.empty:
        return None
    real = works["actual_cost"] * (1 + case.finance.inflation) ** (delivery.start - works["year"])
    limits, by_bill = _band_limits(case, works), works["costed_with"]
    band = np.searchsorted(limits, works["diameter"].fillna(np.inf))
    metres = pd.crosstab(by_bill, band, works["length"], aggfunc="sum")
    metres = metres.reindex(columns=range(len(limits))).fillna(0)
    amounts = np.column_stack([works.groupby(by_bill)["job"].nunique(), metres])
    cost, jobs = real.groupby(by_bill).sum().to_numpy(), np.count_nonzero(amounts, axis=0)
    current = np.array([case.costs.worksite, *(_current_price(case, one) for one in limits)])
    is_free = (jobs >= _JOBS_FOR_A_BAND) | ((jobs > 0) & np.isnan(current))
    is_free[0], is_free[1:] = True, is_free[1:] if is_free[1:].any() else jobs[1:] > 0
    needed, learnt = int(is_free.sum()) + _SPARE_JOBS, np.full((len(current), 3), np.nan)
    if len(cost) >= needed and np.linalg.matrix_rank(amounts[:, is_free]) == is_free.sum():
        held = amounts[:, ~is_free] @ np.nan_to_num(current[~is_free])
        learnt[is_free] = fit_prices(amounts[:, is_free], cost, held)
    ends = [np.nan, *np.where(np.isfinite(limits), limits, np.nan)]
    columns = ["setup", *["per_m"] * len(limits)], ends, current, *learnt.T, jobs
    return LearntPrices(pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True))), len(cost), needed)


def fit_prices(amounts: Floats, cost: Floats, held: Floats) -> Floats:
    """By price: its estimate, and the ends of its interval. `amounts` is by (job, price).

    A job's cost is `held` plus its amounts at these prices, give or take a share of that whole. So
    least squares are weighted by the fitted cost, as in a gamma regression with an identity link.
    """
    fitted = cost
    for _ in range(_PASSES):
        scaled = amounts / fitted[:, None]
        prices = np.linalg.lstsq(scaled, (cost - held) / fitted, rcond=None)[0]
        fitted = np.maximum(held + amounts @ prices, cost / 10)
    freedom = len(cost) - len(prices)
    scatter = np.sum((cost / fitted - 1) ** 2) / freedom
    error = np.sqrt(scatter * np.diag(np.linalg.inv(scaled.T @ scaled)))
    margin = special.stdtrit(freedom, (1 + CONFIDENCE) / 2) * error
    return np.column_stack([prices, prices - margin, prices + margin]).clip(0)


def _costed_works(delivery: Delivery) -> pd.DataFrame:
    """Renewals of a known length, in jobs whose every built pipe has its final cost."""
    built = delivery.built
    is_known = (built["actual_cost"] > 0) & (built["length"] > 0) & (built["action"] == RENEW)
    is_whole = is_known.groupby([built["job"], built["year"]]).transform("all")
    return built[
        is_whole.groupby(built["costed_with"]).transform("all") & (built["costed_with"] != "")
    ]


def _bands(case: Case) -> tuple[Band, ...]:
    price = case.costs.renewal_per_m
    return price if isinstance(price, tuple) else () if price is None else (Band(price=price),)


def _band_limits(case: Case, works: pd.DataFrame) -> Floats:
    """The case's own. With one price for all, each diameter that has jobs enough gets a band."""
    limits = {band.up_to_diameter or np.inf for band in _bands(case)} | {np.inf}
    jobs = works.groupby("diameter")["costed_with"].nunique()
    common = jobs.index[jobs >= _JOBS_FOR_A_BAND]
    if len(limits) == 1 and works["costed_with"].nunique() > len(common) + _SPARE_JOBS:
        limits |= set(common[:-1])
    return np.array(sorted(limits))


def _current_price(case: Case, diameter: float) -> float:
    """NaN where it depends on more than the diameter."""
    covering = [band for band in _bands(case) if (band.up_to_diameter or np.inf) >= diameter]
    if not covering or any(band.where or type(band) is not Band for band in covering):
        return np.nan
    return min(covering, key=lambda band: band.up_to_diameter or np.inf).price
