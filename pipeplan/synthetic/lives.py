"""Synthetic service lives, as in the experiment of Large and Tomasian's annex 12."""

import numpy as np
import pandas as pd

from survival.arrays import Floats

WINDOW = (1995, 2015)
SHAPE, SCALE = 1.5, float(np.exp(6.2 / 1.5))


def recorded_lives(count: int, seed: int = 0, hazard_ratio: Floats | float = 1.0) -> pd.DataFrame:
    """Of `count` pipes, those not yet removed when the window opens, indexed by their draw.

    Laying runs from 1900 and peaks in 1970. `laid` and `removed` are years; NaN is in service.
    """
    rng = np.random.default_rng(seed)
    laid = rng.triangular(1900, 1970, WINDOW[1] + 1, count)
    removed = np.floor(laid + SCALE * (rng.exponential(size=count) / hazard_ratio) ** (1 / SHAPE))
    pipes = pd.DataFrame(
        {
            "laid": laid.astype(np.int64),
            "removed": np.where(removed > WINDOW[1], np.nan, removed),
            "length": rng.lognormal(4, 0.8, count).round(1) + 0.1,
        }
    )
    return pipes[removed >= WINDOW[0]]
