"""Closures against WNTR, at the moment of closing and through the outage."""

import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import pipeplan
from benchmarks.network.outages import AGREEMENT, delivered_in_time, net3, plain_pipes

pytest.importorskip("wntr")
NODES = 6


def random_model(rng):
    """A looped zone with a pump, a tank, a well and a timed spare, and a valve to a lower one."""
    nodes = [f"n{at} {rng.uniform(0, 15):.1f} {rng.uniform(1, 6):.1f} day" for at in range(NODES)]
    ends = [(f"n{at}", f"n{rng.integers(at)}") for at in range(1, NODES)]
    ends += [(f"n{a}", f"n{b}") for a, b in (rng.choice(NODES, 2, replace=False) for _ in "ab")]
    ends += [("out", "n0"), ("T", f"n{NODES - 1}"), (f"n{rng.integers(NODES)}", "in")]
    ends += [("below", "far"), ("S", f"n{rng.integers(NODES)}")]
    pipes = [
        f"p{at} {a} {b} {rng.integers(200, 900)} {rng.choice([100, 150, 200])} 110"
        for at, (a, b) in enumerate(ends)
    ]
    valve = rng.choice(["PRV 30", "TCV 20", "FCV 2.5"])
    spare = f"LINK p{len(ends) - 1} {rng.choice(['OPEN', 'CLOSED'])} AT TIME {rng.integers(1, 8)}"
    switch = rng.choice(
        [
            "LINK U CLOSED IF NODE T ABOVE 3.5\nLINK U OPEN IF NODE T BELOW 1",
            f"LINK U CLOSED AT TIME {rng.integers(1, 9)}",
            "[RULES]\nRULE 1\nIF TANK T LEVEL ABOVE 3.5\nTHEN PUMP U STATUS IS CLOSED",
        ]
    )
    sections = {
        "JUNCTIONS": [*nodes, "out 0 0", "in 0 0", "below 0 0", "far 0 2 day"],
        "RESERVOIRS": ["R 0", f"S {rng.uniform(25, 45):.1f}"],
        "TANKS": [f"T 40 {rng.uniform(1.5, 3):.1f} 0 4 {rng.integers(8, 16)} 0"],
        "PIPES": pipes,
        "PUMPS": ["U R out HEAD lift"],
        "VALVES": [f"V in below 150 {valve}"],
        "CURVES": [f"lift {rng.integers(15, 35)} 50"],
        "PATTERNS": ["day " + " ".join(f"{one:.2f}" for one in rng.uniform(0.6, 1.4, 12))],
        "DEMANDS": [f"n0 {-rng.uniform(0.2, 0.5):.2f}"],
        "STATUS": [f"p{len(ends) - 1} {'CLOSED' if 'OPEN' in spare else 'OPEN'}"],
        "TIMES": ["DURATION 24", "HYDRAULIC TIMESTEP 0:15", "RULE TIMESTEP 0:01"],
        "OPTIONS": ["UNITS LPS"],
        "CONTROLS": [spare, switch],
    }
    return "\n".join(f"[{name}]\n" + "\n".join(lines) for name, lines in sections.items()) + "\n"


def differences(path, pipes, accuracy=1e-3, **settings):
    """At closing and over the outage, as shares of the demand."""
    with tempfile.TemporaryDirectory() as folder:
        rows = "".join(f"{name},1960,100,100\n" for name in pipes)
        Path(folder, "pipes.csv").write_text("id,laid,length,diameter\n" + rows)
        Path(folder, "case.toml").write_text('[pipes]\nfile="pipes.csv"')
        keys = settings | {"network.file": str(path)}
        result = pipeplan.criticality(folder, overrides=keys, workers=1)
    found = result.pipes.set_index("id").loc[pipes]
    now, later = delivered_in_time(path, [None, *pipes], result.summary["hour"], accuracy)
    at_closing = found["unserved_share"] - (now[0] - now[1:]).clip(0) / result.summary["demand"]
    in_time = found["unserved_m3"] - (later[0] - later[1:]).clip(0)
    return at_closing, in_time / (8 * result.summary["mean_demand"])


@settings(max_examples=8)
@example(seed=5)  # a branch is cut off, so the tank fills sooner and its pump stops
@given(seed=st.integers(0, 10**6))
def test_random_small_networks(tmp_path_factory, seed):
    rng, path = np.random.default_rng(seed), tmp_path_factory.mktemp("model") / "net.inp"
    path.write_text(random_model(rng))
    hour = {"network.hour": int(rng.integers(4)), "network.tank_hours": 0}
    at_closing, in_time = differences(path, plain_pipes(path), 1e-5, **hour)
    assert at_closing.notna().mean() > 0.7
    assert at_closing.abs().max() < 0.002
    assert in_time.abs().max() < 0.02  # WNTR reports every five minutes, or 1 % of the outage


def test_a_flow_control_valve_does_not_suck_the_network_dry(tmp_path):
    """With the tank shut off, EPANET first stops at -393 km of pressure and with the pump idle."""
    (path := tmp_path / "net.inp").write_text(random_model(np.random.default_rng(10292)))
    hour = {"network.hour": 1, "network.tank_hours": 0}
    assert np.abs(differences(path, ["p4", "p8"], 1e-5, **hour)).max() < 0.002


def test_net3():
    """Shutting 173 loses nothing at first, and empties two tanks. The benchmark does all."""
    assert differences(net3(), ["173", "233", "101"])[1].abs().max() < AGREEMENT


def test_c_town(shared_data):
    pipes = ["P310", "P815", "P102", "P1"]
    assert differences(shared_data / "networks" / "CTOWN.inp", pipes)[1].abs().max() < AGREEMENT
