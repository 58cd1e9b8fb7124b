"""What utilities' models hold: wells, low tanks, timers, islands and old syntax. All synthetic."""

import numpy as np
import pytest

import pipeplan
from pipeplan import InputError

LOOP = """[JUNCTIONS]\nA 0 5\nB 0 5\nC 0 5\n[RESERVOIRS]\nR 60
[PIPES]\nP1 R A 100 200 120\nP2 A B 100 200 120\nP3 B C 100 200 120\nP4 R C 100 200 120
"""
WELL = """[JUNCTIONS]\nW 0 -80\nA 0 10\nB 0 20\nC 0 30\n[RESERVOIRS]\nR 60
[PIPES]\nP0 W A 100 400 120\nP1 R A 100 400 120\nP2 A B 100 400 120\nP3 B C 100 400 120
"""
LOW_TANK = """[JUNCTIONS]\nA 0 10\nB 0 10\n[TANKS]\nT 40 0.2 0.1 4 10 0
[PIPES]\nP1 T A 100 300 120\nP2 A B 100 300 120
"""
TIMER = """[JUNCTIONS]\nA 0 0\nB 0 10\n[RESERVOIRS]\nR 0\nR2 50
[PIPES]\nP1 A B 10 400 120\nP2 R2 B 10 400 120\n[PUMPS]\nU R A HEAD c PATTERN s\n[CURVES]\nc 20 40
[PATTERNS]\n1 1 1 1 2 1 1\ns 1 1 1 1 1 1\n[TIMES]\nDURATION 24\n[CONTROLS]\nLINK U CLOSED AT TIME 3
"""
VALVE = """[JUNCTIONS]\nA 0 5\nB 0 5\nC 0 5\n[RESERVOIRS]\nR 60\n[TANKS]\nT 40 3 0 6 20 0
[PIPES]\nP1 R A 100 200 120\nP2 B C 100 200 120\nP3 T C 100 200 120\n[VALVES]\nV A B 200 GPV G
[CURVES]\nG 0 0\nG 100 5\n[CONTROLS]\nLINK V CLOSED IF NODE T ABOVE 2
"""
SECOND_CURVE = VALVE.replace("G 0 0", "X 0 0\nX 100 1\nG 0 0").replace(
    "ABOVE 2", "ABOVE 5.5\nLINK V OPEN IF NODE T BELOW 1"
)
ISLAND = """[JUNCTIONS]\nA 0 50\nX 0 0\nY 0 0\n[RESERVOIRS]\nR 60
[PIPES]\nP1 R A 100 400 120\nP2 R A 1000 100 120\nP4 X Y 10 100 100
"""
ONE_PIPE = "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 60\n[PIPES]\nP1 R A 100 400 120\n"
OLD_PUMP = """[JUNCTIONS]\nA 0 0\nB 0 10\n[RESERVOIRS]\nR 0
[PIPES]\nP1 A B 10 400 120\n[PUMPS]\nU R A 4.5
"""
SHUT = LOOP + "[STATUS]\nP4 CLOSED\n"
RULE = "[RULES]\nRULE 1\nIF JUNCTION A PRESSURE BELOW 5\nTHEN PIPE P4 STATUS IS CLOSED\n"
CHAIN = [1, 2 / 3, 1 / 3, 0]
# R keeps T full through `feed`. T holds 157 m³ for A, which draws 36 m³/h.
STORED = """[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 42.001\n[TANKS]\nT 40 2 0 2.5 10 0
[PIPES]\nfeed R T 1 500 140\nout T A 100 300 120
"""


@pytest.fixture
def assess(tmp_path):
    def call(text, **settings):
        (tmp_path / "net.inp").write_text(text + "[OPTIONS]\nUNITS LPS\n")
        overrides = {f"network.{key}": value for key, value in settings.items()}
        return pipeplan.criticality(tmp_path / "net.inp", overrides=overrides, workers=1)

    return call


MODELS = {
    "well": (WELL, [0, 0, 5 / 6, 0.5]),
    "small well": (WELL.replace("-80", "-15"), [0, 0.75, 5 / 6, 0.5]),
    "low tank": (LOW_TANK, [1, 0.5]),
    "timer": (TIMER, [0, 1]),
    "control on a GPV": (VALVE, [1 / 3, 1 / 3, 2 / 3]),
    "control on a TCV": (VALVE.replace("GPV G", "TCV 5"), [1 / 3, 1 / 3, 2 / 3]),
    "GPV on a second curve": (SECOND_CURVE, [0, 0, 0]),
    "disabled": (LOOP + "[CONTROLS]\nLINK P4 CLOSED IF NODE A ABOVE 10 DISABLED\n", [0] * 4),
    "named by a control": (SHUT + "[CONTROLS]\nLINK P4 CLOSED IF NODE A BELOW 5\n", CHAIN),
    "named by a rule": (SHUT + RULE, CHAIN),
    "opened later": (SHUT + "[TIMES]\nDURATION 24\n[CONTROLS]\nLINK P4 OPEN AT TIME 9\n", CHAIN),
    "old pump of a power": (OLD_PUMP, [1]),
    "old pump of a point": (OLD_PUMP.replace("4.5", "40 10"), [1]),
    "empty energy pattern": (ONE_PIPE + '[ENERGY]\nGLOBAL PATTERN ""\n', [1]),
}


@pytest.mark.parametrize("method", ["hydraulic", "connectivity"])
@pytest.mark.parametrize("name", MODELS)
def test_shares_are_those_worked_out_by_hand(assess, name, method):
    text, expected = MODELS[name]
    pipes = assess(text, method=method).pipes
    assert pipes["unserved_share"].tolist() == pytest.approx(expected, abs=1e-3)
    assert set(pipes["status"]) <= {"solved", "connectivity"}


def test_connectivity_solves_nothing_where_no_link_can_switch(assess, monkeypatch):
    opens = SHUT + RULE.replace("IS CLOSED", "IS OPEN")
    assert assess(opens, method="connectivity").pipes["unserved_share"].tolist() == [0] * 4
    monkeypatch.delattr("hydraulics.epanet.snapshot.take_snapshot")
    pipes = assess(SHUT + "[RULES]\n; none\n[CONTROLS]\n", method="connectivity").pipes
    assert pipes["unserved_share"].tolist() == pytest.approx(CHAIN)


@pytest.mark.parametrize("more", ["", "lonely 0 0\n"])
def test_an_island_is_named_and_costs_no_closure_its_hydraulics(assess, more):
    result = assess(ISLAND.replace("[RESERVOIRS]", more + "[RESERVOIRS]"))
    assert result.pipes["unserved_share"].tolist() == pytest.approx([0.664, 0, 0], abs=1e-3)
    assert "linked to no source: X, Y" in result.summary["notes"][0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (LOW_TANK, "a tank runs dry after 0.11 h: T."),
        (
            LOW_TANK.replace("0.2 0.1", "0.1 0.1"),
            "100.0% of demand already goes unmet, because a t",
        ),
        (ISLAND.replace("Y 0 0", "Y 0 50"), "50.0% of demand are linked to no source: Y, X."),
        (ONE_PIPE.replace("R 60", "R 5"), "50.0% of demand already lacks pressure"),
        (ONE_PIPE.replace("R A 100 400 120", "A R 100 400 120 0 CV"), "the other way: P1."),
        (WELL.replace("-80", "-15") + "[STATUS]\nP1 CLOSED\n", "too small an inflow: W."),
    ],
    ids=range(6),
)
def test_a_network_that_already_fails_says_why_first(assess, text, cause):
    result = assess(text)
    assert cause in result.summary["alerts"][0]
    assert str(result).startswith("! With nothing shut")


def test_an_outage_loses_what_the_tank_cannot_cover(assess):
    feed = assess(STORED).pipes.iloc[0]
    assert feed["unserved_share"] == 0
    assert feed["tank_hours"] == pytest.approx(50 * np.pi / 36, abs=0.01)
    assert feed["unserved_m3"] == pytest.approx(8 * 36 - 50 * np.pi, abs=0.5)
    assert assess(STORED, follow_outages=False).pipes["unserved_m3"].tolist() == [0, 8 * 36]


def test_a_timer_gives_water_back_to_what_was_cut_off(assess):
    spare = "spare R A 100 300 120 0 CLOSED\n[TIMES]\nDURATION 24\n"
    out = assess(STORED + spare + "[CONTROLS]\nLINK spare OPEN AT TIME 3\n").pipes.iloc[1]
    assert (out["unserved_share"], out["unserved_m3"]) == pytest.approx((1, 3 * 36), abs=0.5)


def test_a_timer_takes_away_the_supply_that_stood_in(assess):
    spare = "spare R A 100 300 120\n[TIMES]\nDURATION 24\n"
    out = assess(STORED + spare + "[CONTROLS]\nLINK spare CLOSED AT TIME 3\n").pipes.iloc[1]
    assert (out["unserved_share"], out["unserved_m3"]) == pytest.approx((0, 5 * 36), abs=0.5)


def test_the_cost_of_a_failure_follows_the_outage(small_case):
    (small_case / "net.inp").write_text(STORED.replace("feed", "B") + "[OPTIONS]\nUNITS LPS\n")
    for hours, lost in ((4, 0), (8, 8 * 36 - 50 * np.pi)):
        settings = {"costs.outage_hours": hours, "costs.unserved_per_m3": 10}
        pipes = pipeplan.run(small_case, overrides={"network.file": "net.inp", **settings}).pipes
        cost = pipes.set_index("id")["failure_cost_unserved_water"]["B"]
        assert cost == pytest.approx(10 * lost, abs=5)


@pytest.mark.parametrize("encoding", ["cp1252", "cp850", "mac_roman"])
def test_ids_match_the_inventory_in_any_western_code_page(tmp_path, encoding):
    text = WELL.replace("P2", "ADUÇÃO2").replace("P3", "ADUÇÃO3") + "[OPTIONS]\nUNITS LPS\n"
    (tmp_path / "net.inp").write_bytes(text.encode(encoding))
    rows = "".join(f"{name},1960,100,400\n" for name in ("ADUÇÃO2", "ADUÇÃO3"))
    (tmp_path / "pipes.csv").write_text("id,laid,length,diameter\n" + rows, encoding="utf-8")
    (tmp_path / "case.toml").write_text('[pipes]\nfile="pipes.csv"\n[network]\nfile="net.inp"')
    shares = pipeplan.criticality(tmp_path).pipes["unserved_share"]
    assert shares.tolist() == pytest.approx([5 / 6, 0.5])


def test_a_file_past_the_limit_is_refused(assess, monkeypatch):
    monkeypatch.setattr("pipeplan.stages.criticality.model.LARGEST_FILE", 50)
    with pytest.raises(InputError, match=r"net\.inp is past the limit of 50 bytes"):
        assess(ONE_PIPE)


def test_a_model_with_runaway_pumps_is_solved(shared_data, tmp_path):
    """ky23_v: one closure in forty. EPANET 2.2 gives 0.034 for P-1328."""
    names = ["P-1328", *(f"P-{number}" for number in range(1, 1900, 40))]
    rows = "".join(f"{name},1960,100,100\n" for name in names)
    (tmp_path / "pipes.csv").write_text("id,laid,length,diameter\n" + rows)
    (tmp_path / "case.toml").write_text('[pipes]\nfile="pipes.csv"')
    model = str(shared_data / "networks" / "ky23_v.inp")
    overrides = {"network.file": model, "network.follow_outages": False}
    pipes = pipeplan.criticality(tmp_path, overrides=overrides).pipes.set_index("id")
    assert pipes["unserved_share"]["P-1328"] == pytest.approx(0.034, abs=1e-3)
    assert "not_converged" not in set(pipes["status"])
