"""What no file tells: prices, a budget, and a failure model where the log is too short for one."""

import numpy as np

from pipeplan.reading.drafting.draft import ASSUMED, Draft
from pipeplan.reading.inventory import Inventory

_BANDS = ((110, 350), (210, 450), (320, 600))  # mm, wide enough for 4, 8 and 12 inches; price
_WIDER_PRICE, _ONE_PRICE = 1000, 450
_RENEWAL_RATE = 0.01
_FEWEST_FAILURES = 30


def draft_figures(draft: Draft, inventory: Inventory) -> None:
    pipes = inventory.active
    draft.set("years", 10, reason="the length of the programme")
    draft.set("currency", "", reason='a label, such as "EUR"')
    draft.set("discount_rate", 0.03, ASSUMED, "real, per year")
    bands = [{"up_to_diameter": limit, "price": price} for limit, price in _BANDS]
    if "diameter" in pipes:
        reason = "the price of renewing a metre, by diameter in mm"
        draft.set("costs.renewal_per_m", [*bands, {"price": _WIDER_PRICE}], ASSUMED, reason)
        band = np.searchsorted([limit for limit, _ in _BANDS], pipes["diameter"])
        prices = np.array([*(price for _, price in _BANDS), _WIDER_PRICE])[band]
    else:
        draft.set("costs.renewal_per_m", _ONE_PRICE, ASSUMED, "the price of renewing a metre")
        prices = np.full(len(pipes), _ONE_PRICE)
    draft.set("costs.worksite", 8000, ASSUMED, "setting up one worksite")
    draft.set("costs.repair", 6000, ASSUMED, "what one failure costs the utility")
    draft.set("costs.social", 6000, ASSUMED, "what it costs everyone else")
    budget = int(float(f"{_RENEWAL_RATE * (pipes['length'] @ prices):.2g}"))
    reason = f"{_RENEWAL_RATE:.0%} of the network a year, at the assumed prices"
    draft.set("budget.annual", budget, ASSUMED, reason)

    if (count := len(inventory.failure_pipe)) < _FEWEST_FAILURES:
        model = {"shape": 2, "rate": 0.0011, "alpha": 1, "effects": {"log(length)": 1}}
        reason = (
            f"{count} failures are too few to fit a model. This one gives a 60-year-old pipe that "
            "has never failed about 0.15 failures per km and year. Delete it once you have a log"
        )
        draft.set("model.given", [model], ASSUMED, reason)
