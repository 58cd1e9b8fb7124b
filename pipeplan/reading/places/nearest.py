"""Failures that have only coordinates, placed on the nearest plausible pipe."""

from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from pipeplan.reading.values.materials import family_of
from pipeplan.reading.values.names import name_key
from survival.arrays import Bools, Floats, Ints

_LATEST_LAYING = np.datetime64("2200-01-01")  # a later date is a placeholder, such as 9999
_SAME_DIAMETER = 0.05  # as a fraction, so that 6 inches is 150 mm


class NearbyPipes:
    """What speaks against a pipe's being the one that failed."""

    def __init__(self, failures: pd.DataFrame, pipes: pd.DataFrame) -> None:
        self._date, self._laid = failures["date"].to_numpy(), pipes["laid"].to_numpy()
        self._removed = pipes["removed"].to_numpy() if "removed" in pipes else None
        self._pairs = {
            name: [table[name].to_numpy() for table in (failures, pipes)]
            for name in ("diameter", "material", "zone")
            if name in failures and name in pipes
        }
        for name, key in (("material", _material_key), ("zone", name_key)):
            if name in self._pairs:
                self._pairs[name] = [_keys(values, key) for values in self._pairs[name]]

    def faults(self, failure: Ints, pipe: Ints) -> tuple[Bools, Ints]:
        """For each pair: whether the pipe was out of the ground, and in how much they differ."""
        date, laid = self._date[failure], self._laid[pipe]
        absent = (laid > date) & (laid < _LATEST_LAYING)
        if self._removed is not None:
            absent |= (self._removed[pipe] < date) & (self._removed[pipe] >= EARLIEST_REMOVAL)
        differs = np.zeros(len(pipe), dtype=np.int64)
        for name, (of_failures, of_pipes) in self._pairs.items():
            logged, own = of_failures[failure], of_pipes[pipe]
            if name == "diameter":
                differs += (logged > 0) & (own > 0) & (abs(logged - own) > _SAME_DIAMETER * own)
            else:  # "iron" agrees with "grey_iron" and "ductile_iron", and "" with anything
                agree = np.strings.endswith(own, logged) | np.strings.endswith(logged, own)
                differs += ~agree * (3 if name == "zone" else 1)
        return absent, differs


def _material_key(code: str) -> str:
    family = family_of(code, {})
    return "" if family == "unknown" else (family or name_key(code)).replace("_", "|")


def _keys(values: np.ndarray, key: Callable[[str], str]) -> np.ndarray:
    codes, distinct = pd.factorize(values)
    return np.array([f"|{found}" if (found := key(one)) else "" for one in distinct], str)[codes]


def nearest_pipes(
    points: np.ndarray, failures: pd.DataFrame, lines: np.ndarray, pipes: pd.DataFrame, reach: float
) -> tuple[Ints, Floats]:
    """For each point, a position in `pipes` or -1, and the distance to it.

    Within `reach`, pipes in the ground on the failure's `date` come first; then those whose
    `diameter` and `material` agree with the failure's, where both are known; then the nearest.
    """
    failure, pipe = shapely.STRtree(lines).query(points, "dwithin", reach)
    distance = shapely.distance(points[failure], lines[pipe])
    absent, differs = NearbyPipes(failures, pipes).faults(failure, pipe)
    order = np.lexsort((pipe, distance, differs, absent, failure))
    best = order[np.unique(failure[order], return_index=True)[1]]
    chosen, metres = np.full(len(points), -1), np.full(len(points), np.nan)
    chosen[failure[best]], metres[failure[best]] = pipe[best], distance[best]
    return chosen, metres
