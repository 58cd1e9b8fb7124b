"""What spares EPANET's time, against every closure solved by itself with pressure-driven demand."""

import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydraulics.epanet import closures
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.model import read_network
from hydraulics.epanet.screening import Screen
from hydraulics.epanet.series import find_series
from hydraulics.epanet.simulation import Conditions, Simulation
from hydraulics.epanet.snapshot import take_snapshot
from hydraulics.epanet.solver import Solver
from hydraulics.isolation import isolate
from hydraulics.losses import Losses
from tests.networks import closed, random_grid

CHAIN = """[JUNCTIONS]\nA 0 0\nB 9 0\nC 15 0\nD 4 0\nE 0 10\n[RESERVOIRS]\nR 30
[PIPES]\nfeed R A 10 300 100\nab A B 10 300 100\ncb C B 10 300 100\ncd C D 10 300 100
de D E 10 300 100\nthin R E 1000 80 100\n[OPTIONS]\nUNITS LPS
"""
RULE = "[RULES]\nRULE 1\nIF {}\nTHEN PIPE thin STATUS IS OPEN\n"


def snapshot_of(text):
    inp = Inp.of(text.encode())
    return take_snapshot(inp, read_network(inp, 0)[0], Conditions())


def with_idle_nodes(rng, side=4):
    """A random grid in which half of the nodes draw nothing, and the rest follow a pattern."""
    text = re.sub(
        r"(?m)^(\d+ \S+) (\S+)$",
        lambda node: f"{node[1]} {float(node[2]) * 5 * rng.integers(2)}",
        random_grid(rng, side),
    )
    factors = " ".join(f"{factor:.2f}" for factor in rng.uniform(0.3, 1.6, 8))
    return text.replace(" 0 4 20 0", " 0 4 6 0") + f"[PATTERNS]\n1 {factors}\n[TIMES]\nDURATION 9\n"


def outcomes(text):
    """Shares by segment: of the demand, and of one consumer at every place; then and in time."""
    network, isolation, found = closed(text)
    everyone = np.full(network.places, 1 / network.places)
    losses = [Losses(network, isolation, found.at_closing)]
    if found.in_time:
        losses.append(Losses(replace(network, demand=found.demand), isolation, found.in_time))
    return np.array([[one.unserved_share(), one.deprived(everyone)] for one in losses])


def plain_outcomes(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(closures, "find_series", lambda *_: {})
        patch.setattr(Simulation, "solve_if_ample", lambda *_: None)
        return outcomes(text)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (CHAIN, ["ab cb cd de"]),
        (CHAIN.replace("C 15 0", "C 15 1"), ["ab cb", "cd de"]),
        (CHAIN + "[DEMANDS]\nC 1 night\n[PATTERNS]\nnight 0 1\n", ["ab cb", "cd de"]),
        (CHAIN + "[EMITTERS]\nC 1\n", ["ab cb", "cd de"]),
        (CHAIN + "[CONTROLS]\nLINK thin OPEN IF NODE C BELOW 5\n", ["ab cb", "cd de"]),
        (CHAIN + RULE.format("JUNCTION C PRESSURE BELOW 5"), ["ab cb", "cd de"]),
        (CHAIN + RULE.format("PIPE cb STATUS IS CLOSED"), ["cd de"]),
        (CHAIN + "[CONTROLS]\nLINK cb CLOSED AT TIME 3\n", ["cd de"]),
        (CHAIN + "[STATUS]\ncb CLOSED\n", ["cd de"]),
        (CHAIN + "[LEAKAGE]\ncb 1 0\n", ["cd de"]),
        (CHAIN.replace("C D 10 300 100", "C D 10 300 100 0 CV"), ["ab cb"]),
    ],
    ids=range(11),
)
def test_a_series_ends_where_water_is_drawn_or_anything_acts(text, expected):
    snapshot = snapshot_of(text)
    with snapshot.restored() as simulation:
        found = find_series(simulation, isolate(snapshot.network)).values()
    names = {" ".join(snapshot.network.link_ids[link] for link in one.links) for one in found}
    assert sorted(names) == expected


def test_the_nodes_within_a_series_keep_the_head_of_their_own_side():
    found, plain = outcomes(CHAIN), plain_outcomes(CHAIN)
    assert found == pytest.approx(plain, abs=1e-5)
    deprived = found[0, 1][isolate(snapshot_of(CHAIN).network).segment[7:11]]
    assert (np.diff(deprived) < -0.01).all()


@settings(max_examples=8)
@given(seed=st.integers(0, 10**6))
def test_series_and_fixed_demands_change_no_answer(seed):
    text = with_idle_nodes(np.random.default_rng(seed))
    assert outcomes(text) == pytest.approx(plain_outcomes(text), abs=1e-3)


def moves_over_bounds(seed):
    """For each closure that the bound clears: EPANET's greatest change of head, over the bound."""
    snapshot = snapshot_of(random_grid(np.random.default_rng(seed)).replace("22 50", "22 60"))
    network, ratios = snapshot.network, []
    nodes, isolation = len(network.node_ids), isolate(network)
    with snapshot.restored() as simulation:
        solver, none = Solver(simulation, snapshot), np.zeros(nodes, dtype=bool)
        intact = solver.solve([], none)
        screen = Screen(simulation, intact, solver.switched, none)
        for link, segment in enumerate(isolation.segment[nodes:]):
            dry = isolation.dry(segment, slice(nodes))
            if bound := screen.far_from_harm([link], dry):
                moved = np.abs(solver.solve([link], dry).pressure - intact.pressure)[~dry].max()
                ratios.append(moved / ((intact.pressure - bound.pressure).max() + 1e-3))
    return ratios


def test_no_head_moves_by_more_than_the_bound_that_cleared_its_closure():
    ratios = np.concatenate([moves_over_bounds(seed) for seed in range(8)])
    assert len(ratios) > 40
    assert 0.2 < ratios.max() < 1
