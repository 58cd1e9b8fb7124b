"""Names of runs of pipe, on a street drawn by hand."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeplan.stages.run_names import run_names

# High St runs 0-1-2-3-4-5. Ash Rd leaves it at 0, Birch Rd at 1 and Cedar Rd at 4.
PIPES = pd.DataFrame(
    [
        *((f"H{n}", "High St", 100.0 + n, n, n + 1) for n in range(5)),
        ("A", "Ash Rd", 80.0, 0, 6),
        ("B", "Birch Rd", 10.0, 1, 7),
        ("C", "Cedar Rd", 80.0, 4, 8),
        ("X", "", 5.0, 9, 10),
    ],
    columns=["id", "street", "length", "start", "end"],
)


def names(*runs, pipes=PIPES, has_nodes=True):
    group = pipes["id"].map({pipe: n for n, run in enumerate(runs) for pipe in run.split()})
    ends = pipes[["start", "end"]].to_numpy() if has_nodes else None
    inventory = SimpleNamespace(active=pipes.reset_index(drop=True))
    return run_names(inventory, ends, group.fillna(-1).to_numpy(int)).tolist()


@pytest.mark.parametrize(
    ("run", "name"),
    [
        ("H0", "High St, from Ash Rd to Birch Rd"),
        ("H0 H1 H2 H3", "High St, from Ash Rd to Cedar Rd"),
        ("H0 H1 H2 H3 B", "High St, from Ash Rd to Cedar Rd"),
        ("H2", "High St, between Birch Rd and Cedar Rd"),
        ("H4", "High St, at Cedar Rd"),
        ("H0 A", "High St and Ash Rd"),
        ("X", "near X"),
    ],
)
def test_a_run_is_named_by_its_street_and_corners(run, name):
    assert names(run) == [name]


def test_runs_in_one_block_are_told_apart():
    block = "High St, between Birch Rd and Cedar Rd"
    assert names("H1", "H3") == [f"{block} (pipe H1)", f"{block} (pipe H3)"]


def test_stated_cross_streets_serve_where_no_node_is_known():
    pipes = PIPES[:4].assign(from_street=["Ash", *["Birch"] * 3], to_street=["Birch", *["Elm"] * 3])
    assert names("H0 H1 H2 H3", pipes=pipes, has_nodes=False) == ["High St, from Ash to Elm"]
    assert names("H2", pipes=pipes, has_nodes=False) == ["High St, between Birch and Elm"]
    assert names("H2", has_nodes=False) == ["High St"]


@given(st.permutations(range(len(PIPES))), st.lists(st.integers(0, 3), min_size=9, max_size=9))
def test_names_differ_and_ignore_the_order_of_rows(order, groups):
    runs = PIPES.groupby(np.array(groups))["id"].agg(" ".join).tolist()
    assert names(*runs) == names(*runs, pipes=PIPES.iloc[order])
    assert len(set(names(*runs))) == len(runs)
