"""The prices that `init` assumes, and whether a case still holds any."""

import re

from pipeplan.case.costs import Band, Costs

BANDS = ((110, 350), (210, 450), (320, 600), (None, 1000))
"""Up to which diameter in mm, wide enough for 4, 8 and 12 inches; and the price of a metre."""
PRICES = {"renewal_per_m": 450, "worksite": 8000, "repair": 6000, "social": 6000}


def marked_in(text: str) -> list[str]:
    """The prices that comments mark, for a drafted case that has no `costs.assumed`."""
    mark = r"# ASSUMED\b"
    forms = {name: rf"(?m)^{name} *=.*{mark}|^{mark}.*\s+^{name} *=" for name in PRICES}
    return [name for name, form in forms.items() if re.search(form, text)]


def still_assumed(costs: Costs) -> list[str]:
    """The keys in `costs.assumed` whose price, or one of whose bands, is still as drafted."""

    def is_unchanged(name: str) -> bool:
        price = getattr(costs, name)
        if not isinstance(price, tuple):
            return bool(price == PRICES[name])
        bands = (band for band in price if isinstance(band, Band) and not band.where)
        return name == "renewal_per_m" and any((b.up_to_diameter, b.price) in BANDS for b in bands)

    return [f"costs.{name}" for name in costs.assumed if is_unchanged(name)]
