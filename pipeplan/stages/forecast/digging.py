"""What it costs to act on a ranking, so that backtests can score it as a plan spends."""

import numpy as np

from pipeplan.reading.inventory import Inventory
from survival.arrays import Floats


def digging_costs(inventory: Inventory, renewal: Floats, setup: float) -> Floats:
    """By pipe of the inventory, its renewal and a whole set-up. `renewal` is by pipe in service,
    and a removed pipe pays their mean price per metre.
    """
    length = inventory.pipes["length"].to_numpy()
    cost = length * renewal.sum() / length[inventory.in_service].sum()
    cost[inventory.in_service] = renewal
    return np.asarray(cost + setup)
