"""What no file tells: prices, a budget, and a failure model where the log is too short for one."""

import numpy as np

from pipeplan.case.assumed import ASSUMED, BANDS, PRICES
from pipeplan.language import tr, tr_n
from pipeplan.reading.drafting.draft import Draft
from pipeplan.reading.inventory import Inventory

_RENEWAL_RATE = 0.01
_LEAST_JOB, _MORATORIUM = 50, 5
_FEWEST_FAILURES = 30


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

    if (count := len(inventory.failure_pipe)) < _FEWEST_FAILURES:
        model = {"shape": 2, "rate": 0.0011, "alpha": 1, "effects": {"log(length)": 1}}
        reason = tr_n(
            "{n} failure is too few to fit a model. This one gives a 60-year-old pipe that has "
            "never failed about 0.15 failures per km and year. Delete it once you have a log",
            "{n} failures are too few to fit a model. This one gives a 60-year-old pipe that has "
            "never failed about 0.15 failures per km and year. Delete it once you have a log",
            count,
        )
        draft.set("model.given", [model], ASSUMED, reason)
