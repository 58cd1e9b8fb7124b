"""What a pipe's own record and its neighbours' say on a given day, from failures before it."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from survival.arrays import Floats, Ints, years_between
from survival.models.blend.cohorts import Cohorts
from survival.models.leyp import Leyp
from survival.records.history import History

_HALF_LIFE = 3.0  # years, of a failure's weight as a recent one
_OWN_PRIOR, _RECENT_PRIOR = 1.0, 0.3
_LEAST_LOG_RATE = -25.0


class Neighbourhood(NamedTuple):
    """Pipes that share `columns`. `prior` imaginary failures pull a small group to the average."""

    name: str
    columns: tuple[str, ...]
    prior: float


_NEIGHBOURHOODS = (
    Neighbourhood("worksite", ("worksite",), 1.0),
    Neighbourhood("street", ("street",), 2.0),
    Neighbourhood("zone", ("zone",), 10.0),
    Neighbourhood("batch", ("zone", "material", "laid"), 3.0),
)
RATES = ("cohort", "leyp", "own", "recent", *(group.name for group in _NEIGHBOURHOODS))
"""Logs of: the cohorts' yearly rate, LEYP's over that, then failures seen over those expected."""
NAMES = (*RATES, "length", "diameter", "laid")


@dataclass(frozen=True)
class Signals:
    """For one set of pipes. A neighbourhood that the inventory does not name says nothing."""

    leyp: Leyp
    shape: float
    scale: Floats
    groups: tuple[Ints, ...]
    traits: Floats

    @classmethod
    def of(cls, table: pd.DataFrame, leyp: Leyp, cohorts: Cohorts) -> Self:
        groups = tuple(_groups(table, group.columns) for group in _NEIGHBOURHOODS)
        traits = table.reindex(columns=NAMES[len(RATES) :], fill_value=0).to_numpy(dtype=float)
        return cls(leyp, cohorts.shape, cohorts.scale(table), groups, traits)

    def on(self, known: History, day: np.datetime64) -> Floats:
        """By (pipe, name in `NAMES`). `known` must end by `day`."""
        first, last = known.watched_ages
        seen, expected = known.past_failures, self.scale * (last**self.shape - first**self.shape)
        trend = self.leyp.trend(known, day)
        cohort = np.log(self.scale * ((trend.age + 1) ** self.shape - trend.age**self.shape))
        half_lives = np.log(2) * (last - first) / _HALF_LIFE + 1e-9
        lately = expected * -np.expm1(-half_lives) / half_lives
        columns = [
            cohort,
            trend.log_expected(1)[0].clip(_LEAST_LOG_RATE) - cohort,
            _log_ratio(seen, expected, _OWN_PRIOR),
            _log_ratio(_recent_failures(known), lately, _RECENT_PRIOR),
        ]
        for group, neighbourhood in zip(self.groups, _NEIGHBOURHOODS, strict=True):
            around, usual = (
                np.bincount(group, part)[group] - part for part in (seen * 1.0, expected)
            )
            columns.append(_log_ratio(around, usual, neighbourhood.prior))
        return np.column_stack([*columns, self.traits])


def _log_ratio(seen: Floats | Ints, expected: Floats, prior: float) -> Floats:
    return np.log((seen + prior) / (expected + prior))


def _recent_failures(known: History) -> Floats:
    ago = years_between(known.failure_date, known.watched_to[known.failure_pipe])
    logged = np.bincount(known.failure_pipe, 0.5 ** (ago / _HALF_LIFE), len(known))
    since_last = years_between(known.last_failure, known.watched_to).clip(0)
    return np.fmax(logged, 0.5 ** (since_last / _HALF_LIFE))


def _groups(table: pd.DataFrame, columns: tuple[str, ...]) -> Ints:
    """A number for each group. A pipe with a blank is a group of its own."""
    alone = np.arange(len(table))
    if not all(column in table for column in columns):
        return alone
    blank = (table[list(columns)] == "").any(axis=1).to_numpy()
    shared = (
        table.groupby(list(columns), sort=False, observed=True, dropna=False).ngroup().to_numpy()
    )
    return np.where(blank, len(table) + alone, shared)
