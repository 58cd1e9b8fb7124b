"""Figures that are not the utility's, or are too odd to be meant."""

import re
from collections.abc import Iterator
from statistics import median

from pipeplan.case.assumed import illustration
from pipeplan.case.root import Case
from pipeplan.case.sections.costs import Band, Costs
from pipeplan.case.sections.planning import BudgetSection
from pipeplan.language import tr
from pipeplan.remarks import Remarks

# For each price: the least and the most that is plausible in euros or the like, and the least and
# the most in metres of renewal, which holds in any currency.
_PLAUSIBLE = {
    "renewal_per_m": (10, 30_000, 1 / 50, 50),
    "connection": (20, 100_000, 0.05, 300),
    "worksite": (50, 2e6, 0.2, 3000),
    "repair": (100, 1e6, 0.5, 1000),
    "social": (0, 1e7, 0.1, 10_000),
}
_LEAST_BUDGET = 10  # metres of renewal, for a figure under 1000
_LIKE_EUROS = re.compile(r"|[€$£]|eur(os?)?|usd|cad|aud|nzd|gbp|chf|dollars?|€ ?ht", re.IGNORECASE)


def figure_alerts(case: Case, *, uses_model: bool = True) -> Remarks:
    """What is assumed, then what is odd."""
    odd = _odd_prices(case.costs, case.budget, case.currency.strip())
    return illustration(case, uses_model=uses_model).remarks + Remarks.of(alerts=odd)


def is_far_from_plausible(case: Case, name: str, price: float, currency: str | None) -> bool:
    """Whether a typical price of `costs.{name}` must be in another unit than it is taken to be."""
    if name not in _PLAUSIBLE:
        return False
    low, high, fewest_metres, most_metres = _PLAUSIBLE[name]
    if _LIKE_EUROS.fullmatch(case.currency.strip() or currency or ""):
        return not low <= price <= high
    if name == "renewal_per_m":
        repair = typical_price(case.costs.repair)
        return bool(
            repair and not _PLAUSIBLE["repair"][2] <= repair / price <= _PLAUSIBLE["repair"][3]
        )
    metre = typical_price(case.costs.renewal_per_m)
    return bool(metre and not fewest_metres <= price / metre <= most_metres)


def typical_price(price: object) -> float | None:
    """The median of one price, or of a list of bands."""
    figures = [figure for _, figure in _figures("", price)]
    return median(figures) if figures else None


def _figures(key: str, value: object) -> Iterator[tuple[str, float]]:
    """Each figure above 0, with its key, from one price or a list."""
    if isinstance(value, tuple):
        for number, inner in enumerate(value, start=1):
            yield from _figures(f"{key}[{number}]", inner)
    elif isinstance(value, Band):
        yield from _figures(f"{key}.price", value.price)
    elif isinstance(value, int | float) and value > 0:
        yield key, value


def _odd_prices(costs: Costs, budget: BudgetSection, currency: str) -> Iterator[str]:
    in_euros = bool(_LIKE_EUROS.fullmatch(currency))
    least, most = _PLAUSIBLE["renewal_per_m"][:2] if in_euros else (0, float("inf"))
    sound = [price for _, price in _figures("", costs.renewal_per_m) if least <= price <= most]
    metre = median(sound) if sound else None
    for name, (low, high, fewest_metres, most_metres) in _PLAUSIBLE.items():
        for key, price in _figures(f"costs.{name}", getattr(costs, name)):
            if (in_euros and price < low) or (metre and price < fewest_metres * metre):
                yield _too_low(key, price)
            elif (in_euros and currency and price > high) or (
                metre and price > most_metres * metre
            ):
                yield tr(
                    "{key} = {price:,.10g} is implausibly high. Check its unit and its zeros.",
                    key=key,
                    price=price,
                )
    for key, amount in _figures("budget.annual", budget.annual):
        if metre and amount < min(_LEAST_BUDGET * metre, max(metre, 1000)):
            yield _too_low(key, amount)


def _too_low(key: str, price: float) -> str:
    if price >= 1000:
        return tr(
            "{key} = {price:,.10g} is implausibly low. Check its unit and its zeros.",
            key=key,
            price=price,
        )
    return tr(
        "{key} = {price} is implausibly low. A point is read as a decimal mark: if you meant "
        "{meant}, write it so, and not {typed}.",
        key=key,
        price=format(price, "g"),
        meant=format(price * 1000, ".0f"),
        typed=format(price, ".3f"),
    )
