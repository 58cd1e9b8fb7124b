"""What a plan says of waiting: later budgets, later set-ups, replanning and the watch list."""

import numpy as np
import pytest

import pipeplan
from pipeplan.analysis.plan.uncertainty.outlays import expected_outlays
from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

STEADY = """
start_year = 2026
[pipes]
file = "pipes.csv"
[[model.given]]
shape = 1.0
rate = {rate}
effects = {{ {effect} }}
"""


def written(folder, case, pipes):
    (folder / "case.toml").write_text(case)
    (folder / "pipes.csv").write_text(pipes)
    return folder


@pytest.mark.parametrize("sound", [1, 4, 30])
def test_a_bad_pipe_among_sound_ones_is_renewed_at_once(tmp_path, sound):
    """Kept, it costs 0.15 × 27,000 a year for ever, or 137,000. Renewed, it costs 105,000."""
    case = STEADY.format(rate=0.15, effect='"material=PVC" = -20.0')
    case += '[tree]\nreplacement_material = "PVC"\n[budget]\nannual = 1.5e6\n'
    case += "[costs]\nrenewal_per_m = 900\nworksite = 15000\nrepair = 27000\n"
    rows = "".join(f"S{n},2000,700,PVC,w\n" for n in range(sound))
    pipes = f"id,laid,length,material,worksite\nBAD,1950,100,CI,w\n{rows}"
    result = pipeplan.run(written(tmp_path, case, pipes))
    assert result.programme[["id", "year"]].values.tolist() == [["BAD", 2026]]
    assert result.summary["expected_cost"] == pytest.approx(105_000, abs=1)
    assert result.summary["never_renew_cost"] == pytest.approx(4050 * 1.03**0.5 / 0.03, rel=1e-3)


def test_a_phased_worksite_gets_its_best_phases(tmp_path):
    case = STEADY.format(rate=1.0, effect='"log(risk)" = 1.0')
    case += '[tree]\nconvention = "rencana"\n[budget]\nannual = 1e5\n[worksites]\nphasing = true\n'
    case += "[costs]\nrenewal_per_m = 1000\nworksite = 5000\nrepair = 30000\n[plan]\ngap = 0.0\n"
    sizes = [(50, 0.9), (20, 0.9), (70, 1.2), (70, 0.3), (40, 0.9)]
    rows = "".join(f"P{n},1950,{length},A,{risk}\n" for n, (length, risk) in enumerate(sizes))
    folder = written(tmp_path, f"years = 2\n{case}", f"id,laid,length,worksite,risk\n{rows}")
    result = pipeplan.run(folder)
    by_year = result.programme.groupby("year")["id"].agg(sorted).to_dict()
    assert by_year == {2026: ["P1", "P2"], 2027: ["P0", "P4"]}
    assert result.summary["benefit_bound"] == pytest.approx(result.summary["benefit"])


def test_no_money_afterwards_gives_a_plan_and_a_note(small_case):
    result = pipeplan.run(small_case, overrides={"budget.after": 0})
    assert set(result.programme["id"]) >= {"A", "B"}
    assert any("never renewed" in note for note in result.summary["notes"])
    assert result.summary["deferral_cost"] == pytest.approx(result.summary["never_renew_cost"])
    assert not result.tree_spend["within_budget_spend"][3:].any()


def test_the_tree_cost_is_that_with_no_budget(small_case):
    tight, free = (
        pipeplan.run(small_case, overrides={"budget.annual": 0, "budget.after": after})
        for after in (13e3, "unlimited")
    )
    assert tight.pipes["tree_cost"].tolist() == free.pipes["tree_cost"].tolist()
    assert tight.summary["deferral_cost"] > free.summary["deferral_cost"]


def test_the_watch_list_names_what_a_failure_would_bring_in(small_case, edit):
    result = pipeplan.run(small_case)
    watched = result.watch_list.set_index("id")["more_failures"]
    assert watched.to_dict() == {"C": 1, "D": 1, "E": 1}
    edit(small_case / "failures.csv", "B,2018", "E,2019-12-01\nB,2018")
    assert "E" in set(pipeplan.run(small_case).programme["id"])


def test_replanning_spends_what_the_failures_call_for(small_case):
    """D alone may be renewed. It fails at 0.01 a year, and is then renewed the next January."""
    keys = {"works.exclude": [{"where": {"id": ["A", "B", "C", "E"]}}], "years": 6}
    result = pipeplan.run(small_case, overrides={**keys, "analysis.simulations": 100_000})
    assert result.programme.empty
    failed = -np.diff(np.exp(-0.01 * np.arange(6)), prepend=1)
    assert result.years["replanned_spend"].tolist() == pytest.approx(failed * 10_000, rel=0.12)


@pytest.fixture(scope="module")
def town():
    """By the length of the programme."""
    cases = {
        years: load_case(CASES / "town", overrides={"years": years, "model.kind": "leyp"})
        for years in (5, 10, 20)
    }
    chain = Chain(cases[10])
    return {years: chain.for_case(case).study() for years, case in cases.items()}


@pytest.mark.slow
def test_the_first_years_hardly_depend_on_the_length_of_the_programme(town):
    length = town[10].programme.solution.problem.length
    early = [np.isin(study.programme.solution.plan, [0, 1, 2]) for study in town.values()]
    for one in early:
        for other in early:
            assert length[one & other].sum() >= 0.8 * length[one].sum()


@pytest.mark.slow
def test_no_later_year_assumes_more_than_the_budget(town):
    for years, study in town.items():
        spend = expected_outlays(study).tree_spend["within_budget_spend"]
        assert spend[:years] == pytest.approx(study.programme.solution.spend)
        assert 0.9 * 500_000 < spend[years:].max() <= 1.05 * 500_000


@pytest.mark.slow
def test_the_budget_is_blamed_only_in_years_that_spend_it(town):
    blamed = 0
    for study in town.values():
        left, price = study.programme.headroom, study.costs.renewal
        for pipe, reason in enumerate(reasons(study)):
            if "the budget goes to other works" in reason:
                first, last = (int(y) - 2026 for y in (reason.split(", ")[-1][:4], reason[-5:-1]))
                assert (left[[first, last]] < 0.5 * 500_000 + price[pipe]).all(), reason
                blamed += 1
    assert blamed
