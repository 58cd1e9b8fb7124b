"""Each of EPANET's traps, on a network small enough to work out by hand."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hydraulics.epanet.solver import Solver
from hydraulics.epanet.toolkit import Code
from hydraulics.losses import ClosureStatus
from tests.networks import TWIN, losses_of, shares, thin_pipe_loss, with_nodes

LOSS = pytest.approx(thin_pipe_loss(), abs=1e-3)
US_UNITS = {"CFS": 0.353147, "GPM": 158.503, "MGD": 0.228245, "IMGD": 0.190053, "AFD": 0.700456}
TANK = TWIN.replace("thin R A 1000 80", "out T A 100 300").replace(
    "R 30", "R 40\n[TANKS]\nT 35 {level} 0 5 10 0"
)


@pytest.mark.parametrize(("minimum", "required"), [(0, 20), (10, 28)])
def test_a_loop_loses_what_the_head_loss_formula_says(minimum, required):
    found = shares(TWIN, minimum_pressure=minimum, required_pressure=required)
    assert found == pytest.approx({"wide": thin_pipe_loss(minimum, required), "thin": 0}, abs=1e-3)
    assert found["wide"] > 0.3


@pytest.mark.parametrize(
    ("units", "demand"),
    {"LPM": 600, "MLD": 0.864, "CMH": 36, "CMD": 864, "CMS": 0.01, **US_UNITS}.items(),
)
def test_pressures_are_metres_in_any_flow_units(units, demand):
    text = TWIN.replace("LPS", units).replace("A 0 10", f"A 0 {demand}")
    if units in US_UNITS:
        text = text.replace("R 30", "R 98.425").replace("100 300", "328.08 11.811")
        text = text.replace("1000 80", "3280.84 3.1496")
    assert losses_of(text).network.demand.sum() == pytest.approx(36, rel=1e-4)
    assert shares(text)["wide"] == LOSS


def test_mannings_formula():
    text = TWIN.replace(" 100\n", " 0.012\n") + "HEADLOSS C-M\n"
    friction = 10.29 * 0.012**2 * 1000 * 0.01**2 / 0.08**5.333
    assert shares(text)["wide"] == pytest.approx(1 - np.sqrt(30 / (20 + friction)), abs=5e-3)


def test_darcy_and_weisbachs_formula():
    """Nikuradse's friction factor, since so rough a pipe is fully turbulent."""
    text = TWIN.replace(" 100\n", " 2\n") + "HEADLOSS D-W\n"
    factor = (2 * np.log10(3.7 * 80 / 2)) ** -2
    friction = factor * 1000 / 0.08 * (0.01 / (np.pi * 0.04**2)) ** 2 / (2 * 9.81)
    assert shares(text)["wide"] == pytest.approx(1 - np.sqrt(30 / (20 + friction)), abs=5e-3)


@pytest.mark.parametrize(
    "text",
    [
        TWIN.replace("300 100", "300 100 0 CV"),
        TWIN + "[CONTROLS]\nLINK wide OPEN AT TIME 0\n",
        TWIN + "[CONTROLS]\nLINK wide OPEN IF NODE A BELOW 25\n",
        TWIN + "[RULES]\nRULE 1\nIF JUNCTION A PRESSURE BELOW 25\nTHEN PIPE wide STATUS IS OPEN\n",
        TWIN.replace("wide R A 100 300 100\n", "")
        + "[PUMPS]\nwide R A HEAD lift PATTERN on\n[CURVES]\nlift 10 1\n[PATTERNS]\non 1\n",
    ],
    ids=["check valve", "timer", "pressure control", "rule", "pump pattern"],
)
def test_nothing_keeps_a_shut_link_open(text):
    for order in (np.sort, np.flip):
        found = shares(text, order=order)
        assert (found["wide"], found["thin"]) == (LOSS, 0)


def test_a_pressure_control_still_opens_a_standby_pipe():
    text = TWIN + "[PIPES]\nspare R A 100 300 100 0 CLOSED\n"
    assert shares(text)["wide"] == LOSS
    for order in (np.sort, np.flip):
        control = "[CONTROLS]\nLINK spare OPEN IF NODE A BELOW 25\n"
        assert shares(text + control, order=order)["wide"] == 0


def test_a_pressure_control_answers_to_the_true_pressure():
    """With `wide` shut, A has some 4 m. It would have far less if it drew its whole demand."""
    text = TWIN + "[PIPES]\nspare R A 100 300 100 0 CLOSED\n"
    assert shares(text + "[CONTROLS]\nLINK spare OPEN IF NODE A BELOW 1\n")["wide"] == LOSS


@pytest.mark.parametrize(
    "switch",
    [
        "[CONTROLS]\nLINK spare OPEN AT TIME 0\nLINK spare CLOSED AT TIME 2\n",
        "[RULES]\nRULE 1\nIF SYSTEM TIME >= 2\nTHEN PIPE spare STATUS IS CLOSED\n",
    ],
)
def test_links_are_as_controls_and_rules_have_left_them_at_the_hour(switch):
    text = TWIN + "[PIPES]\nspare R A 100 300 100\n[TIMES]\nDURATION 24\n" + switch
    assert shares(text, hour=1.9)["wide"] == 0
    assert shares(text, hour=2.5)["wide"] == LOSS


def test_a_valve_keeps_the_setting_that_a_control_gave_it():
    text = with_nodes(TWIN, "B 0 0").replace("wide R A", "wide R B") + (
        "[VALVES]\nv B A 300 PRV 25\n[STATUS]\nthin CLOSED\n"
        "[TIMES]\nDURATION 24\n[CONTROLS]\nLINK v 5 AT TIME 2\n"
    )
    assert losses_of(text, hour=1).served_share() == 1
    assert losses_of(text, hour=3).served_share() == pytest.approx(np.sqrt(5 / 20), abs=1e-3)


def test_a_tiny_demand_is_not_served_through_a_closed_link():
    text = TWIN.replace("A 0 10", "A 0 0.00001").replace("80 100", "80 100 0 CLOSED")
    assert shares(text) == {"wide": 1, "thin": 0}


def test_an_emitter_neither_feeds_the_network_nor_counts_as_demand():
    text = with_nodes(TWIN, "hill 25 0") + "[PIPES]\nup A hill 1 300 100\n[EMITTERS]\nhill 5\n"
    assert shares(text)["wide"] == LOSS


def test_an_inflow_that_is_cut_off_does_not_force_its_way_in():
    text = with_nodes(TWIN, "well 0 -10").replace("wide R A", "wide well A")
    assert shares(text)["wide"] == LOSS


def test_a_nearly_empty_tank_is_no_source():
    losses = losses_of(TANK.format(level=0.01))
    wide = losses.link_segment[0]
    assert losses.unserved_share()[wide] == pytest.approx(1, abs=1e-3)
    assert losses.shortfalls.status[wide] == ClosureStatus.TANK_EMPTIED


def test_a_tank_that_holds_out_says_for_how_long():
    losses = losses_of(TANK.format(level=2))
    wide = losses.link_segment[0]
    assert losses.unserved_share()[wide] == 0
    assert losses.shortfalls.tank_hours[wide] == pytest.approx(np.pi * 25 * 2 / 36, rel=1e-3)
    assert shares(TANK.format(level=2), tank_hours=8)["wide"] == pytest.approx(1, abs=1e-3)


def test_a_tank_has_the_level_that_the_simulation_reaches():
    text = TANK.format(level=2).replace("300 100\nout", "300 100 0 CLOSED\nout")
    text += "[TIMES]\nDURATION 24\n"
    assert losses_of(text, hour=4).served_share() == 1
    assert losses_of(text, hour=4.3).served_share() == 1  # 157 m³ last 4.36 h
    assert losses_of(text, hour=4.4).served_share() == pytest.approx(0, abs=1e-3)


def test_a_shortage_with_nothing_shut_is_not_blamed_on_a_closure():
    text = with_nodes(TWIN, "hill 25 10") + "[PIPES]\nup R hill 1 300 100\n"
    assert losses_of(text).served_share() == pytest.approx(0.75, abs=1e-3)
    expected = {"wide": thin_pipe_loss() / 2, "thin": 0, "up": 0.25}
    assert shares(text) == pytest.approx(expected, abs=1e-3)


def test_an_intact_network_that_does_not_converge_gets_the_graphs_answer(monkeypatch):
    monkeypatch.setattr("hydraulics.epanet.simulation._TRIALS", 1)
    losses = losses_of(with_nodes(TWIN, "B 0 10") + "[PIPES]\nend R B 1 300 100\n")
    assert set(losses.shortfalls.status) == {ClosureStatus.NOT_CONVERGED}
    assert losses.unserved_share()[losses.link_segment].tolist() == [0, 0, 0.5]


def test_a_closure_that_does_not_converge_gets_the_graphs_answer(monkeypatch):
    """EPANET is given too few trials for any closure, and enough for the intact network."""
    restart = Solver.restart

    def hurried(self, shut):
        restart(self, shut)
        self._simulation.toolkit.setoption(Code.EN_TRIALS, 1 if shut else 200)

    monkeypatch.setattr(Solver, "restart", hurried)
    losses = losses_of(with_nodes(TWIN, "hill 25 10") + "[PIPES]\nup R hill 1 300 100\n")
    assert set(losses.shortfalls.status[losses.link_segment]) == {ClosureStatus.NOT_CONVERGED}
    assert losses.unserved_share()[losses.link_segment] == pytest.approx([0, 0, 0.25], abs=1e-3)


def test_a_segment_takes_its_nodes_and_the_links_through_them():
    text = with_nodes(TWIN, "B 0 0\nC 0 10").replace("wide R A", "wide B A") + (
        "[PIPES]\nfeed R B 1 300 100\nspur B C 1 300 100\n"
    )
    valves = np.array([[1, 1], [1, 1], [1, 1], [0, 0]], dtype=bool)
    assert shares(text)["spur"] == 0.5
    expected = (1 + thin_pipe_loss()) / 2
    assert shares(text, valves=valves)["spur"] == pytest.approx(expected, abs=1e-3)


@settings(max_examples=10)
@given(seed=st.integers(0, 10**6))
def test_no_result_depends_on_the_order_of_closures_or_of_the_file(seed):
    rng = np.random.default_rng(seed)
    nodes = [f"n{at} {rng.uniform(0, 15):.1f} {rng.uniform(0, 6):.1f}" for at in range(8)]
    ends = [(f"n{at}", f"n{rng.integers(at)}") for at in range(1, 8)]
    ends += [("R", "n0"), ("T", "n7"), ("n2", "n6"), ("n3", "n5")]
    pipes = [f"p{at} {a} {b} 500 {rng.choice([80, 150])} 100" for at, (a, b) in enumerate(ends)]
    pipes[-1] += " 0 CV"

    def text(lines):
        sources = "[RESERVOIRS]\nR 45\n[TANKS]\nT 35 0.1 0 5 8 0\n[OPTIONS]\nUNITS LPS"
        return "\n".join(["[JUNCTIONS]", *nodes, sources, "[PIPES]", *lines])

    first = shares(text(pipes))
    assert shares(text(pipes), order=rng.permutation) == first
    assert shares(text(rng.permutation(pipes))) == pytest.approx(first, abs=1e-4)
