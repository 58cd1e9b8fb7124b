"""The outlook's tables of years, strategies and treatments."""

from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.outlook.study import Future, OutlookStudy
from pipeplan.stages.outlook.basis import Basis
from pipeplan.stages.outlook.strata import ALL
from survival.service_life.estimators import kaplan_meier

NEAR_YEARS = 10
_TREATMENTS = [
    *("treatment", "used", "removals_from", "pipes", "removals", "kaplan_meier_median"),
    *("median_life", "near_renewal_rate", "mean_renewal_rate", "level_financing"),
]


def year_table(study: OutlookStudy, future: Future) -> pd.DataFrame:
    """`investment` is always a column. Other indicators appear where the case supports them."""
    basis, valuation, projection = study.basis, study.valuation, future.projection
    elapsed = np.arange(basis.years)
    table = pd.DataFrame(
        {
            "year": basis.inventory.start_year + elapsed,
            "length_renewed": projection.length_renewed,
            "renewal_rate": projection.renewal_rate,
            "mean_age": projection.mean_age,
            "investment": np.nan,
            "length": projection.length,
            "length_added": projection.length_added,
        }
    )
    if valuation.has_renewal_price:
        indexed, financing = projection.investment * basis.price_index, basis.financing(projection)
        table = table.assign(
            investment=projection.investment,
            indexed_investment=indexed,
            discounted_investment=indexed * (1 + basis.case.discount_rate) ** -(elapsed * 1.0),
            level_financing=financing.level,
            reserve=financing.reserve,
        )
    if future.has_failures:
        table["expected_failures"] = projection.failures
    if future.has_failures and valuation.has_failure_price:
        table = table.assign(repair_cost=projection.repair_cost, risk=projection.risk)
    return table


def strategy_table(study: OutlookStudy, years: dict[str, pd.DataFrame]) -> pd.DataFrame:
    return pd.DataFrame([_totals(study, name, table) for name, table in years.items()])


def _totals(study: OutlookStudy, name: str, years: pd.DataFrame) -> dict[str, Any]:
    future, rate = study.futures[name], years["renewal_rate"].to_numpy()
    row = {
        "strategy": name,
        "description": future.description,
        "length_renewed": years["length_renewed"].sum(),
        "near_renewal_rate": rate[:NEAR_YEARS].mean(),
        "mean_renewal_rate": rate.mean(),
        "peak_renewal_rate": rate.max(),
        "peak_year": years["year"].iloc[int(rate.round(12).argmax())],
        "final_mean_age": years["mean_age"].iloc[-1],
    }
    if study.valuation.has_renewal_price:
        financing = study.basis.financing(future.projection)
        row |= {
            "investment": years["investment"].sum(),
            "discounted_investment": years["discounted_investment"].sum(),
            "level_financing": financing.level,
            "level_without_debt": financing.without_debt,
            "peak_reserve": max(financing.reserve.max(), 0),
            "peak_debt": max(0, -financing.reserve.min()),
        }
    return row | years.filter(["expected_failures", "repair_cost", "risk"]).sum().to_dict()


def treatment_table(study: OutlookStudy) -> pd.DataFrame:
    """The status quo under each treatment of laying dates. Empty where every date is certain."""
    chosen, priced = study.basis.case.outlook.laying_dates, study.valuation.has_renewal_price
    rows = [
        {"treatment": name, "used": name == chosen} | (_answer(basis, priced) if basis else {})
        for name, basis in study.treatments.items()
    ]
    return pd.DataFrame(rows).reindex(columns=_TREATMENTS)


def _answer(basis: Basis, priced: bool) -> dict[str, Any]:
    projection, lifetimes = basis.status_quo(), basis.lifetimes()
    medians = np.array([curve.median() for curve in lifetimes.curves])
    row = {
        "median_life": np.average(medians[lifetimes.current], weights=basis.stock.length),
        "near_renewal_rate": projection.renewal_rate[:NEAR_YEARS].mean(),
        "mean_renewal_rate": projection.renewal_rate.mean(),
        "level_financing": basis.financing(projection).level if priced else np.nan,
    }
    if basis.sample is not None and ALL in basis.life.tables:
        halved = np.flatnonzero(kaplan_meier(basis.life.tables[ALL]).survival <= 0.5)
        row |= {
            "removals_from": basis.sample.window[0],
            "pipes": len(basis.sample.rows),
            "removals": basis.sample.lives.removed.sum(),
            "kaplan_meier_median": halved[0] if len(halved) else np.nan,
        }
    return row
