"""Screened closures against the same closures solved by EPANET."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from benchmarks.network.screening import both_ways
from hydraulics.epanet.inp import Inp
from pipeplan.stages.criticality import closures
from tests.networks import random_grid


def compared(seed):
    rng = np.random.default_rng(seed)
    return both_ways(Inp.of(random_grid(rng).encode()), with_valves=rng.choice([1, 0.6]))


@pytest.mark.slow
@settings(max_examples=25)
@given(seed=st.integers(0, 10**6))
def test_no_screened_closure_loses_anything_by_pressure(seed):
    assert compared(seed).worst < 1e-3


def test_those_networks_have_closures_of_both_kinds():
    found = [compared(seed) for seed in range(6)]
    assert np.mean([one.screened for one in found]) > 0.2
    assert np.mean([one.losing_pressure for one in found]) > 0.1


def test_screened_closures_are_marked_and_a_switch_solves_all(tmp_path, monkeypatch):
    monkeypatch.setattr(closures, "_WORTH_SCREENING", 10)
    (model := tmp_path / "grid.inp").write_text(random_grid(np.random.default_rng(1)))
    quick = pipeplan.criticality(model, workers=1)
    full = pipeplan.criticality(model, overrides={"network.screening": False}, workers=1)
    assert 0 < quick.pipes["screened"].sum() == quick.summary["screened"] < len(quick.pipes)
    assert f"{quick.summary['screened']} were screened" in str(quick)
    assert "screened" not in full.pipes
    assert quick.summary["statuses"] == full.summary["statuses"]
    shares = (list(one.pipes["unserved_share"]) for one in (quick, full))
    assert next(shares) == pytest.approx(next(shares), abs=1e-3)
