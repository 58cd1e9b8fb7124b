"""Financing and works rules, from their keys to the result tables."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pandas as pd
import pytest

import pipeplan
from optim.solver import schedule
from pipeplan.api.example import CASES


@pytest.fixture
def plan(small_case):
    """Unconstrained, A (11,000 with its set-up) and B (13,000) are renewed in 2020 and 2021."""

    def run(**keys):
        overrides = {key.replace("__", "."): value for key, value in keys.items()}
        return pipeplan.run(small_case, overrides=overrides)

    return run


def dates(result):
    return dict(result.programme[["id", "year"]].values)


def test_carry_over_saves_up_for_a_renewal(plan):
    assert dates(plan(budget__annual=6000)) == {}
    result = plan(budget__annual=6000, budget__carry_over=True)
    assert dates(result) == {"A": 2021}
    assert result.years["carried_in"].tolist() == [0, 6000, 1000]


def test_a_loan_is_repaid_from_later_budgets_and_past_the_end(plan):
    loan = {"rate": 0.05, "term": 10, "debt_ceiling": 5000}
    result = plan(budget__annual=6000, finance__loan=loan)
    annuity = 5000 * 0.05 / (1 - 1.05**-10)
    assert dates(result) == {"A": 2020}
    assert result.years["borrowed"].tolist() == pytest.approx([5000, 0, 0])
    assert result.years["annuities"].tolist() == pytest.approx([0, annuity, annuity])
    finance = result.summary["finance"]
    assert finance["annuities_after_programme"] == pytest.approx(8 * annuity)
    assert finance["borrowing_cost"] == pytest.approx(annuity * (1 - 1.04**-10) / 0.04 - 5000)


def test_inflation_raises_cash_and_leaves_real_cost(plan):
    level, rising = plan(), plan(finance__inflation=0.02)
    assert rising.years["spend"].tolist() == pytest.approx(level.years["spend"] * [1, 1.02, 0])
    assert rising.summary["expected_cost"] == pytest.approx(level.summary["expected_cost"])


def test_grants_add_to_the_budget(plan):
    grants = [{"amount": 2000, "last_year": 2020}, {"share": 0.5, "where": {"id": "B"}}]
    result = plan(budget__annual=5000, finance__grant=grants)
    assert dates(result) == {"B": 2020}
    assert result.years["grants"].tolist() == [8000, 0, 0]


def test_repairs_take_from_a_shared_budget(plan):
    result = plan(budget__annual=14_000, budget__includes_repairs=True)
    years = result.years
    assert years["repairs"].tolist() == pytest.approx(years["expected_failures"] * 3000)
    assert years["left"].tolist() == pytest.approx(14_000 - years["spend"] - years["repairs"])
    assert dates(result) == {"A": 2020, "B": 2021}


def test_the_water_price_follows_spend_and_its_rise_is_capped(plan):
    water = {"current": 2, "volume": 100_000}
    years = plan(finance__water_price=water).years
    saved = 3000 * (years["failures_if_nothing_renewed"][0] - years["expected_failures"])
    assert years["water_price"].tolist() == pytest.approx(2 + (years["spend"] - saved) / 100_000)
    assert dates(plan(finance__water_price=water | {"max_rise": 0.02})) == {}


def test_a_limit_on_change_smooths_spend(plan):
    spend = plan(budget__annual=30_000, budget__max_change=11_000).years["spend"]
    assert 0 < spend.diff().abs().max() <= 11_000


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"works__deadline": [{"where": {"laid": {"max": 1940}}, "by": 2020}]}, {"E": 2020}),
        (
            {"works__force": [{"where": {"diameter": [150], "material": "PE"}, "year": 2022}]},
            {"D": 2022},
        ),
        ({"works__exclude": [{"where": {"id": ["A"]}}]}, {"A": None, "B": 2020}),
        (
            {"works__roadworks": [{"where": {"id": "A"}, "year": 2019, "moratorium": 2}]},
            {"A": 2022},
        ),
        (
            {"works__roadworks": [{"where": {"id": "A"}, "year": 2022, "discount": 0.6}]},
            {"A": 2022},
        ),
        ({"works__max_length": 110}, {"A": 2020, "B": None}),
        ({"works__min_rate": 0.1}, {"E": 2022}),
        ({"works__share": [{"where": {"worksite": "south"}, "max": 0}]}, {"A": 2020, "B": None}),
    ],
)
def test_a_works_rule_moves_the_plan(plan, keys, expected):
    found = dates(plan(**keys))
    assert {pipe: found.get(pipe) for pipe in expected} == expected


def test_baselines_meet_a_deadline_too(plan):
    baselines = plan(works__deadline=[{"where": {"id": "D"}, "by": 2021}]).summary["baselines"]
    assert baselines["do_nothing"]["spend"] == 10_000
    assert baselines["most_past_failures"]["spend"] == 34_000


@pytest.mark.parametrize(
    ("where", "message"),
    [({"material": "cii"}, 'Did you mean "CI"'), ({"materal": "CI"}, 'Did you mean "material"')],
)
def test_a_misspelt_selection_is_an_error(plan, where, message):
    with pytest.raises(pipeplan.InputError, match=message):
        plan(works__deadline=[{"where": where, "by": 2021}])


def test_an_impossible_case_exits_3_with_the_conflict_and_the_shortfall(cli, small_case):
    deadline = 'works.deadline=[{where={worksite="south"},by=2021}]'
    finished = cli("run", small_case, "--set", deadline, "--set", "works.max_length=900")
    assert finished.code == 3
    assert "budget.annual and works.deadline[1] conflict" in finished.err
    assert "6,000 more a year" in finished.err


def test_phasing_spreads_a_large_worksite_and_pays_each_set_up(plan):
    deadline = [{"where": {"worksite": "south"}, "by": 2021}]
    programme = plan(works__deadline=deadline, worksites__phasing=True).programme.set_index("id")
    assert programme.loc[["B", "C"], "worksite"].tolist() == ["south phase 1", "south phase 2"]
    assert programme.loc[["B", "C"], "cost"].tolist() == [13_000, 9000]


def test_the_least_budget_meets_a_target(plan):
    result = plan(budget__annual="least", works__max_failures=[2, 0.7, 0.7])
    assert result.years["budget"].tolist() == [11_000] * 3


def test_worksites_are_formed_from_adjacent_pipes(plan, small_case, edit):
    edit(small_case / "pipes.csv", "worksite", "street")
    pipes = plan(worksites__min_length=150, worksites__max_length=300).pipes
    assert sorted(pipes.groupby("worksite")["id"].sum()) == ["A", "B", "CE", "D"]  # A, B are jobs


def test_worksites_are_formed_from_the_epanet_model_too(plan, small_case, edit):
    edit(small_case / "pipes.csv", "worksite,from_node,to_node", "street,a,b")
    links = ["A S n1", "B n1 n2", "C n2 n3", "D n3 n1", "E n3 n4"]
    lines = ["[JUNCTIONS]", *(f"n{node} 0 1" for node in "1234"), "[RESERVOIRS]", "S 90", "[PIPES]"]
    lines += [f"{link} 100 100 100" for link in links]
    (small_case / "net.inp").write_text("\n".join([*lines, "[END]"]))
    pipes = plan(
        network__file="net.inp", worksites__min_length=150, worksites__max_length=300
    ).pipes
    assert sorted(pipes.groupby("worksite")["id"].sum()) == ["A", "B", "CE", "D"]


def test_the_unserved_objective_renews_what_cuts_consumers_off(plan):
    network = {"network__sources": "S", "network__daily_demand": 100}
    assert dates(plan(plan__objective="unserved", **network)) == {
        "A": 2020,
        "E": 2021,
    }  # the bridges
    with pytest.raises(pipeplan.InputError, match="needs a network"):
        plan(plan__objective="unserved")


def test_the_next_round_keeps_commitments_and_lists_changes(plan, small_case, tmp_path):
    (small_case / "last.csv").write_text("year,id\n2019,A\n2020,D\n2022,B\n2022,C\n")
    result = plan(replan__previous="last.csv", replan__assume_built=True)
    assert dates(result) == {"D": 2020, "B": 2021}
    changes = pd.read_csv(result.write(tmp_path / "out") / "changes.csv")
    expected = {"A": "done", "B": "earlier", "C": "dropped", "D": "same"}
    assert dict(changes[["id", "change"]].values) == expected


def test_an_interruption_keeps_the_best_plan_with_its_gap(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(schedule, "solve_core", interrupt)
    summary = pipeplan.run(CASES / "town", overrides={"plan.gap": 0}).summary
    assert summary["status"] == "interrupted"
    assert 0 < summary["gap"] < 0.2


@pytest.mark.skipif(os.name == "nt", reason="sends a POSIX signal")
def test_ctrl_c_in_the_solver_writes_the_best_plan(tmp_path):
    """Proving a gap of 0 on the town takes far longer than this test waits."""
    command = [sys.executable, "-m", "pipeplan", "run", CASES / "town", "--out", tmp_path]
    with subprocess.Popen(
        [*command, "--set", "plan.gap=0", "--scenario", "tight"],
        stderr=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.default_int_handler),
    ) as process:
        next(line for line in process.stderr if "gap" in line)
        time.sleep(1.5)
        process.send_signal(signal.SIGINT)
        try:
            out, _ = process.communicate(timeout=60)
        finally:
            process.kill()
    assert process.returncode == 0
    assert "Interrupted: this is the best plan found so far" in out
    assert pd.read_csv(tmp_path / "years.csv")["spend"].sum() > 0


@pytest.mark.slow
def test_kitchener_with_carry_over_a_loan_a_deadline_and_a_least_rate(shared_data, monkeypatch):
    monkeypatch.setattr(
        "pipeplan.stages.programme.baselines._GAP", 0.5
    )  # the baselines', not the plan's
    overrides = {
        "budget": {"annual": 2.5e6, "carry_over": True},
        "finance.loan": {"rate": 0.04, "term": 20, "debt_ceiling": 10e6},
        "works": {"min_rate": 0.002, "deadline": [{"where": {"material": ["AC"]}, "by": 2030}]},
    }
    result = pipeplan.run(shared_data / "kitchener", overrides=overrides)
    years = result.years
    assert result.summary["gap"] <= 0.005
    assert (result.pipes.query("material == 'AC'")["planned_year"].fillna(9999) <= 2030).all()
    assert years["renewal_rate"].min() >= 0.002
    assert 0 < years["debt"].max() <= 10e6
    balance = np.cumsum(years["budget"] + years["borrowed"] - years["annuities"] - years["spend"])
    assert balance.min() > -0.01


def test_baselines_draw_on_grants_too(plan):
    result = plan(budget__annual=6000, finance__grant=[{"share": 0.6}])
    assert result.summary["baselines"]["most_past_failures"]["spend"] == 24_000


def test_baselines_borrow_what_they_need_and_no_more(plan):
    loan = {"rate": 0.1, "term": 10, "debt_ceiling": 5000}
    summary = plan(budget__annual=6000, finance__loan=loan).summary
    assert summary["baselines"]["best_benefit_per_cost"]["expected_cost"] == pytest.approx(
        summary["expected_cost"]
    )
    money = {"budget__annual": 7000, "budget__after": "unlimited"}  # so a loan adds nothing later
    oldest = plan(**money, finance__loan=loan).summary["baselines"]["oldest_first"]
    unlent = plan(**money).summary["baselines"]["oldest_first"]
    del oldest["at_equal_spend"]  # which follows the plan's own spend
    assert oldest == unlent["spending_all"]  # E alone, which the budget covers


def test_a_last_year_loan_cannot_put_a_price_rise_off(plan):
    water = {"current": 2, "volume": 100_000, "max_rise": 0}
    loan = {"rate": 0.04, "term": 2, "debt_ceiling": 1e5}
    assert dates(plan(years=1, finance__water_price=water, finance__loan=loan)) == {}


def test_phasing_is_dropped_where_whole_worksites_do_better(plan):
    keys = {
        "budget__annual": [30_000, 14_000, 14_000],
        "works__force": [{"where": {"worksite": "south"}, "year": 2020}],
    }
    assert plan(**keys, worksites__phasing=True).programme.equals(plan(**keys).programme)


def test_a_material_selection_points_out_its_synonyms(plan, small_case, edit):
    edit(small_case / "pipes.csv", "80,CI", "80,Cast iron")
    notes = plan(works__exclude=[{"where": {"material": "CI"}}]).summary["notes"]
    assert any("leaves out Cast iron" in note for note in notes)
