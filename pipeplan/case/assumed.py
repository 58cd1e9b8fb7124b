"""The prices that `init` assumes, and whether a case still holds any."""

import re

from pipeplan.case.costs import Band, Costs
from pipeplan.language import languages, marked, speaking, tr

BANDS = ((110, 350), (210, 450), (320, 600), (None, 1000))
"""Up to which diameter in mm, wide enough for 4, 8 and 12 inches; and the price of a metre."""
PRICES = {"renewal_per_m": 450, "worksite": 8000, "repair": 6000, "social": 6000}


ASSUMED = marked("ASSUMED")
"""Starts the comment on a drafted price."""


def marked_in(text: str) -> list[str]:
    """The prices that comments mark, for a drafted case that has no `costs.assumed`."""
    found = []
    for name in PRICES:
        beside = re.findall(r"# (\w+)", " ".join(re.findall(rf"(?m)^{name} *=.*", text)))
        above = re.findall(rf"(?m)^# (\w+).*\s+^{name} *=", text)
        if any(word.isupper() and _is_mark(word) for word in beside + above):
            found.append(name)
    return found


def _is_mark(word: str) -> bool:
    """In any language: that of a case may change after it is drafted."""
    for language in languages():
        with speaking(language):
            if word == tr(ASSUMED):
                return True
    return False


def still_assumed(costs: Costs) -> list[str]:
    """The keys in `costs.assumed` whose price, or one of whose bands, is still as drafted."""

    def is_unchanged(name: str) -> bool:
        price = getattr(costs, name)
        if not isinstance(price, tuple):
            return bool(price == PRICES[name])
        bands = (band for band in price if isinstance(band, Band) and not band.where)
        return name == "renewal_per_m" and any((b.up_to_diameter, b.price) in BANDS for b in bands)

    return [f"costs.{name}" for name in costs.assumed if is_unchanged(name)]
