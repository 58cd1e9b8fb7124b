"""What each pipe costs to renew, and what each of its failures costs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.case import Case
from pipeplan.case.costs import Band
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import Criticality


@dataclass(frozen=True)
class PipeCosts:
    """By pipe in service, at the start year's prices.

    renewal: the works, without the worksite's set-up.
    failure: the whole cost of one failure; `repair` is the part that the utility pays.
    failure_parts: one column a part, summing to `failure`. All but `repair` are social costs.
    running: a yearly cost that renewal removes.
    unserved_m3: per failure; None with no network.
    """

    renewal: Floats
    failure: Floats
    repair: Floats
    running: Floats
    unserved_m3: Floats | None
    remarks: Remarks
    failure_parts: pd.DataFrame


def price_pipes(case: Case, inventory: Inventory, criticality: Criticality) -> PipeCosts:
    costs, pipes = case.costs, inventory.active
    unserved, notes = None, []
    if criticality.unserved_share is not None:
        unserved = criticality.unserved_share * criticality.mean_demand * costs.outage_hours
        if "unserved_per_m3" not in costs.model_fields_set:
            notes.append(
                f"Unserved water is priced at an assumed {costs.unserved_per_m3:g} per m³. "
                "Set costs.unserved_per_m3."
            )

    def renewal() -> Floats:
        bands = case.need(costs.renewal_per_m, "costs.renewal_per_m", "the price of a metre")
        return _by_diameter(case, inventory, bands) * pipes["length"].to_numpy()

    def failure() -> Floats:
        direct = case.need(costs.repair, "costs.repair", "the cost of one repair") + costs.social
        water = np.zeros(len(pipes)) if unserved is None else unserved * costs.unserved_per_m3
        return direct + water

    failure_cost = _own_or_priced(inventory, "failure_cost", failure)
    repair = failure_cost if costs.repair is None else np.minimum(failure_cost, costs.repair)
    water = np.minimum(
        failure_cost - repair, 0 if unserved is None else unserved * costs.unserved_per_m3
    )
    parts = {
        "repair": repair,
        "unserved_water": water,
        "other_social": failure_cost - repair - water,
    }
    return PipeCosts(
        failure_parts=pd.DataFrame(parts),
        renewal=_own_or_priced(inventory, "renewal_cost", renewal),
        failure=failure_cost,
        repair=repair,
        running=np.zeros(len(pipes)),
        unserved_m3=unserved,
        remarks=Remarks.of(notes),
    )


def _own_or_priced(inventory: Inventory, column: str, priced: Callable[[], Floats]) -> Floats:
    """The pipe's own figure where it has one. Prices are asked for only if some pipe lacks it."""
    if column not in inventory.active:
        return priced()
    own = inventory.active[column].to_numpy()
    return np.where(np.isnan(own), priced(), own) if np.isnan(own).any() else own


def _by_diameter(case: Case, inventory: Inventory, bands: Sequence[Band]) -> Floats:
    prices = {band.up_to_diameter or np.inf: band.price for band in bands}
    if len(prices) < len(bands) or not bands:
        raise case.error("costs.renewal_per_m needs one band for each up_to_diameter.")
    if list(prices) == [np.inf]:
        return np.full(len(inventory.active), prices[np.inf])
    column = case.pipes.columns.diameter
    inventory.table.require({"pipes.columns.diameter": column})
    limits = sorted(prices)
    band = np.searchsorted(limits, inventory.active["diameter"])
    remedy = "End costs.renewal_per_m with a band that has no up_to_diameter."
    inventory.active_table.reject(band == len(limits), column, "has no price", remedy)
    return np.array([prices[limit] for limit in limits])[band]
