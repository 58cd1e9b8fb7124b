"""Synthetic wall-thickness surveys, which see a pipe's hidden proneness to failure."""

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from pipeplan.synthetic.ageing import ALPHA, RECORDS, as_dates
from survival.arrays import Bools, Floats

POOR_SHARE = 0.2
_SURVEYED_SHARE, _YEARS = 0.25, 10  # of the old worksites; the last of the records


def is_poor(proneness: Floats) -> Bools:
    """The most prone fifth. They fail 2.8 times as often as all pipes, and the rest 0.55 times."""
    return np.asarray(proneness > ALPHA * gammaincinv(1 / ALPHA, 1 - POOR_SHARE))


def surveys_of(pipes: pd.DataFrame, proneness: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Of a quarter of the worksites in cast iron or asbestos cement."""
    site = pd.factorize(pipes["worksite"])[0]
    is_drawn, date = rng.random(site.max() + 1), RECORDS[1] - _YEARS * rng.random(site.max() + 1)
    is_old = pipes["material"].isin(["CI", "AC"]) & pipes["removed"].isna()
    columns = {
        "pipe": pipes["id"],
        "date": as_dates(pd.Series(date[site])),
        "result": np.where(is_poor(proneness), "poor", "good"),
    }
    return pd.DataFrame(columns)[is_old & (is_drawn[site] < _SURVEYED_SHARE)]
