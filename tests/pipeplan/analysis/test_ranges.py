import numpy as np
import pytest
from scipy import stats

import pipeplan

POISSON = {
    "model.given": [{"shape": 1.0, "rate": 0.4, "alpha": 1e-6}],
    "analysis.simulations": 40_000,
}


def test_simulated_means_are_the_expected_figures(small_case):
    changes = {"analysis.simulations": 40_000, "finance.inflation": 0.1, "costs.social": 2000}
    result = pipeplan.run(small_case, overrides=changes)
    drawn, years = result.summary["simulation"], result.years
    for name in ("failures_if_nothing_renewed", "total_cost", "total_cost_if_nothing_renewed"):
        assert drawn[name]["mean"] == pytest.approx(years[name].sum(), rel=0.02)
    assert drawn["failures"]["mean"] == pytest.approx(years["expected_failures"].sum(), rel=0.03)
    by_hand = years["spend"] + 5000 * years["expected_failures"] * 1.1 ** np.arange(3)
    assert years["total_cost"].tolist() == pytest.approx(by_hand.tolist())
    assert drawn["overrun_chance"] is None
    assert "hard winters" in " ".join(str(result).split())


@pytest.mark.parametrize("carry_over", [False, True])
def test_the_chance_of_an_overrun_is_the_poisson_tail(small_case, carry_over):
    """Five pipes fail twice a year in all, none is renewed, and a year pays for three repairs."""
    money = {"annual": 9000, "includes_repairs": True, "carry_over": carry_over}
    result = pipeplan.run(small_case, overrides=POISSON | {"budget": money})
    years, drawn = result.years, result.summary["simulation"]
    assert result.programme.empty
    span = np.arange(1, 4) if carry_over else np.ones(3)
    tail = stats.poisson(2 * span).sf(3 * span)
    assert years["overrun_chance"].tolist() == pytest.approx(tail.tolist(), abs=0.006)
    counts = np.stack(np.meshgrid(*[np.arange(15)] * 3), axis=-1)
    over = (counts.cumsum(axis=-1) if carry_over else counts) > 3 * span
    in_any = stats.poisson(2).pmf(counts).prod(axis=-1)[over.any(axis=-1)].sum()
    assert drawn["overrun_chance"] == pytest.approx(in_any, abs=0.008)
    assert years["failures_high"].tolist() == [stats.poisson(2).ppf(0.95)] * 3
    assert drawn["failures"]["low"] == stats.poisson(6).ppf(0.05)
