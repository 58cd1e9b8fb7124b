"""What a projection starts from, and what it gives."""

from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats, Ints


@dataclass(frozen=True)
class FailureLoad:
    """Expected failures, and by pipe what one costs the utility (`repair`) and all (`damage`).

    current: by (pipe, year), if the pipe is kept.
    successor: by (pipe, age), of a pipe that replaces it.
    Past their last column, both stay level.
    """

    current: Floats
    successor: Floats
    repair: Floats
    damage: Floats

    @property
    def weights(self) -> Floats:
        """By (indicator, pipe): what turns failures into failures, repair cost and risk."""
        return np.array([np.ones(len(self.repair)), self.repair, self.damage])

    def column(self, year: Ints | int) -> Ints:
        return np.minimum(year, self.current.shape[1] - 1)


@dataclass(frozen=True)
class Stock:
    """By pipe in service. `age` is the first projected year less the year of laying."""

    length: Floats
    age: Ints
    renewal_cost: Floats
    load: FailureLoad | None = None


@dataclass(frozen=True)
class Projection:
    """By year, once its works are done. The last three are 0 with no `FailureLoad`.

    `length_added` extends the network: it is no renewal, and `investment` leaves it out.
    """

    length: Floats
    length_renewed: Floats
    length_added: Floats
    mean_age: Floats
    investment: Floats
    failures: Floats
    repair_cost: Floats
    risk: Floats

    @property
    def renewal_rate(self) -> Floats:
        """Over the length at the start of the year (Large and Tomasian, eq. 46)."""
        return self.length_renewed / (self.length - self.length_added)
