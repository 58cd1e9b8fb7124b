import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan.analysis.variants.plan_summary import PlanSummary
from pipeplan.api.frontier import never_worse


def test_each_point_is_the_run_at_that_budget(cli, small_case, tmp_path):
    assert cli("frontier", small_case, "--workers", 1).code == 0
    table = pd.read_csv(tmp_path / "results" / "frontier" / "frontier.csv")
    assert table["budget"].tolist() == [1500 * step for step in range(1, 21)]
    assert table["expected_cost"].is_monotonic_decreasing
    assert table["spend"].unique().tolist() == [0, 11_000, 24_000]
    for row in table.iloc[[0, 7, 9, 19]].itertuples():
        alone = pipeplan.run(small_case, overrides={"budget.annual": row.budget}).summary
        assert row.expected_cost == pytest.approx(alone["expected_cost"])
        assert row.expected_failures == pytest.approx(alone["expected_failures"])
    idle = table[table["spend"] == 0]
    assert idle["step_value"].isna().all()
    assert not idle["saving"].any()
    gained = idle["expected_cost"].iloc[-1] - table["expected_cost"].iloc[-1]
    assert table["step_value"].sum() * 1500 * 3 == pytest.approx(gained)


def test_a_budget_by_year_keeps_its_shape_and_an_impossible_one_is_a_row(small_case):
    changes = {
        "budget.annual": [2, 1, 0],
        "analysis.budgets": [8000, 100],
        "works.force": [{"where": {"id": ["B"]}}],
    }
    result = pipeplan.frontier(small_case, overrides=changes, workers=1)
    assert result.table["status"].tolist() == ["infeasible", "optimal"]
    assert result.years["budget"].tolist() == [16_000, 8000, 0]
    assert "works.force" in result.table["note"][0]


def test_the_least_budget_is_found_before_it_is_scaled(small_case):
    changes = {"budget.annual": "least", "works.force": [{"where": {"id": ["B"]}}]}
    table = pipeplan.frontier(small_case, overrides=changes, workers=1).table
    assert table["budget"][9] == pytest.approx(13_000, rel=0.005)
    assert table["status"].tolist() == ["infeasible"] * 9 + ["optimal"] * 11


def test_a_range_needs_a_budget_or_a_list(cli, small_case, edit):
    assert "analysis.budgets" in cli("frontier", small_case, "--set", "budget.annual=0").err
    edit(small_case / "case.toml", "annual = 15_000", "")
    assert cli("frontier", small_case, "--set", "analysis.budgets=0").code == 0


@given(st.lists(st.floats(-50, 100), min_size=1, max_size=6))
def test_more_budget_is_never_shown_as_worse(benefits):
    def summary(budget, benefit):
        figures = {"budget": budget, "benefit": benefit, "benefit_bound": 100.0, "gap": 1.0}
        figures["total_benefit"] = benefit
        years = pd.DataFrame({"budget": [budget], "budget_value": 0.0, "spend": benefit})
        return PlanSummary("optimal", pd.Series(figures), years, pd.DataFrame(), None)

    kept = never_worse({str(at): summary(at, benefit) for at, benefit in enumerate(benefits)})
    for at, one in enumerate(kept.values()):
        assert one.figures["benefit"] == one.years["spend"][0] == max(benefits[: at + 1])
        assert one.figures["budget"] == one.years["budget"][0] == at
