"""Writing a large result table as CSV, against `DataFrame.to_csv`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.measure import Figure, timed
from pipeplan.writing.files import csv_file


def measure(size: int = 500_000) -> Iterator[Figure]:
    rng = np.random.default_rng(0)
    table = pd.DataFrame(
        {
            "id": [f"P{number}" for number in range(size)],
            **{f"text_{n}": rng.choice(["Oak Street", "Mill Lane, east"], size) for n in range(6)},
            **{f"count_{n}": rng.integers(0, 100, size) for n in range(4)},
            **{f"price_{n}": rng.integers(0, 1000, size) / 10 for n in range(9)},
            **{f"figure_{n}": rng.normal(size=size) for n in range(15)},
        }
    )
    with tempfile.TemporaryDirectory() as folder:
        ours, theirs = Path(folder, "ours.csv"), Path(folder, "theirs.csv")
        _, seconds = timed(lambda: csv_file(table)(ours))
        _, bare_seconds = timed(
            lambda: table.to_csv(theirs, index=False, lineterminator="\n", float_format="%.15g")
        )
        assert ours.read_bytes() == theirs.read_bytes()
    yield Figure(
        "Writing CSV with formulas guarded, against DataFrame.to_csv",
        f"{seconds / bare_seconds:.2f} times as long",
        "no longer",
        f"{size:,} rows of {table.shape[1]} columns: {seconds:.1f} s against {bare_seconds:.1f} s; "
        "the bytes agree",
    )
