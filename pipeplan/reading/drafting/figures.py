"""What no file tells: prices, a budget, and the rules for jobs."""

import numpy as np
import pandas as pd

from pipeplan.case.assumed import ASSUMED, BANDS, PRICES
from pipeplan.case.load import case_from
from pipeplan.language import tr
from pipeplan.reading.drafting.draft import Draft
from pipeplan.reading.inventory import Inventory
from survival.arrays import Floats

_RENEWAL_RATE = 0.01
_LEAST_JOB, _MORATORIUM = 50, 5


def draft_figures(draft: Draft, inventory: Inventory) -> None:
    pipes = inventory.active
    draft.set("years", 10, reason=tr("the length of the programme"))
    draft.set("currency", "", reason=tr('a label, such as "EUR"'))
    draft.set("discount_rate", 0.03, ASSUMED, tr("real, per year"))
    if "diameter" in pipes:
        reason = tr("the price of renewing a metre, by diameter in mm")
        bands = [{"up_to_diameter": limit, "price": price} for limit, price in BANDS[:-1]]
        draft.set("costs.renewal_per_m", [*bands, {"price": BANDS[-1][1]}], ASSUMED, reason)
        band = np.searchsorted([band["up_to_diameter"] for band in bands], pipes["diameter"])
        prices = np.array([price for _, price in BANDS])[band]
    else:
        price = PRICES["renewal_per_m"]
        draft.set("costs.renewal_per_m", price, ASSUMED, tr("the price of renewing a metre"))
        prices = np.full(len(pipes), price)
    draft.set("costs.worksite", PRICES["worksite"], ASSUMED, tr("setting up one worksite"))
    draft.set("costs.repair", PRICES["repair"], ASSUMED, tr("what one failure costs the utility"))
    draft.set("costs.social", PRICES["social"], ASSUMED, tr("what it costs everyone else"))
    names = [name for name in PRICES if f"costs.{name}" not in draft.given]
    reason = tr(
        'results say "illustration only" until each of these is changed, or taken off the list'
    )
    draft.set("costs.assumed", names, reason=reason)
    budget = int(float(f"{_RENEWAL_RATE * (pipes['length'] @ prices):.2g}"))
    reason = tr("{share:.0%} of the network a year, at the assumed prices", share=_RENEWAL_RATE)
    draft.set("budget.annual", budget, ASSUMED, reason)

    if {"from_node", "to_node"} <= set(pipes):
        draft.set("worksites.min_job", _LEAST_JOB, ASSUMED, tr("no crew comes for fewer metres"))
    if "street" in pipes:
        reason = tr("the years before a street may be dug again")
        draft.set("worksites.street_moratorium", _MORATORIUM, ASSUMED, reason)

    _draft_carry_over(draft, pipes, prices)


def _draft_carry_over(draft: Draft, pipes: pd.DataFrame, prices: Floats) -> None:
    """Without it, a job that costs more than a year's budget could never be done."""
    case = case_from(draft.values)
    annual, price = case.budget.annual, case.costs.renewal_per_m
    if not annual or isinstance(annual, str):
        return
    per_metre = pd.Series(price if isinstance(price, int | float) else prices, pipes.index)
    cost = pipes["length"] * per_metre
    if "renewal_cost" in pipes:
        cost = pipes["renewal_cost"].fillna(cost)
    jobs = [cost.max(), (case.worksites.min_job or 0) * per_metre.max()]
    if "worksite" in pipes:
        jobs += cost.groupby(pipes["worksite"].replace("", None)).sum().tolist()
    if max(jobs) + case.costs.worksite > np.min(annual):
        reason = tr("a job can cost more than a year's budget, so unspent money is kept for it")
        draft.set("budget.carry_over", True, ASSUMED, reason)
