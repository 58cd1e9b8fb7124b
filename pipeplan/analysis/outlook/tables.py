"""The outlook's tables of years, strategies and treatments."""

from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.outlook.alternatives import beaten_by
from pipeplan.analysis.outlook.data import NEAR_YEARS
from pipeplan.analysis.outlook.study import OutlookStudy, Pathway
from pipeplan.stages.outlook.assets import AssetBase
from pipeplan.stages.outlook.strata import ALL
from survival.service_life.estimators import kaplan_meier

_TREATMENTS = [
    *("treatment", "used", "removals_from", "pipes", "removals", "kaplan_meier_median"),
    *("median_life", "near_renewal_rate", "mean_renewal_rate", "level_financing"),
]


def year_table(study: OutlookStudy, pathway: Pathway) -> pd.DataFrame:
    """`investment` is always a column. Other indicators appear where the case supports them."""
    assets, valuation, projection = study.assets, study.valuation, pathway.projection
    elapsed = np.arange(assets.years)
    table = pd.DataFrame(
        {
            "year": assets.inventory.start_year + elapsed,
            "length_renewed": projection.length_renewed,
            "renewal_rate": projection.renewal_rate,
            "mean_age": projection.mean_age,
            "investment": np.nan,
            "length": projection.length,
            "length_added": projection.length_added,
        }
    )
    if valuation.has_renewal_price:
        indexed, financing = (
            projection.investment * assets.price_index,
            assets.financing(projection),
        )
        table = table.assign(
            investment=projection.investment,
            indexed_investment=indexed,
            discounted_investment=indexed * (1 + study.case.discount_rate) ** -(elapsed * 1.0),
            level_financing=financing.level,
            reserve=financing.reserve,
        )
    if pathway.has_failures:
        table["expected_failures"] = projection.failures
    if pathway.has_failures and valuation.has_failure_price:
        table = table.assign(repair_cost=projection.repair_cost, risk=projection.risk)
    return table


def strategy_table(study: OutlookStudy, years: dict[str, pd.DataFrame]) -> pd.DataFrame:
    totals = pd.DataFrame([_totals(study, name, table) for name, table in years.items()])
    return totals.assign(beaten_by=beaten_by(totals, study.policies))


def _totals(study: OutlookStudy, name: str, years: pd.DataFrame) -> dict[str, Any]:
    pathway, rate = study.pathways[name], years["renewal_rate"].to_numpy()
    row = {
        "strategy": name,
        "description": pathway.description,
        "length_renewed": years["length_renewed"].sum(),
        "near_renewal_rate": rate[:NEAR_YEARS].mean(),
        "mean_renewal_rate": rate.mean(),
        "peak_renewal_rate": rate.max(),
        "peak_year": years["year"].iloc[int(rate.round(12).argmax())],
        "final_mean_age": years["mean_age"].iloc[-1],
    }
    if study.valuation.has_renewal_price:
        financing = study.assets.financing(pathway.projection)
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
    chosen, priced = study.assets.settings.laying_dates, study.valuation.has_renewal_price
    rows = [
        {"treatment": name, "used": name == chosen} | (_answer(assets, priced) if assets else {})
        for name, assets in study.treatments.items()
    ]
    return pd.DataFrame(rows).reindex(columns=_TREATMENTS)


def _answer(assets: AssetBase, priced: bool) -> dict[str, Any]:
    projection, lifetimes = assets.status_quo(), assets.lifetimes()
    medians = np.array([curve.median() for curve in lifetimes.curves])
    row = {
        "median_life": np.average(medians[lifetimes.current], weights=assets.stock.length),
        "near_renewal_rate": projection.renewal_rate[:NEAR_YEARS].mean(),
        "mean_renewal_rate": projection.renewal_rate.mean(),
        "level_financing": assets.financing(projection).level if priced else np.nan,
    }
    if assets.sample is not None and ALL in assets.life.tables:
        halved = np.flatnonzero(kaplan_meier(assets.life.tables[ALL]).survival <= 0.5)
        row |= {
            "removals_from": assets.sample.window[0],
            "pipes": len(assets.sample.rows),
            "removals": assets.sample.lives.removed.sum(),
            "kaplan_meier_median": halved[0] if len(halved) else np.nan,
        }
    return row
