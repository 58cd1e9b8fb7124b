"""Which of a case's figures are assumed, and so whether its results are for illustration only."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pipeplan.case.marks import marks_in
from pipeplan.case.root import Case
from pipeplan.case.sections.costs import Band, Costs
from pipeplan.language import marked, tr
from pipeplan.remarks import Remarks

BANDS = ((110, 350), (210, 450), (320, 600), (None, 1000))
"""Up to which diameter in mm, wide enough for 4, 8 and 12 inches; and the price of a metre."""
PRICES = {"renewal_per_m": 450, "worksite": 8000, "repair": 6000, "social": 6000}


ASSUMED = marked("ASSUMED")
"""Starts the comment on a drafted price."""


Key = tuple[str, ...]
MarkedValues = list[tuple[Key, Any]]


class Illustration(NamedTuple):
    """`keys` are those of the assumed prices. `warning` is empty where nothing is assumed."""

    keys: list[str]
    warning: str
    remedy: str

    @property
    def remarks(self) -> Remarks:
        return Remarks.of(alerts=[f"{self.warning} {self.remedy}"] if self.warning else [])


def illustration(case: Case, *, uses_prices: bool = True, uses_model: bool = True) -> Illustration:
    """The one rule: results are for illustration only while they rest on an assumed price or an
    assumed failure model. A budget, a discount rate or a rule is a choice, and does not count.
    """
    marks = case.origin.marked_assumed
    prices = [
        *still_assumed(case.costs),
        *(k for k in marks if k.startswith(("costs", "actions", "inspection"))),
    ]
    prices = list(dict.fromkeys(prices)) if uses_prices else []
    is_marked = "model.given" in marks and case.model.assumed is None
    model, keys = uses_model and (case.model_is_assumed or is_marked), ", ".join(prices)
    warning, remedies = "", []
    if prices and model:
        warning = tr(
            "For illustration only: these results rest on an assumed failure model, and on "
            "assumed prices, not on yours ({keys}).",
            keys=keys,
        )
    elif prices:
        warning = tr(
            "For illustration only: these results rest on assumed prices, not on yours ({keys}).",
            keys=keys,
        )
    elif model:
        warning = tr(
            "For illustration only: these results rest on an assumed failure model, not on your "
            "records."
        )
    if prices:
        remedies.append(
            tr(
                "Replace or confirm each price in the app. In the case file, delete its comment "
                "“assumed” and take it off costs.assumed."
            )
        )
    if model and case.model.given:
        remedies.append(
            tr("Delete model.given to fit a model; or, if it is right, set model.assumed = false.")
        )
    elif model:
        remedies.append(tr("Add a failure log, however short, so that the model can be corrected."))
    return Illustration(prices, warning, " ".join(remedies))


def marked_in(text: str) -> list[str]:
    """The prices that `init`'s comments mark, for a drafted case that has no `costs.assumed`."""
    drafted = _assumed_marks(text)
    return [name for name in PRICES if drafted.get(("costs", name))]


def marked_values(text: str, keys: Mapping[str, Any]) -> MarkedValues:
    """The values that a comment calls assumed, by key, and as the case or a scenario writes them.

    The prices that `init` marked are left out: those are assumed only until they are changed.
    """
    values = []
    for key, is_drafted in _assumed_marks(text).items():
        if not (is_drafted and key[0] == "costs" and key[-1] in PRICES):
            own, value = value_at(keys, key)
            values.append((own[2:] if own[:1] == ("scenarios",) else own, value))
    return values


def value_at(keys: Any, key: Key) -> tuple[Key, Any]:
    """The key and its value. A key within a list of tables stands for the whole list."""
    for depth, name in enumerate(key):
        if not isinstance(keys, Mapping):
            return key[:depth], keys
        keys = keys.get(name)
    return key, keys


def _assumed_marks(text: str) -> dict[Key, bool]:
    """By key, whether the mark is in capitals, as `init` writes it."""
    marks = marks_in(text).items()
    return {key: text[m.start : m.end].isupper() for key, m in marks if m.kind == "assumed"}


def still_assumed(costs: Costs) -> list[str]:
    """The keys in `costs.assumed` whose price, or one of whose bands, is still as drafted."""

    def is_unchanged(name: str) -> bool:
        price = getattr(costs, name)
        if not isinstance(price, tuple):
            return bool(price == PRICES[name])
        bands = (band for band in price if isinstance(band, Band) and not band.where)
        return name == "renewal_per_m" and any((b.up_to_diameter, b.price) in BANDS for b in bands)

    return [f"costs.{name}" for name in costs.assumed if is_unchanged(name)]
