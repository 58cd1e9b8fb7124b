"""A scenario is the plan that was kept, whatever happens to the case or to other scenarios."""

import re

import pytest

import pipeplan
from pipeplan.case import load_case
from pipeplan.case.assumed import illustration

LATER = {
    "budget.carry_over": False,
    "budget.max_change": 5000,
    "discount_rate": 0.01,
    "costs.repair": 700,
    "works.exclude": [{"where": {"id": ["A"]}, "label": "Elm Street"}],
}


def settings(case, scenario=None):
    return load_case(case, scenario).model_dump(exclude={"scenarios"})


@pytest.mark.parametrize("others", ["", "scenarios = { old = { years = 2 } }\n"])
def test_a_kept_scenario_stays_whole(routes, small_case, edit, others):
    edit(small_case / "case.toml", "years = 3\n", f"years = 3\n{others}")
    app, name = routes(small_case), 'Mon "idée".1'
    app.set("budget.carry_over", True)
    kept = settings(small_case)
    assert app.post("/scenarios/keep", name=name)["differences"][name] == []
    for key, value in LATER.items():
        app.set(key, value)
    assert settings(small_case, name) == kept != settings(small_case)
    assert "is taken" in app.post("/scenarios/keep", name=name.upper())["problems"][0]
    app.post("/scenarios/adopt", name=name)
    assert settings(small_case) == kept


def test_the_comparison_has_the_kept_plan_and_tells_the_real_changes(routes, small_case, tmp_path):
    app = routes(small_case)
    app.set("budget.annual", 6000)
    app.set("budget.carry_over", True)
    then = pipeplan.run(small_case, workers=1).summary["spend"]
    app.post("/scenarios/keep", name="saved up")
    told = ["Carry unspent money over: yes instead of no"]
    assert app.set("budget.carry_over", False)["differences"] == {"saved up": told}
    app.set("scenarios.bad", {"costs": {"renewal_per_m": "gone.csv"}})
    app.set("scenarios.wrong", {"budget": {"annual": [1, 2]}})
    result = pipeplan.compare(small_case, workers=1)
    table = result.table.set_index("scenario")
    assert table.loc["saved up", "spend"] == then > table.loc["base", "spend"]
    assert table.loc[["bad", "wrong"], "status"].tolist() == ["invalid", "invalid"]
    assert "gone.csv" in table.loc["bad", "note"]
    report = (result.write(tmp_path / "out") / "report.html").read_text(encoding="utf-8")
    assert told[0] in report and "budget.carry_over" not in report
    assert "gone.csv" in str(result)
    app.set("language", "fr")
    french = app.state()["differences"]["saved up"]
    assert "oui au lieu de non" in french[0]


def test_adopting_a_scenario_changes_no_other_and_keeps_what_is_assumed(routes, tmp_path):
    app = routes(case := pipeplan.example("town", tmp_path / "town"))
    app.post("/scenarios/keep", name="first")
    assert "costs.repair" not in app.set("costs.repair", 5100)["marks"]
    before = {name: settings(case, name) for name in load_case(case).scenarios}
    for adopted in ("treatments", "growth", "first"):
        assert "problems" not in app.post("/scenarios/adopt", name=adopted)
        assert settings(case) == before[adopted]
        assert {name: settings(case, name) for name in before} == before
    assert "costs.repair" not in app.set("costs.repair", 5000)["marks"]  # it is confirmed
    app.post("/history/undo")
    app.set("scenarios.first", None)
    assert "costs.repair" in illustration(load_case(case)).keys


@pytest.mark.parametrize("pipes", [100, 600])
def test_a_town_of_any_size_has_the_junctions_that_its_scenarios_name(tmp_path, pipes):
    case = pipeplan.example("town", tmp_path / "town", pipes=pipes)
    (fire,) = load_case(case, "growth").capacity.fire
    assert re.search(rf"^{fire.nodes[0]} ", (case / "town.inp").read_text(), re.MULTILINE)


def test_a_job_of_anodes_that_is_moved_stays_anodes_with_its_own_set_up(small_case):
    anodes = {"name": "anodes", "per_m": 10, "setup": 200, "failure_factor": 0.3, "lasts": 20}
    moved = {"where": {"id": ["A"]}, "year": 2022, "action": "anodes"}
    keys = {
        "actions": [anodes],
        "works.force": [moved],
        "works.exclude": [{"where": {"id": list("BCDE")}}],
    }
    result = pipeplan.run(small_case, overrides=keys, workers=1)
    assert result.programme[["id", "year", "action"]].to_numpy().tolist() == [["A", 2022, "anodes"]]
    assert result.summary["spend"] == pytest.approx(100 * 10 + 200)
    with pytest.raises(pipeplan.InputError, match='no action "anodes"'):
        pipeplan.run(small_case, overrides={"works.force": [moved]}, workers=1)
