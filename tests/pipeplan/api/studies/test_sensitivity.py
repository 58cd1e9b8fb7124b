import pandas as pd
import pytest

import pipeplan

STEADY = {"model.given": [{"shape": 1.0, "rate": 0.2, "alpha": 1e-6}], "tree.horizon": 60}


def test_each_variant_is_the_run_with_that_input_changed(cli, small_case, tmp_path):
    assert cli("sensitivity", small_case, "--workers", 2).code == 0
    table = pd.read_csv(tmp_path / "results" / "sensitivity" / "sensitivity.csv").set_index(
        "variant"
    )
    assert len(table) == 9
    for variant, changes in {
        "base": {},
        "renewal_cost_high": {"costs.renewal_per_m": 125, "costs.worksite": 1250},
        "failure_cost_low": {"costs.repair": 2250},
        "discount_rate_high": {"discount_rate": 0.05},
    }.items():
        alone = pipeplan.run(small_case, overrides=changes).summary
        for column in ("spend", "expected_cost", "expected_failures"):
            assert table.loc[variant, column] == pytest.approx(alone[column])
    # At 16,250, B no longer fits the budget.
    dear = table.loc["renewal_cost_high"]
    assert (dear["worksites_dropped"], dear["base_plan_spend"]) == (1, 30_000)
    moves = pd.read_csv(tmp_path / "results" / "sensitivity" / "sensitivity_moves.csv")
    assert moves.query("change == 'dropped'")["worksite"].unique().tolist() == ["south"]
    same_prices = table[table["input"] != "renewal_cost"]
    assert (same_prices["base_plan_saving"] <= same_prices["saving"] * 1.005).all()


def test_a_higher_failure_probability_is_a_higher_poisson_rate(small_case):
    table = pipeplan.sensitivity(small_case, overrides=STEADY, workers=1).table.set_index("variant")
    faster = STEADY | {"model.given": [{"shape": 1.0, "rate": 0.25, "alpha": 1e-6}]}
    alone = pipeplan.run(small_case, overrides=faster).summary
    for column in ("expected_cost", "expected_failures"):
        assert table.loc["failure_probability_high", column] == pytest.approx(alone[column], 1e-3)


def test_a_pipes_own_cost_varies_too(small_case):
    pipes = pd.read_csv(small_case / "pipes.csv").assign(renewal_cost=4000)
    pipes.to_csv(small_case / "pipes.csv", index=False)
    result = pipeplan.sensitivity(small_case, overrides={"analysis.variation": 0.5}, workers=1)
    assert result.table["base_plan_spend"][:3].tolist() == [10_000, 5000, 15_000]
