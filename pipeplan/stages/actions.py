"""The actions besides renewal: the pipes that each suits, its price, and who has had it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Bools, Floats, Ints
from pipeplan.case.sections.actions import Actions, ActionSection
from pipeplan.case.sections.costs import Band
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.forecast.treatments import done_actions
from pipeplan.stages.prices import priced
from pipeplan.stages.selection import Selector
from survival.arrays import calendar_year


class PricedAction(NamedTuple):
    """`suits` and `price` are by pipe in service. Money is at the start year's prices."""

    section: ActionSection
    suits: Bools
    price: Floats
    setup: float


@dataclass(frozen=True)
class PricedActions:
    """By pipe: the years left of an action had before the start. Its effect is in the forecast."""

    offered: tuple[PricedAction, ...]
    years_left: Ints
    remarks: Remarks

    @property
    def names(self) -> list[str]:
        return [one.section.name for one in self.offered]

    def dearer(self, factor: float) -> Self:
        scaled = (m._replace(price=m.price * factor, setup=m.setup * factor) for m in self.offered)
        return replace(self, offered=tuple(scaled))


def price_actions(actions: Actions, setup: float, inventory: Inventory) -> PricedActions:
    """`setup` is that of a renewal. Of two actions on one pipe, the one that ends later counts."""
    select, length = Selector(inventory), inventory.active["length"].to_numpy()
    offered, years_left = [], np.zeros(len(length), dtype=np.int64)
    for number, action in enumerate(actions, start=1):
        key = f"actions[{number}]"
        suits = select(key, action.where) if action.where else np.ones(len(length), dtype=bool)
        bands = action.per_m if isinstance(action.per_m, tuple) else (Band(price=action.per_m),)
        per_m, alerts = priced(inventory, f"{key}.per_m", bands, among=suits)
        select.alerts.extend(alerts)
        own_setup = setup if action.setup is None else action.setup
        offered.append(PricedAction(action, suits, np.where(suits, per_m * length, 0), own_setup))
    for done in done_actions(actions):
        since = done.since(inventory)[inventory.in_service]
        left = calendar_year(since) + done.treatment.lasts - inventory.start_year
        years_left = np.maximum(years_left, np.where(np.isnat(since), 0, left))
    return PricedActions(tuple(offered), years_left, select.remarks)
