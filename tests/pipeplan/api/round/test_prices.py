"""Known prices are recovered from noisy final costs. All the costs are synthetic."""

import numpy as np
import pandas as pd
import pytest

from pipeplan.analysis.plan.round.prices import fit_prices
from pipeplan.writing.sentences.round import prices_paragraph
from tests.rounds import pipes, plan, run, table

TRUE = np.array([8000, 350, 520])
BANDS = [{"up_to_diameter": 150, "price": 300}, {"price": 400}]


def jobs(random, count):
    metres, is_wide = random.uniform(20, 400, count), np.arange(count) % 2
    amounts = np.column_stack([np.ones(count), metres * (1 - is_wide), metres * is_wide])
    return amounts, amounts @ TRUE * random.lognormal(-0.005, 0.1, count)


def test_nine_intervals_in_ten_hold_the_true_price():
    random = np.random.default_rng(0)
    fits = np.array([fit_prices(*jobs(random, 15), np.zeros(15)) for _ in range(400)])
    held = (fits[..., 1] <= TRUE) & (fits[..., 2] >= TRUE)
    assert held.mean(axis=0) == pytest.approx(0.9, abs=0.04)
    assert fits[..., 0].mean(axis=0) == pytest.approx(TRUE, rel=0.03)


def test_prices_are_learnt_from_a_register_net_of_inflation_and_not_applied():
    amounts, cost = jobs(np.random.default_rng(1), 60)
    ids = [f"P{n}" for n in range(60)]
    inventory = pipes(
        [*ids, "old"],
        ids,
        length=[*amounts[:, 1:].sum(axis=1), 100],
        diameter=[100, 200] * 30 + [100],
    )
    last = "id,year\n" + "".join(f"{name},2026\n" for name in ids)
    register = pd.DataFrame({"id": ids, "date": 2026, "cost": cost / 1.1**2})
    keys = {"costs__renewal_per_m": BANDS, "finance__inflation": 0.1}
    result = plan(inventory, last, replan__built=register, **keys)
    prices = result.learnt_prices
    assert prices["current"].tolist() == [3000, 300, 400]
    assert prices["learnt"].tolist()[1:] == pytest.approx(TRUE[1:], rel=0.05)
    expected = fit_prices(amounts, cost, np.zeros(60))
    assert prices[["learnt", "low", "high"]].to_numpy() == pytest.approx(expected)
    assert result.programme["cost"].tolist() == [33_000]


def test_too_few_jobs_teach_no_price():
    result = run(replan__built=table("id,cost\nA,35000\nB,41000\n"))
    assert result.learnt_prices["learnt"].isna().all()
    assert prices_paragraph(result._data).startswith("Only 2 jobs have a final cost: too few")
