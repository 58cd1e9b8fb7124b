"""Failures that have only coordinates, placed on the nearest plausible pipe."""

import numpy as np
import pandas as pd
import shapely

from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from survival.arrays import Floats, Ints

_LATEST_LAYING = np.datetime64("2200-01-01")  # a later date is a placeholder, such as 9999
_SAME_DIAMETER = 0.05  # as a fraction, so that 6 inches is 150 mm


def nearest_pipes(
    points: np.ndarray, failures: pd.DataFrame, lines: np.ndarray, pipes: pd.DataFrame, reach: float
) -> tuple[Ints, Floats]:
    """For each point, a position in `pipes` or -1, and the distance to it.

    Within `reach`, pipes in the ground on the failure's `date` come first; then those whose
    `diameter` and `material` agree with the failure's, where both are known; then the nearest.
    """
    failure, pipe = shapely.STRtree(lines).query(points, "dwithin", reach)
    distance = shapely.distance(points[failure], lines[pipe])
    date, laid = failures["date"].to_numpy()[failure], pipes["laid"].to_numpy()[pipe]
    absent = (laid > date) & (laid < _LATEST_LAYING)
    if "removed" in pipes:
        removed = pipes["removed"].to_numpy()[pipe]
        absent |= (removed < date) & (removed >= EARLIEST_REMOVAL)
    differs = np.zeros(len(pipe), dtype=int)
    if "diameter" in failures and "diameter" in pipes:
        logged, own = failures["diameter"].to_numpy()[failure], pipes["diameter"].to_numpy()[pipe]
        differs += (logged > 0) & (own > 0) & (abs(logged - own) > _SAME_DIAMETER * own)
    if "material" in failures and "material" in pipes:
        logged, own = failures["material"].to_numpy()[failure], pipes["material"].to_numpy()[pipe]
        differs += np.array(
            [bool(a and b) and a.lower() != b.lower() for a, b in zip(logged, own, strict=True)],
            dtype=bool,
        )
    order = np.lexsort((pipe, distance, differs, absent, failure))
    best = order[np.unique(failure[order], return_index=True)[1]]
    chosen, metres = np.full(len(points), -1), np.full(len(points), np.nan)
    chosen[failure[best]], metres[failure[best]] = pipe[best], distance[best]
    return chosen, metres
