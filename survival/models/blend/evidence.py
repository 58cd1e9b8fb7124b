"""What a pipe's own record and its neighbours' say on a given day, from failures before it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from survival.arrays import ByPipe, Dates, Floats, Ints, years_between
from survival.records.history import History

HALF_LIVES = (1.5, 6.0, np.inf)
"""In years, of the three parts of a failure's weight. The last part never fades."""
PLACE = ("metres east", "metres north")
"""The attributes that place a pipe, where it has a place."""
_CELL = 300.0  # metres
_SHIFTS = np.array([[0, 0], [1, 2], [2, 4], [3, 1], [4, 3]]) / 5  # of five grids, in cells
_SET_UP_KM = 0.02  # pipes are ranked per km plus this, since the shortest still costs a visit


class Neighbourhood(NamedTuple):
    """Pipes that share `columns`. `prior` imaginary failures pull a small group to the average."""

    name: str
    columns: tuple[str, ...]
    prior: float


NEIGHBOURHOODS = (
    Neighbourhood("worksite", ("worksite",), 1.0),
    Neighbourhood("street", ("street",), 2.0),
    Neighbourhood("zone", ("zone",), 10.0),
    Neighbourhood("batch", ("zone", "material", "laid"), 3.0),
    Neighbourhood("ground", PLACE, 1.0),
)


@dataclass(frozen=True)
class Evidence(ByPipe):
    """`Expected` is by the pipe's cohort, whatever its record.

    cohort: the log of the failures expected in the year from the day.
    around: by (neighbourhood, pipe), the log of failures seen over expected on the other pipes.
    seen, expected: by (half-life, pipe), its own failures, each faded to the day.
    log_size: the log of the kilometres by which it is ranked.
    """

    cohort: Floats
    around: Floats
    seen: Floats
    expected: Floats
    log_size: Floats
    age: Floats

    @classmethod
    def on(
        cls, day: np.datetime64, known: History, scale: Floats, shape: float, groups: list[Ints]
    ) -> Self:
        """A cohort expects scale·t^shape failures by age t. `known` must end by `day`."""
        first, last = known.watched_ages
        age, expected = years_between(known.laid, day).clip(0), scale * (last**shape - first**shape)
        around = []
        for grouping, neighbourhood in zip(groups, NEIGHBOURHOODS, strict=True):
            seen, usual = (
                np.mean([np.bincount(group, part)[group] - part for group in grouping], axis=0)
                for part in (known.past_failures, expected)
            )
            around.append(np.log((seen + neighbourhood.prior) / (usual + neighbourhood.prior)))
        decay = np.log(2) / np.array(HALF_LIVES)[:, None]
        watched, since = decay * (last - first) + 1e-9, decay * (age - last).clip(0)
        return cls(
            cohort=np.log(scale * ((age + 1) ** shape - age**shape)),
            around=np.array(around),
            seen=np.array([faded_failures(known, day, half_life) for half_life in HALF_LIVES]),
            expected=expected * -np.expm1(-watched) / watched * np.exp(-since),
            log_size=np.log(known.kilometres + _SET_UP_KM),
            age=age,
        )

    def after(self, failures: int) -> Self:
        return replace(self, seen=self.seen + failures)


def faded_failures(known: History, day: Dates | np.datetime64, half_life: float) -> Floats:
    """Of the failures that only the inventory counts, the last alone has a date to fade from."""
    if half_life == np.inf:
        return known.past_failures.astype(float)
    ago = years_between(known.failure_date, np.broadcast_to(day, len(known))[known.failure_pipe])
    logged = np.bincount(known.failure_pipe, 0.5 ** (ago / half_life), len(known))
    return np.fmax(logged, 0.5 ** (years_between(known.last_failure, day).clip(0) / half_life))


def neighbours(table: pd.DataFrame) -> list[Ints]:
    """For each neighbourhood, the number of each pipe's group, by (grouping, pipe).

    The ground is grouped by several shifted grids, so the nearer a pipe, the more often it counts.
    """
    place = table.reindex(columns=PLACE).to_numpy(dtype=float).T / _CELL
    return [
        np.array([_groups(np.floor(place + shift[:, None])) for shift in _SHIFTS])
        if group.columns == PLACE
        else _groups(
            np.asarray(column) for _, column in table.reindex(columns=group.columns).items()
        )[None]
        for group in NEIGHBOURHOODS
    ]


def _groups(columns: Iterable[np.ndarray]) -> Ints:
    """A pipe with a blank is a group of its own."""
    shared, blank = np.int64(0), np.False_
    for column in columns:
        codes, values = pd.factorize(column)
        blank = (
            blank | np.r_[values.astype(object) == "", True][codes]
        )  # a missing value has the code -1
        shared = shared * len(values) + codes
    shared = pd.factorize(np.where(blank, -1 - np.arange(len(codes)), shared))[0]
    return shared.astype(np.int64)
