import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan.api.example import CASES


def check_plan(result):
    """What a planner could check from the result tables alone."""
    summary, years, programme = result.summary, result.years, result.programme
    by_year = programme.groupby("year")["cost"].sum().reindex(years["year"], fill_value=0)
    assert by_year.tolist() == pytest.approx(years["spend"].tolist())
    assert (years["spend"] <= years["budget"] + 1e-6).all()
    assert (programme.groupby("worksite")["year"].nunique() == 1).all()
    assert result.pipes["planned_year"].count() == len(programme)
    assert years["expected_failures"].sum() == pytest.approx(summary["expected_failures"])
    assert summary["gap"] <= 0.005
    figure = f"expected_{summary['objective']}"
    assert len(summary["baselines"]) == 4
    assert all(summary[figure] <= other[figure] + 1e-6 for other in summary["baselines"].values())


@pytest.mark.parametrize("scenario", ["base", "tight", "fewest_failures"])
def test_town(scenario):
    result = pipeplan.run(CASES / "town", scenario=scenario)
    check_plan(result)
    assert result.summary["spend"] > 0


@pytest.mark.parametrize("scenario", ["base", "tight", "fewest_failures"])
def test_kitchener(shared_data, scenario):
    result = pipeplan.run(shared_data / "kitchener", scenario=scenario)
    check_plan(result)
    assert result.summary["pipes"] == 15_551
    dropped = result.data_issues.query("file == 'Water_Main_Breaks.csv' and action == 'dropped'")
    assert result.summary["failures_used"] + len(dropped) == 2646


def test_a_small_case_worked_by_hand(small_case):
    """Only A and B have failed. They fail every other year, so they go first, one a year."""
    result = pipeplan.run(small_case)
    assert sorted(result.programme["year"]) == [2020, 2021]
    assert dict(result.programme[["id", "cost"]].values) == {"A": 11_000, "B": 13_000}
    assert result.pipes["p_next_year"][:3].tolist() == pytest.approx(
        1 - np.exp([-0.5, -0.5, -0.01])
    )
    assert any("No network" in note for note in result.summary["notes"])


@pytest.mark.parametrize("change", [{"budget.annual": 0}, {"costs.repair": 1}])
def test_no_money_or_nothing_worth_it_renews_nothing(small_case, change):
    result = pipeplan.run(small_case, overrides=change)
    check_plan(result)
    assert result.programme.empty
    assert result.summary["expected_cost"] == result.summary["deferral_cost"]
    assert "Renew nothing" in str(result)


def test_unserved_water_is_priced_and_changes_the_plan(small_case, edit):
    edit(small_case / "failures.csv", "A,2010-03-04\nA,2015-06-07", "E,2015-06-07")
    (small_case / "nodes.csv").write_text("id,demand\nn2,90\nn4,30\n")
    cheap = {"costs.repair": 100, "costs.unserved_per_m3": 500, "costs.outage_hours": 12}
    assert pipeplan.run(small_case, overrides=cheap).programme.empty
    network = {"network.sources": ["S"], "network.nodes": "nodes.csv"}
    result = pipeplan.run(small_case, overrides=cheap | network)
    assert result.pipes["unserved_share"].tolist() == pytest.approx([1, 0, 0, 0, 0.25])
    assert result.pipes["failure_cost"].tolist() == pytest.approx([30_100, 100, 100, 100, 7600])
    assert "E" in set(result.programme["id"])
    assert "B" not in set(result.programme["id"])


def test_the_command_writes_the_same_files_each_time(cli, small_case, tmp_path):
    first, second = (cli("run", small_case, "--out", name) for name in "ab")
    assert (first.code, second.code) == (0, 0)
    assert "Solving renewal trees" in first.err
    for path in (tmp_path / "a").iterdir():
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes(), path.name
    summary = json.loads((tmp_path / "a" / "summary.json").read_text())
    assert set(summary["inputs"]) == {"case.toml", "pipes.csv", "failures.csv"}
    assert pd.read_csv(tmp_path / "a" / "years.csv")["spend"].sum() == summary["spend"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("budget.anual=1", 'Did you mean "annual"'),
        ("budget.annual=[1,2]", "2 figures for 3 years"),
        ("pipes.file=absent.csv", "absent.csv"),
        ("discount_rate=0", "rencana"),
        ("model.given=[{shape=1,rate=1,effects={soil=1}}]", '"soil"'),
        ("costs.renewal_per_m=[{up_to_diameter=100,price=1}]", 'row 4: diameter "150"'),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(cli, small_case, tmp_path, setting, message):
    finished = cli("run", small_case, "--set", setting)
    assert finished.code == 2
    assert message in finished.err
    assert not (tmp_path / "results").exists()


def test_no_failures_at_all_needs_a_given_model(cli, small_case):
    (small_case / "failures.csv").write_text("pipe,date\n")
    assert cli("run", small_case).code == 0
    finished = cli("run", small_case, "--set", "model={given=[],kind='leyp'}")
    assert finished.code == 2
    assert "0 failures are too few" in finished.err


def test_help_does_not_import_the_heavy_libraries():
    command = [sys.executable, "-X", "importtime", "-m", "pipeplan", "--help"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    assert "run" in finished.stdout
    assert not any(name in finished.stderr for name in ("numpy", "pydantic"))


def test_another_command_leaves_a_runs_results_alone(cli, small_case, tmp_path):
    assert cli("run", small_case).code == 0
    before = {path: path.read_bytes() for path in (tmp_path / "results").iterdir()}
    assert cli("outlook", small_case, "--set", "outlook.curve={kind='fixed',age=80}").code == 0
    assert before == {path: path.read_bytes() for path in before}
