"""One long-run cost for every plan, with no cliffs. The cases are synthetic."""

from functools import cache
from pathlib import Path

import numpy as np
import pytest

import pipeplan
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

CASES = Path(__file__).parent / "figures"
PRICE, UPKEEP, RATE = 33_000, 7_200, 0.03  # of each of the four pipes of `one-euro-loan`


def plan_with(overrides):
    case = load_case(CASES / "one-euro-loan", overrides=overrides)
    return Chain(case).study(compared=False).programme.solution


@cache
def cost_with_no_loan():
    return plan_with({}).expected_cost


def cost_if_renewed_after(years):
    """Of one pipe, by hand: upkeep at mid-year until then, and its price."""
    kept = (1 + RATE) ** -np.asarray(years, dtype=float)
    return UPKEEP * (1 + RATE) ** 0.5 / RATE * (1 - kept) + PRICE * kept


def test_a_job_dearer_than_a_years_budget_is_saved_up_for():
    """From the fourth year on, 20,000 a year buys the pipes after 4, 6, 7 and 9 years. Bought by
    the metre instead, they are done at the latest after 3, 4, 6 and 7 years.
    """
    cost = cost_with_no_loan()
    assert cost_if_renewed_after([3, 4, 6, 7]).sum() < cost
    assert cost < cost_if_renewed_after([4, 6, 7, 9]).sum()
    by_the_metre = np.diff(np.minimum(np.arange(8) * 20_000 / PRICE, 4))
    assert cost == pytest.approx(by_the_metre @ cost_if_renewed_after(3 + np.arange(7)), rel=2e-3)


@pytest.mark.parametrize("ceiling", [1, 12_000])
def test_a_loan_too_small_to_use_changes_nothing(ceiling):
    lent = plan_with({"finance.loan": {"rate": 0.04, "term": 10, "debt_ceiling": ceiling}})
    assert not lent.borrowed.any()
    assert lent.expected_cost == pytest.approx(cost_with_no_loan())


def test_a_loan_that_clears_the_backlog_gets_no_credit_for_money_that_nobody_needs():
    loan = {"rate": RATE, "term": 20, "debt_ceiling": 200_000}
    plan = plan_with({"finance.loan": loan})
    assert len(plan.renewed) == 4
    assert plan.expected_cost == pytest.approx(4 * PRICE)


def test_the_cost_runs_smoothly_past_the_price_of_a_job():
    below, above = (
        plan_with({"budget.after": after}).expected_cost for after in (PRICE - 10, PRICE + 10)
    )
    assert above <= below < above + 100


def test_a_baseline_cannot_roll_money_over_where_the_case_does_not():
    result = pipeplan.run(CASES / "baseline-beats-proof", workers=1)
    for baseline in result._study.programme.at_equal_spend.values():
        assert baseline.spend.max() <= 40_000
        assert baseline.expected_cost >= result.summary["expected_cost"] - 1e-6


@pytest.fixture(scope="module")
def small_town(tmp_path_factory):
    folder = tmp_path_factory.mktemp("town")
    pipeplan.example("town", folder, pipes=600)
    return pipeplan.run(folder, overrides={"model.kind": "leyp"}, workers=1).summary


def test_no_baseline_of_the_town_does_worse_with_the_whole_budget(small_town):
    for whole in small_town["baselines"].values():
        assert whole["expected_cost"] <= whole["at_equal_spend"]["expected_cost"]
        saving = small_town["deferral_cost"] - whole["expected_cost"]
        assert saving <= small_town["benefit_bound"]
