"""Sorting many pipes by ELECTRE TRI, against reading their file."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, timed
from pipeplan.analysis.priorities.data import priorities_data
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

_CRITERION = {"limits": [3, 6], "indifference": 0.4, "preference": 1.3, "veto": 4.5}


def measure(size: int = 500_000) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    values = pd.DataFrame(rng.integers(0, 101, (size, 7)) / 10).add_prefix("c")
    pipes = values.assign(laid=rng.integers(1900, 2020, size), length=rng.integers(5, 300, size))
    with tempfile.TemporaryDirectory() as folder:
        pipes.to_csv(Path(folder, "pipes.csv"), index_label="id")
        Path(folder, "case.toml").write_text('pipes.file = "pipes.csv"')
        keys = {
            "start_year": 2026,
            "model.given": [{"shape": 1.0, "rate": 0.01}],
            "priorities.criteria": [{"column": name, **_CRITERION} for name in values],
        }
        chain = Chain(load_case(folder, overrides=keys))
        _, reading = timed(lambda: chain.evidence)
        found, sorting = timed(lambda: chain.sorted_pipes)
        _, explaining = timed(lambda: priorities_data(chain))
    assert (found.optimistic >= found.pessimistic).all() and len(set(found.pessimistic)) == 3
    yield Figure(
        "Both classes and the score, on seven criteria with vetoes",
        f"{sorting:.1f} s, {sorting / reading:.2f} times as long as reading and forecasting",
        "a few seconds",
        f"{size:,} pipes. Reasons, 200 other weightings and the matrix add {explaining:.1f} s",
    )
