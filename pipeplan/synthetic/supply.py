"""Synthetic isolation valves and consumers."""

import numpy as np
import pandas as pd

from pipeplan.synthetic.streets import StreetGrid
from survival.arrays import Floats, Ints

_HOUSEHOLD = 0.33 / 86.4  # litres a second
_VALVE_MISSING = 0.25


def valves_of(streets: StreetGrid, rng: np.random.Generator) -> pd.DataFrame:
    """Most arms of each crossing have a valve, and so does every arm that meets a trunk main."""
    node, pipe = streets.ends.ravel(), np.arange(len(streets.ends)).repeat(2)
    on_trunk = np.bincount(node, streets.is_trunk[pipe])[node] > 0
    at_crossing = np.bincount(node)[node] > 2
    fitted = at_crossing & (on_trunk | (rng.random(len(node)) > _VALVE_MISSING))
    return pd.DataFrame({"link": _named("P", pipe[fitted] + 1), "node": _named("J", node[fitted])})


def consumers_of(
    nodes: Ints, demand: Floats, is_large: np.ndarray, rng: np.random.Generator
) -> pd.DataFrame:
    """Households in step with each node's demand. Large users are factories or hospitals."""
    is_hospital = is_large & (is_large.cumsum() % 3 == 1)
    counts = {
        "household": np.where(is_large, 0, np.maximum((demand / _HOUSEHOLD).round(), 1)),
        "shop": rng.poisson(3, len(nodes)) * (rng.random(len(nodes)) < 0.06),
        "industry": (is_large & ~is_hospital) * rng.integers(20, 200, len(nodes)),
        "hospital": is_hospital,
    }
    tables = [
        pd.DataFrame(
            {
                "node": _named("J", nodes[count > 0]),
                "kind": kind,
                "count": count[count > 0].astype(int),
                "weight": 5 if kind == "hospital" else 1,
            }
        )
        for kind, count in counts.items()
    ]
    return pd.concat(tables, ignore_index=True)


def _named(letter: str, numbers: Ints) -> np.ndarray:
    return np.char.add(letter, numbers.astype(str))
