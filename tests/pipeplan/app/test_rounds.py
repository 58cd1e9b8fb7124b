"""Adopting a plan, and starting the next round from it."""

import tomllib

import pytest

from pipeplan.app.storage.rounds import with_next_round
from tests.rounds import pipes

CASE = """start_year = 2026
years = 3
pipes.file = "pipes.csv"
model.given = [{ shape = 1.0, rate = 1.0, effects = { "log(risk)" = 1.0, "material=PVC" = -30.0 } }]
tree.replacement_material = "PVC"
analysis.simulations = 100

[costs]
renewal_per_m = 300
worksite = 3000
repair = 9000

[budget]
annual = 300_000
"""


def test_the_next_round_moves_the_years_on_and_drops_what_held_for_one_round():
    text = CASE.replace("300_000", "[1, 2, 3]")
    text += '[finance]\nsavings = 5\n[replan]\nbuilt = "old.csv"\nstability = 7\n'
    keys = tomllib.loads(with_next_round(2026, text))
    assert (keys["start_year"], keys["budget"]["annual"]) == (2027, [2, 3, 3])
    assert keys["replan"] == {"previous": "adopted/2026", "stability": 7}
    assert "savings" not in keys.get("finance", {})


def test_a_plan_is_adopted_and_its_register_teaches_prices(serve, tmp_path):
    (case := tmp_path / "village").mkdir()
    (case / "case.toml").write_text(CASE)
    lengths = dict(zip("ABCDEFG", range(40, 180, 20), strict=True))
    pipes(lengths, "", length=list(lengths.values())).to_csv(case / "pipes.csv", index=False)
    server = serve(case)
    assert server.post("/rounds/next")["problems"] == ["Adopt a plan first."]
    server.view("handover")
    for _ in range(2):
        assert server.post("/rounds/adopt")["round"]["adopted"] == [2026]
    assert (case / "replaced/adopted 2026 (1)/programme.csv").is_file()

    assert len(server.post("/rounds/next")["round"]["jobs"]) == 7
    for job in "ABCDEF":
        server.post("/rounds/register", job=job, column="cost", value=5000 + 400 * lengths[job])
    assert "problems" in server.post("/rounds/register", job="G", column="cost", value=-1)
    view = server.view("review")
    assert "has slipped, wholly or in part (160 m): G." in view["alerts"][0]
    assert view["offer"] == pytest.approx({"costs.worksite": 5000, "costs.renewal_per_m": 400})
    assert server.state()["keys"]["costs"]["renewal_per_m"] == 300
