"""The rules of thumb, given no more than the plan spends."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan


def test_a_rule_gets_the_plans_spend_and_not_the_budget(small_case):
    """The plan renews A and B, for 24,000. By age that buys E (7,000) and A (11,000)."""
    result = pipeplan.run(small_case, overrides={"budget.annual": 1e5}, workers=1)
    assert (result.programme["id"].tolist(), result.summary["spend"]) == (["A", "B"], 24_000)
    oldest, failed = (
        result.summary["baselines"][n] for n in ("oldest_first", "most_past_failures")
    )
    assert oldest["spending_all"]["spend"] == 49_000
    assert oldest["expected_cost"] < oldest["spending_all"]["expected_cost"]
    assert oldest["at_equal_spend"]["spend"] == 18_000
    assert oldest["at_equal_spend"]["length_renewed"] == 160
    for figure in ("spend", "expected_cost", "expected_failures"):
        assert failed["at_equal_spend"][figure] == pytest.approx(result.summary[figure])


def test_a_rule_that_could_only_copy_the_plan_is_not_called_its_equal(small_case, cli):
    """A and B are due, and take all the money. Most failed first picks them; oldest first can't."""
    with (small_case / "case.toml").open("a") as case:
        case.write('[[works.deadline]]\nwhere = { id = ["A", "B"] }\nby = 2021\n')
    said = " ".join(cli("run", small_case, "--workers", 1).out.split())
    assert "Against “most failed first” at the same spend, it costs the same" in said
    assert "No saving is claimed against “oldest first”: with the same money" in said
    assert "Against “oldest first”" not in said


def test_a_rule_that_the_rules_top_up_to_the_plan_stays_its_closest_baseline(small_case):
    """Most failed first picks A and B, as the plan does. Only the least length adds E."""
    keys = {"budget.annual": 3e4, "works.min_length": 50}
    result = pipeplan.run(small_case, overrides=keys, workers=1)
    assert result.programme["id"].tolist() == ["A", "B", "E"]
    failed = result.summary["baselines"]["most_past_failures"]["at_equal_spend"]
    assert failed["expected_cost"] == pytest.approx(result.summary["expected_cost"])


@settings(max_examples=10)
@given(
    budget=st.integers(13, 60),
    keys=st.sampled_from(
        [
            {},
            {"works.force": [{"where": {"id": "D"}, "year": 2021}]},
            {"works.min_length": 50},
            {"budget.carry_over": True, "finance.inflation": 0.05},
            {"finance.loan": {"rate": 0.06, "term": 5, "debt_ceiling": 3e4}},
        ]
    ),
)
def test_no_rule_is_ever_ahead_of_the_plan_in_money_or_breaks_a_rule(small_case, budget, keys):
    result = pipeplan.run(small_case, overrides={"budget.annual": 1000 * budget, **keys}, workers=1)
    programme = result._study.programme
    assert programme.at_equal_spend.keys() == programme.baselines.keys()
    for baseline in programme.at_equal_spend.values():
        assert (np.cumsum(baseline.spend - programme.solution.spend) < 1e-6).all()
        assert not any(rule.violations(baseline) for rule in programme.instance.works_rules)
