"""Synthetic lives of pipes: laid as the town grew, failing by LEYP, and sometimes replaced."""

import numpy as np
import pandas as pd

from survival.arrays import Floats

RECORDS = (2003, 2026)  # from 1 January of the first to 1 January of the second
ALPHA, SHAPE = 1.2, 1.3
_MATERIAL_EFFECT = {"CI": 0.0, "AC": -0.2, "DI": -0.9, "PVC": -1.0, "PE": -1.8}
_LIFE_SHAPE, _LIFE_SCALE = 3.0, 125.0  # Weibull age at removal, in years


def material_of(laid: Floats, rng: np.random.Generator) -> np.ndarray:
    toss = rng.random(len(laid))
    eras = [laid < 1950, laid < 1970, laid < 1995]
    choices = [
        np.full(len(laid), "CI"),
        np.where(toss < 0.6, "CI", "AC"),
        np.where(toss < 0.55, "DI", "PVC"),
    ]
    return np.select(eras, choices, np.where(toss < 0.75, "PE", "DI"))


def with_replacements(pipes: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Remove some pipes during the records, and lay a successor under the same id."""
    survived = (np.maximum(RECORDS[0] - pipes["laid"], 0) / _LIFE_SCALE) ** _LIFE_SHAPE
    age = _LIFE_SCALE * (survived + rng.exponential(size=len(pipes))) ** (1 / _LIFE_SHAPE)
    removed = pipes["laid"] + age
    gone = removed < RECORDS[1] - 0.01
    old = pipes[gone].assign(id=pipes["id"][gone] + "-old", removed=removed[gone])
    successors = pipes.assign(laid=pipes["laid"].mask(gone, removed), removed=np.nan)
    successors.loc[gone, "material"] = material_of(removed[gone].to_numpy(), rng)
    return pd.concat([successors, old], ignore_index=True)


def proneness_of(pipes: pd.DataFrame, rng: np.random.Generator) -> Floats:
    """Each pipe's hidden factor on its failures: gamma, with a mean of 1."""
    return rng.gamma(1 / ALPHA, ALPHA, len(pipes))


def scale_of(pipes: pd.DataFrame) -> Floats:
    """LEYP's ln μ is this times the age to the power `SHAPE`."""
    effects = (
        0.7 * np.log(pipes["length"] / 100)
        - 0.6 * np.log(pipes["diameter"] / 100)
        + pipes["material"].map(_MATERIAL_EFFECT)
        + 0.45 * (pipes["soil"] == "clay")
    )
    return ALPHA * 0.003 * np.exp(effects.to_numpy(dtype=float))


def failures_of(pipes: pd.DataFrame, proneness: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """LEYP is a Poisson process of cumulative rate (μ − 1)/α, times the pipe's `proneness`."""
    scale, laid = scale_of(pipes), pipes["laid"].to_numpy()
    first, last = (
        np.exp(scale * np.maximum(edge - laid, 0) ** SHAPE)
        for edge in (RECORDS[0], pipes["removed"].fillna(RECORDS[1]).to_numpy())
    )
    count = rng.poisson(proneness * (last - first) / ALPHA)
    pipe = np.repeat(np.arange(len(pipes)), count)
    age = (np.log(rng.uniform(first[pipe], last[pipe])) / scale[pipe]) ** (1 / SHAPE)
    table = pd.DataFrame({"pipe": pipes["id"].to_numpy()[pipe], "date": laid[pipe] + age})
    return table.sort_values("date")


def as_dates(years: pd.Series) -> np.ndarray:
    """Years with a fraction as ISO dates, and NaN as empty text."""
    known = years.fillna(2000).to_numpy()
    january = (known.astype(int) - 1970).astype("datetime64[Y]").astype("datetime64[D]")
    dates = january + (known % 1 * 365).astype("timedelta64[D]")
    return np.where(years.isna(), "", dates.astype(str))
