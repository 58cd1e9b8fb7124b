"""The actions besides renewal: the pipes that each suits, its price, and who has had it."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from optim.arrays import Bools, Floats, Ints
from pipeplan.case.sections.actions import Actions, ActionSection
from pipeplan.case.sections.costs import Band
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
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
    """By pipe: the years left of an action had before the start, and that one's `factor`."""

    offered: tuple[PricedAction, ...]
    years_left: Ints
    factor: Floats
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
    offered, years_left, factor = [], np.zeros(len(length), dtype=np.int64), np.ones(len(length))
    for number, action in enumerate(actions, start=1):
        key = f"actions[{number}]"
        suits = select(key, action.where) if action.where else np.ones(len(length), dtype=bool)
        bands = action.per_m if isinstance(action.per_m, tuple) else (Band(price=action.per_m),)
        per_m, alerts = priced(inventory, f"{key}.per_m", bands, among=suits)
        select.alerts.extend(alerts)
        own_setup = setup if action.setup is None else action.setup
        offered.append(PricedAction(action, suits, np.where(suits, per_m * length, 0), own_setup))
        if action.done_column is not None:
            left = _years_left(key, action.done_column, action.lasts, inventory)
            factor = np.where(left > years_left, action.failure_factor, factor)
            years_left = np.maximum(left, years_left)
    if count := np.count_nonzero(years_left):
        select.notes.append(
            tr(
                "{count:,} pipe(s) are already lined or protected, so fewer failures are expected "
                "of them until that ends. If the failure log already shows the effect, it counts "
                "twice.",
                count=count,
            )
        )
    return PricedActions(tuple(offered), years_left, factor, select.remarks)


def _years_left(key: str, column: str, lasts: int, inventory: Inventory) -> Ints:
    table, start = inventory.active_table, inventory.start_year
    table.require({f"{key}.done_column": column})
    done = table.dates(column)
    year, is_done = calendar_year(done), ~np.isnat(done)
    remedy = tr("Give the year in which the pipe had it, or leave the cell empty.")
    table.reject(is_done & ((year < 1800) | (year > start)), column, tr("is no past year"), remedy)
    return np.where(is_done, year + lasts - start, 0).clip(0)
