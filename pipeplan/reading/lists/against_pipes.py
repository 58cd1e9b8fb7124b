"""Lists held against the inventory. A misread unit shows as figures that cannot be meant."""

from collections.abc import Iterator
from statistics import median

import numpy as np

from pipeplan.case import Case
from pipeplan.case.plausibility import is_far_from_plausible, typical_price
from pipeplan.case.sections.lists import ListFile
from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.quantities import read_units
from pipeplan.remarks import Remarks

_FILLS_ITS_BAND = 0.8  # the widest pipe over its band's limit, from which the list fits the pipes
_NEAR_MISS = 1.02  # 6 inches are 152.4 mm
_FEWEST_METRES, _MOST_METRES = 10, 5_000_000  # that a year's budget may renew
_LEAST_SHARE = 1e-4  # of the network; utilities renew about a hundredth


def check_lists(case: Case, inventory: Inventory) -> Remarks:
    """Stops with a question on each list that looks misread. Lesser doubts are alerts."""
    lists = [one for one in case.lists if not one.confirmed]
    remedy = tr(
        "Is a unit missing from a heading? If the list is right, set confirmed = true beside its "
        'file = "...".'
    )
    if problems := [text for one in lists for text in _misreadings(case, one, inventory)]:
        raise InputError(*(f"{problem} {remedy}" for problem in problems))
    return Remarks.of(alerts=[text for one in lists for text in _doubts(case, one, inventory)])


def _misreadings(case: Case, listed: ListFile, inventory: Inventory) -> Iterator[str]:
    read, file, key = listed.as_read, listed.file.name, listed.of
    if (limit := _only_band(listed, inventory)) is not None:
        diameters = inventory.active["diameter"]
        if diameters.max() < _FILLS_ITS_BAND * limit:
            yield tr(
                "{file}: all the pipes, of {narrowest:g} to {widest:g} mm, fall in one of its "
                "{bands} bands, which were read as ending at {limits} mm.",
                file=file,
                narrowest=diameters.min(),
                widest=diameters.max(),
                bands=len(read.diameters),
                limits=", ".join(f"{size:.4g}" for size in read.diameters if size < np.inf),
            )
    if not (figures := [figure for figure in read.figures if figure > 0]):
        return
    if key.startswith("costs."):
        if is_far_from_plausible(case, key.removeprefix("costs."), median(figures), read.currency):
            yield tr(
                "{file}: its usual price was read as {price:,.2f}, which is far from plausible "
                "for {key}.",
                file=file,
                price=median(figures),
                key=key,
            )
    elif key == "budget.annual" and (price := typical_price(case.costs.renewal_per_m)):
        metres, network = max(figures) / price, inventory.active["length"].sum()
        if not max(_FEWEST_METRES, _LEAST_SHARE * network) <= metres <= _MOST_METRES:
            yield tr(
                "{file}: its largest budget was read as {amount:,.2f}, which renews {metres:,.1f} "
                "m of a network of {km:,.1f} km.",
                file=file,
                amount=max(figures),
                metres=metres,
                km=network / 1000,
            )


def _only_band(listed: ListFile, inventory: Inventory) -> float | None:
    """The upper limit of the band that holds every pipe, if the list has several."""
    limits = [*listed.as_read.diameters, np.inf]
    if len(limits) < 3 or "diameter" not in inventory.active:
        return None
    bands = np.unique(np.searchsorted(limits, inventory.active["diameter"]))
    return limits[bands[0]] if len(bands) == 1 else None


def _doubts(case: Case, listed: ListFile, inventory: Inventory) -> Iterator[str]:
    read, file, pipes = listed.as_read, listed.file.name, inventory.active
    own = read_units(case.currency, "money").currency
    if own and read.currency and own != read.currency:
        yield tr(
            "{file} is in {theirs}, and the case in {ours}. Nothing is converted.",
            file=file,
            theirs=read.currency,
            ours=case.currency,
        )
    if len(read.diameters) > 1 and "diameter" in pipes:
        over = pipes["diameter"].to_numpy()[:, None] / read.diameters
        if count := ((over > 1.002) & (over < _NEAR_MISS)).any(axis=1).sum():
            yield tr_n(
                "{file}: {n:,} pipe is just too wide for a band, and takes the next one's price. "
                "If the pipes are in inches, give the list in inches too.",
                "{file}: {n:,} pipes are just too wide for a band, and take the next one's price. "
                "If the pipes are in inches, give the list in inches too.",
                count,
                file=file,
            )
    price = typical_price(case.costs.renewal_per_m)
    is_budget = listed.of == "budget.annual" and read.figures
    if is_budget and price and min(read.figures) > price * pipes["length"].sum():
        yield tr(
            "{file}: each year's budget, {amount:,.0f} or more, would renew the whole network. "
            "Check its unit.",
            file=file,
            amount=min(read.figures),
        )
