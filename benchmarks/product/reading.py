"""Reading and cleaning a large synthetic town, against a bare `pandas.read_csv`."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

import pipeplan
from benchmarks.measure import Figure, timed
from pipeplan.case import load_case
from pipeplan.pipeline import Chain


def _bare(folder: Path) -> pd.DataFrame:
    """The least that a reader can do when it is told the dialect and checks nothing."""
    pd.read_csv(folder / "failures.csv", parse_dates=["date"])
    pipes = pd.read_csv(folder / "pipes.csv", parse_dates=["laid", "removed"])
    return pipes.assign(geometry=shapely.from_wkt(pipes["geometry"].to_numpy(dtype=object)))


def measure(size: int = 500_000) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        folder = pipeplan.example("town", name, pipes=size, seed=0)
        ours, seconds = timed(lambda: Chain(load_case(folder)).inventory.pipes)
        theirs, bare_seconds = timed(lambda: _bare(folder))
    ours, theirs = (table.sort_values("id", ignore_index=True) for table in (ours, theirs))
    dated = theirs["laid"].notna()
    assert ours["id"].tolist() == theirs["id"].tolist()
    assert (ours["laid"][dated] == theirs["laid"][dated]).all()
    np.testing.assert_allclose(ours["length"], theirs["length"])
    yield Figure(
        "Reading and cleaning, against pandas.read_csv",
        f"{seconds / bare_seconds:.1f} times as long",
        "at most 5 times",
        f"{len(ours):,} pipes: {seconds:.1f} s against {bare_seconds:.1f} s; "
        "ids, dates and lengths agree",
    )
