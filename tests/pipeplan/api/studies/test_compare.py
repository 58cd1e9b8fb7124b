from dataclasses import replace
from pathlib import PureWindowsPath

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.analysis.variants.moves import move_table, worksite_table
from pipeplan.analysis.variants.scenarios import folder_names
from pipeplan.pipeline import PreparedCase

SCENARIOS = """
[scenarios.rich]
budget.annual = 30_000
[scenarios.poor]
budget.annual = 12_000
[scenarios."../dear"]
costs.repair = 9000
[scenarios.impossible]
works.min_length = 400
"""


@pytest.fixture
def case(small_case):
    with (small_case / "case.toml").open("a") as file:
        file.write(SCENARIOS)
    return small_case


def test_each_folder_is_what_run_writes(cli, case, tmp_path):
    finished = cli("compare", case, "--out", "all", "--workers", 2)
    assert finished.code == 0
    table = pd.read_csv(tmp_path / "all" / "comparison.csv").set_index("scenario")
    assert table["status"].tolist() == ["optimal"] * 4 + ["infeasible"]
    assert "works.min_length" in table.loc["impossible", "note"]
    for scenario, folder in table["folder"].dropna().items():
        alone = pipeplan.run(case, scenario=scenario)
        for path in alone.write(tmp_path / "alone").iterdir():
            assert path.read_bytes() == (tmp_path / "all" / folder / path.name).read_bytes()
        for column in ("spend", "expected_cost", "expected_failures", "length_renewed"):
            assert table.loc[scenario, column] == pytest.approx(alone.summary[column])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["all", "alone", "case"]


def test_what_moves_and_what_it_costs(case):
    """A costs 11,000 and B 13,000: `rich` can do both at once, and `poor` can never do B."""
    result = pipeplan.compare(case, workers=1)
    table = result.table.set_index("scenario")
    assert table.loc[["rich", "poor"], "extra_spend"].tolist() == [0, -13_000]
    assert table.loc["rich", "extra_cost"] < 0 < table.loc["poor", "extra_cost"]
    assert table["same_assumptions"].tolist()[:4] == [True, True, True, False]
    moves = result.moves.set_index("scenario")
    assert moves.loc["rich", ["change", "base_year", "year"]].tolist() == ["earlier", 2021, 2020]
    assert ["south", "dropped"] in moves.loc[["poor"], ["worksite", "change"]].to_numpy().tolist()
    assert result.worksites.query("in_every_plan")["worksite"].tolist() == ["north"]
    value = result.years.set_index(["scenario", "year"])["budget_value"]
    assert value["base", 2020] > 0
    assert value["rich"].tolist() == pytest.approx([0, 0, 0], abs=1e-6)


def test_an_impossible_base_leaves_the_others_standing(case, edit):
    edit(case / "case.toml", "annual = 15_000", "annual = 5000\n[works]\nmin_length = 50")
    result = pipeplan.compare(case, scenarios=["rich"], workers=1)
    assert result.table["status"].tolist() == ["infeasible", "optimal"]
    assert result.moves.empty
    assert "base has no plan" in str(result)


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--set", "works.min_length=400"], 3, "poor: "),
        (["--scenario", "pour"], 2, 'Did you mean "poor"'),
        (["--set", "budget.annual=[1,2]"], 2, "Scenario base: "),
    ],
)
def test_no_plan_or_bad_input_writes_nothing(cli, case, tmp_path, arguments, code, message):
    finished = cli("compare", case, "--workers", 1, *arguments)
    assert (finished.code, message in finished.err) == (code, True)
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("command", ["compare", "frontier", "sensitivity"])
@pytest.mark.parametrize("in_solver", [True, False])
def test_ctrl_c_keeps_what_is_solved_and_starts_no_more(case, monkeypatch, command, in_solver):
    schedule, calls = PreparedCase.schedule, []

    def stopped_at_the_second(*arguments, **options):
        calls.append(schedule(*arguments, **options))
        if len(calls) == 2 and not in_solver:
            raise KeyboardInterrupt
        return replace(calls[-1], status="interrupted") if len(calls) == 2 else calls[-1]

    monkeypatch.setattr(PreparedCase, "schedule", stopped_at_the_second)
    result = getattr(pipeplan, command)(case, workers=1)
    second = "interrupted" if in_solver else "not_run"
    assert result.table["status"].tolist()[:3] == ["optimal", second, "not_run"]
    assert len(calls) == 2
    assert "Ctrl-C" in str(result)


@given(
    st.lists(st.text() | st.sampled_from(["Base", "base ", "..", "NUL", "a/b", "a_b"]), unique=True)
)
def test_folder_names_are_safe_and_distinct(names):
    folders = list(folder_names(names).values())
    assert len({folder.casefold() for folder in folders}) == len(names)
    for folder in folders:
        assert PureWindowsPath(folder).parts == (folder,)
        assert folder == folder.strip()
        assert folder.upper() != "NUL"
        assert not set(folder) & set('<>:"/\\|?*.\0')


@given(st.lists(st.lists(st.integers(0, 3), min_size=6, max_size=6), min_size=2, max_size=2))
def test_moves_agree_with_a_plain_loop(years):
    """Six pipes on three worksites; year 0 stands for left out."""
    pipes = pd.DataFrame(
        {"worksite": list("aabbcc"), "length": 1.0, "action": "renew"}, index=list("uvwxyz")
    )
    plans = {n: pipes.assign(year=y).query("year > 0") for n, y in zip("BS", years, strict=True)}
    expected, always = {}, set()
    for site, at in zip("abc", (0, 2, 4), strict=True):
        before, after = (min(filter(None, one[at : at + 2]), default=0) for one in years)
        always |= {site} if before and after else set()
        if years[0][at : at + 2] != years[1][at : at + 2]:
            shift = "earlier" if after < before else "later" if after > before else "altered"
            expected[site] = "added" if not before else "dropped" if not after else shift
    moves, sites = move_table(plans, "B", "plan"), worksite_table(plans)
    assert dict(zip(moves["worksite"], moves["change"], strict=True)) == expected
    assert set(sites["worksite"][sites["in_every_plan"]]) == always


def test_another_action_is_no_other_assumption(small_case):
    with (small_case / "case.toml").open("a") as file:
        file.write(
            '[scenarios.lined]\nactions = [{ name = "lining", per_m = 9, failure_factor = 0.1, '
            "lasts = 30 }]\n[scenarios.dear]\ncosts.renewal_per_m = 120\n"
        )
    table = pipeplan.compare(small_case, workers=1).table
    assert table["same_assumptions"].tolist() == [True, True, False]
    assert table["extra_cost"][1] < 0
