"""Synthetic failures that follow none of the models that pipeplan fits."""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from pipeplan.synthetic.ageing import RECORDS
from survival.arrays import Floats

_PER_KM = {"CI": 0.17, "AC": 0.13, "DI": 0.07, "PVC": 0.04, "PE": 0.02}  # at 60 years and 100 mm
_BRITTLE = ("CI", "AC")
_WINTER = 0.2  # the spread of a year's log factor; half that on pipes that are not brittle
_CLIMATE = 0.02  # the yearly step of a level that wanders
_FRAILTY, _FRAILTY_HALF_LIFE = 0.9, 8.0  # the spread of a 100 m pipe's own log factor; in years
_PIPES_PER_CLUSTER, _CLUSTER_RADIUS, _CLUSTER_FACTOR = 150, 170.0, 5.0  # the radius in metres


def rough_failures(pipes: pd.DataFrame, middle: Floats, rng: np.random.Generator) -> pd.DataFrame:
    """Year by year, a Poisson count at the product of these rates and factors.

    Ageing levels off, and iron of the 1960s is bad. Patches of bad ground cross streets and
    zones. Each pipe has a lognormal frailty, wider on short pipes, that drifts and so fades.
    Winters strike brittle pipes hardest. `middle` is each pipe's place, by (pipe, x or y).
    """
    laid, material = pipes["laid"].to_numpy(), pipes["material"]
    removed, length = pipes["removed"].fillna(np.inf).to_numpy(), pipes["length"].to_numpy()
    rate = material.map(_PER_KM).to_numpy(dtype=float) * length / 1000
    rate *= np.sqrt(100 / pipes["diameter"].to_numpy()) * _bad_ground(middle, rng)
    rate *= np.where((material == "CI") & (laid >= 1958) & (laid < 1970), 2, 1)
    spread = _FRAILTY * (100 / length.clip(20)) ** 0.2
    cold, kept = (
        _WINTER * np.where(material.isin(_BRITTLE), 1, 0.5),
        0.5 ** (1 / _FRAILTY_HALF_LIFE),
    )
    frailty, climate, tables = rng.standard_normal(len(pipes)), 0.0, []
    for year in range(*RECORDS):
        frailty = kept * frailty + np.sqrt(1 - kept**2) * rng.standard_normal(len(pipes))
        climate += rng.normal(0, _CLIMATE)
        first, end = laid.clip(year, year + 1), removed.clip(year, year + 1)
        ageing = 0.2 + 1.2 / (1 + np.exp((45 - (year - laid)) / 15))
        logs = spread * frailty - spread**2 / 2 + cold * rng.standard_normal() + climate
        counts = rng.poisson(rate * ageing * np.exp(logs) * (end - first))
        pipe = np.repeat(np.arange(len(pipes)), counts)
        dates = rng.uniform(first[pipe], end[pipe])
        tables.append(pd.DataFrame({"pipe": pipes["id"].to_numpy()[pipe], "date": dates}))
    return pd.concat(tables).sort_values("date")


def _bad_ground(middle: Floats, rng: np.random.Generator) -> Floats:
    centres = middle[rng.choice(len(middle), 1 + len(middle) // _PIPES_PER_CLUSTER)]
    distance, _ = KDTree(centres).query(middle)
    return np.asarray(1 + (_CLUSTER_FACTOR - 1) * np.exp(-((distance / _CLUSTER_RADIUS) ** 2) / 2))
