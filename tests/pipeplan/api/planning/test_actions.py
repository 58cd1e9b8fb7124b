"""Lining and anodes, from the case's keys to every output."""

import sqlite3

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pipeplan

ANODES = {"name": "anodes", "per_m": 10, "setup": 100, "failure_factor": 0.2, "lasts": 10}
LINING = {"name": "lining", "per_m": 50, "failure_factor": 0, "leakage_factor": 0, "lasts": 50}


def run(case, *actions, **keys):
    keys = {key.replace("__", "."): value for key, value in keys.items()}
    return pipeplan.run(case, overrides={"actions": list(actions), **keys}, workers=1)


def works(result):
    return {row.id: (row.action, row.year) for row in result.programme.itertuples()}


def test_a_steady_pipe_is_costed_as_by_hand(small_case):
    """A fails 0.5 times a year for ever. Anodes, laid again every ten years, beat all else."""
    (small_case / "pipes.csv").write_text("id,laid,length\nA,1950,100\n")
    result = run(small_case, ANODES, tree__horizon=300)
    assert works(result) == {"A": ("anodes", 2020)}
    by_hand = 1100 / (1 - 1.04**-10) + 0.2 * 0.5 * 3000 * 1.04**0.5 / 0.04
    assert result.summary["expected_cost"] == pytest.approx(by_hand, rel=1e-3)
    assert result.pipes["tree_decision"].tolist() == ["anodes"]
    assert result.years["expected_failures"].tolist() == pytest.approx([0.1] * 3)
    assert result.summary["simulation"]["failures"]["mean"] == pytest.approx(0.3, rel=0.2)
    assert result.summary["length_renewed"] == 0
    assert (
        "given “anodes” in 2020 (since that cuts its failures by 80%" in result.explain("A").reason
    )
    assert result.policy("A")["decision"][0] == "anodes"


def test_an_action_that_never_pays_changes_nothing(small_case):
    plain, offered = run(small_case), run(small_case, {**ANODES, "per_m": 5000})
    assert works(offered) == works(plain)
    for key in ("expected_cost", "deferral_cost", "expected_failures", "replanned_spend"):
        assert offered.summary[key] == pytest.approx(plain.summary[key], rel=1e-3)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return pipeplan.example("town", tmp_path_factory.mktemp("actions") / "town", pipes=200)


@pytest.fixture(scope="module", params=["cost", "failures"])
def unaided(request, town):
    """The keys of a plan under each objective, and that plan with no action offered."""
    keys = {"years": 4, "model__kind": "leyp", "plan__objective": request.param, "plan__gap": 0.01}
    keys |= {"network__method": "connectivity", "tree__horizon": 40}
    return keys, run(town, **keys)


@pytest.mark.slow
@pytest.mark.parametrize("own_budget", [None, 8000])
def test_offering_an_action_never_makes_the_plan_worse(town, unaided, own_budget):
    keys, plain = unaided
    anodes = {**ANODES, "per_m": 50, "where": {"material": ["CI"]}, "budget": own_budget}
    offered = run(town, anodes, **keys)
    figure = f"expected_{keys['plan__objective']}"
    assert offered.summary[figure] < plain.summary[figure]
    treated = offered.programme.query("action == 'anodes'")
    assert set(treated["material"]) == {"CI"}
    years = offered.years
    assert (years["spend"] - years["own_budget_spend"] <= years["budget"] + 0.01).all()
    assert (years["own_budget_spend"] <= (own_budget or 0) + 0.01).all()
    assert years["own_budget_spend"].any() == bool(own_budget)
    assert offered.tree_spend["within_budget_spend"].max() <= 1.05 * years["budget"].max()
    simulated = offered.summary["simulation"]["failures"]["mean"]
    assert simulated == pytest.approx(offered.summary["expected_failures"], rel=0.05)


def test_a_pipe_already_protected_fails_less_until_that_ends(small_case):
    pipes = pd.read_csv(small_case / "pipes.csv").assign(anodes=["2011", "", "", "", ""])
    pipes.to_csv(small_case / "pipes.csv", index=False)
    result = run(small_case, {**ANODES, "done_column": "anodes"})
    assert result.explain("A").years["expected_failures"].tolist() == pytest.approx([0.1, 0.5, 0.5])
    assert result.pipes["p_next_year"][0] == pytest.approx(1 - np.exp(-0.1))
    assert works(result)["A"] == ("anodes", 2021)
    pipes.assign(anodes="2030").to_csv(small_case / "pipes.csv", index=False)
    with pytest.raises(pipeplan.InputError, match=r"pipes.csv row 2.*2030.*no past year"):
        run(small_case, {**ANODES, "done_column": "anodes"})


def test_a_deadline_is_met_by_renewal_alone(small_case):
    result = run(small_case, ANODES, works__deadline=[{"where": {"id": "A"}, "by": 2021}])
    assert works(result)["A"][0] == "renew"
    assert works(result)["B"] == ("anodes", 2020)


def test_actions_reach_every_output(town, tmp_path):
    keys = {"years": 5, "model__kind": "leyp", "network__method": "connectivity"}
    result = run(town, {**LINING, "per_m": 150}, plan__gap=0.05, tree__horizon=40, **keys)
    lined = result.programme.query("action == 'lining'")
    assert result.summary["actions"]["lining"]["length"] == pytest.approx(lined["length"].sum())
    assert len(lined)
    out = result.write(tmp_path)
    with sqlite3.connect(out / "plan.gpkg") as layer:
        (count,) = layer.execute("select count(*) from pipes where action = 'lining'").fetchone()
    assert count == len(lined)
    sheet = openpyxl.load_workbook(out / "programme.xlsx")[str(lined["year"].iloc[0])]
    assert any("lining" in row for row in sheet.iter_rows(values_only=True))
    assert "lining" in (out / "report.html").read_text(encoding="utf-8")
    rate = result.programme["length"].sum() / 5 / result.summary["length"]
    assert result._data.five_year_rate[-1] == pytest.approx(rate)
    gone = result.programme.merge(result.pipes[["id", "leakage_cost"]])
    leaked = 5 * result.pipes["leakage_cost"].sum() - gone["leakage_cost"] @ (2031 - gone["year"])
    assert result.summary["leakage_cost"] == pytest.approx(leaked)
    again = run(
        town,
        {**LINING, "per_m": 150},
        plan__gap=0.05,
        tree__horizon=40,
        **keys,
        replan={"previous": str(out / "programme.xlsx"), "committed_until": 2030},
    )
    assert works(result).items() <= works(again).items()


def test_comparisons_and_sensitivity_keep_each_pipes_action(small_case):
    keys = {"actions": [ANODES]}
    base = pipeplan.run(small_case, overrides=keys).summary
    table = pipeplan.sensitivity(small_case, overrides=keys, workers=1).table
    dearer = table[table["input"] == "renewal_cost"]
    assert dearer["base_plan_spend"].tolist() == pytest.approx(base["spend"] * dearer["factor"])
    assert (table["length_treated"] > 0).all()
