"""Actions besides renewal, as the programme sees them."""

from dataclasses import dataclass

from optim.arrays import Bools, Floats, Ints

RENEW = 0
"""Actions are numbered: this one is renewal, and k is `Problem.actions[k - 1]`."""


@dataclass(frozen=True)
class Action:
    """Lining, anodes or the like. Money is in each year's own prices.

    suits: by pipe.
    price: by (pipe, year). `setup` is by year, for each job.
    committed_cost: by (pipe, year), discounted: all that follows the action but the works.
    failure_factor: by pipe; it multiplies expected failures for `lasts` years.
        `leakage_factor` does the same to the yearly cost of keeping the pipe.
    first_year: by pipe, where some must wait for an earlier action to end.
    budget: by year, where the action has money of its own and takes none of the main budget.
    """

    name: str
    suits: Bools
    price: Floats
    setup: Floats
    committed_cost: Floats
    failure_factor: Floats
    lasts: int
    budget: Floats | None = None
    leakage_factor: float = 1.0
    first_year: Ints | None = None
