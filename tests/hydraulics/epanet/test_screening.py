"""Screened closures against the same closures solved by EPANET."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from benchmarks.screening import both_ways
from hydraulics.epanet.inp import Inp
from pipeplan.stages.criticality import closures


def random_grid(rng, side=7):
    """Loops and branches near the pressure required, with a pump, a tank and a reduced zone."""
    number = np.arange(side**2).reshape(side, side)
    ends = [*zip(number[:, :-1].flat, number[:, 1:].flat, strict=True)]
    down = zip(number[:-1].flat, number[1:].flat, strict=True)
    ends += [pair for pair in down if pair[0] % side == 0 or rng.random() < 0.4]
    ends += [("out", 0), ("T", side**2 - 1), (side - 1, "in"), ("low", "far"), ("low", "far")]
    formula, rough = [("H-W", 110), ("D-W", 0.5), ("C-M", 0.012)][rng.integers(3)]
    nodes = [f"{n} {rng.uniform(0, 18):.1f} {rng.uniform(0, 0.8):.2f}" for n in number.flat]
    sections = {
        "JUNCTIONS": [*nodes, "out 0 0", "in 0 0", "low 0 0", "far 0 2"],
        "RESERVOIRS": ["R 0"],
        "TANKS": [f"T 42 {rng.choice([1, 4])} 0 4 20 0"],
        "PIPES": [
            f"p{at} {a} {b} {rng.integers(50, 500)} {rng.choice([60, 100, 150, 200])} {rough}"
            for at, (a, b) in enumerate(ends)
        ],
        "PUMPS": ["U R out HEAD lift"],
        "VALVES": ["V in low 150 PRV 23"],
        "CURVES": ["lift 22 50"],
        "OPTIONS": ["UNITS LPS", f"HEADLOSS {formula}"],
    }
    return "\n".join(f"[{name}]\n" + "\n".join(lines) for name, lines in sections.items()) + "\n"


def compared(seed):
    rng = np.random.default_rng(seed)
    return both_ways(Inp.of(random_grid(rng).encode()), with_valves=rng.choice([1, 0.6]))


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
