"""Array types, and the calendar arithmetic on them."""

from copy import copy
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Dates = NDArray[np.datetime64]

DAYS_PER_YEAR = 365.25


class ByPipe:
    """A base for frozen dataclasses whose arrays all have the pipe as their last axis."""

    def take(self, pipes: Ints) -> Self:
        """The same for some of the pipes."""
        some = copy(self)
        for name, value in vars(self).items():
            if isinstance(value, np.ndarray):
                vars(some)[name] = value[..., pipes]
            elif isinstance(value, ByPipe):
                vars(some)[name] = value.take(pipes)
        return some


def log_total(logs: Floats) -> Floats:
    """The log of each row's sum, from the logs of its terms."""
    highest = np.nan_to_num(logs.max(axis=1, initial=-np.inf))
    return np.asarray(highest + np.log(np.exp(logs - highest[:, None]).sum(axis=1)))


def years_between(earlier: Dates | np.datetime64, later: Dates | np.datetime64) -> Floats:
    """Elapsed time in years of 365.25 days."""
    return np.asarray((later - earlier) / np.timedelta64(1, "D") / DAYS_PER_YEAR)


def new_year(year: int) -> np.datetime64:
    """1 January."""
    return np.datetime64(f"{year:04d}-01-01")


def calendar_year(dates: Dates | np.datetime64) -> Ints:
    return np.asarray(dates).astype("datetime64[Y]").astype(np.int64) + 1970
