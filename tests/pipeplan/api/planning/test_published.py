"""Werey's figures, through the shipped cases."""

import pandas as pd
import pytest

import pipeplan
from pipeplan.api.example import CASES


def published(name):
    return pd.read_csv(CASES / name / "published.csv", dtype={"id": str})


@pytest.mark.parametrize("name", ["meinau", "charente"])
def test_nine_year_costs(name):
    pipes, theirs = pipeplan.run(CASES / name).pipes, published(name)
    assert pipes["id"].tolist() == theirs["id"].tolist()
    assert pipes["tree_cost"].tolist() == pytest.approx(theirs["tree_cost_9y"].tolist(), abs=0.01)
    assert pipes["wait_cost"].tolist() == pytest.approx(theirs["wait_cost_9y"].tolist(), abs=0.01)


def test_meinau_probabilities_decisions_and_twenty_year_costs():
    pipes, theirs = (
        pipeplan.run(CASES / "meinau", scenario="twenty_years").pipes,
        published("meinau"),
    )
    assert pipes["p_next_year"].tolist() == pytest.approx(theirs["p_next_year"].tolist(), rel=2e-4)
    assert pipes["tree_cost"].tolist() == pytest.approx(theirs["tree_cost_20y"].tolist(), rel=0.005)
    assert pipes["tree_decision"].tolist() == theirs["decision"].tolist()


def test_charente_probability_after_a_failure():
    result = pipeplan.run(CASES / "charente")
    for row in published("charente").itertuples():
        state = result.policy(row.id).query("year == 1998 and last_failure == 1997")
        assert state["p_failure"].item() == pytest.approx(row.p_after_failure, abs=1e-5)
