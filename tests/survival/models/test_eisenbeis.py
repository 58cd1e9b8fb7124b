"""Shared effects, the exponential stratum, accelerated ageing and Wald's selection."""

import numpy as np
import pandas as pd
import pytest

from optim.trees.process import expected_failures
from survival.models.factors import select_factors
from survival.models.weibull import ACCELERATED, Stratum, Weibull
from survival.models.weibull_fit import fit_weibull
from survival.records.terms import Term
from tests.simulation import START, history_of, random_pipes, split_at_start, weibull_failures

LAWS = [(0, 1.5, 0.008), (1, 1.2, 0.015), (4, 1.0, 0.02)]
LENGTH, MATERIAL, AGEING = Term.parse("log(length)"), Term("material"), Term(ACCELERATED)
EFFECTS = {LENGTH: 0.4, Term.parse("material=PVC"): -0.7, AGEING: 0.9}


@pytest.fixture(scope="module")
def simulated():
    """Records from laying, and the ten years after."""
    rng = np.random.default_rng(3)
    pipes = random_pipes(4000, rng).assign(noise=rng.random(4000))
    age = rng.integers(5, 50, len(pipes)) + 0.0
    risk = (pipes["length"] ** 0.4 * np.exp(-0.7 * (pipes["material"] == "PVC"))).to_numpy()
    failures = weibull_failures(LAWS, risk, age + 10, rng, lambda at: 0.9 * (at >= 15))
    return split_at_start(pipes, age, 60, *failures)


def test_shared_effects_and_accelerated_ageing_are_recovered(simulated):
    terms = [LENGTH, MATERIAL, AGEING]
    fit = fit_weibull(simulated[0], terms, shared_effects=True, exponential_last=True)
    truth = np.array([1.5, 0.008, 1.2, 0.015, 0.02, 0.4, -0.7, 0.9])
    table = fit.parameters
    assert (abs(table["estimate"] - truth) < 3 * table["standard_error"]).all()
    assert (table["standard_error"] < 0.3 * abs(truth)).all()
    assert fit.model.strata[-1].shape == 1
    assert fit.model.strata[0].effects == fit.model.strata[-1].effects


def test_with_no_covariate_sharing_changes_nothing(simulated):
    apart, shared = (fit_weibull(simulated[0], [], shared_effects=s) for s in (False, True))
    assert shared.log_likelihood == pytest.approx(apart.log_likelihood)
    pd.testing.assert_frame_equal(shared.parameters, apart.parameters, rtol=1e-4)


def test_an_exponential_stratum_has_the_closed_form_rate():
    history = history_of(pd.DataFrame({"length": np.ones(50)}), [40] * 50, 8, range(20), [3] * 20)
    fit = fit_weibull(history, [], strata=(0,), exponential_last=True)
    assert fit.model.strata[0].rate == pytest.approx(20 / (50 * 8), rel=1e-4)
    assert fit.log_likelihood == pytest.approx(20 * np.log(0.05) - 20, rel=1e-4)


def test_the_chain_follows_accelerated_ageing(simulated):
    history, later = simulated
    model = Weibull(tuple(Stratum(*law, EFFECTS) for law in LAWS))
    forecast = expected_failures(model.process(history, START), 10).sum(axis=1)
    for pipes in (history.past_failures == 0, history.past_failures > 0):
        assert forecast[pipes].sum() == pytest.approx(later[pipes].sum(), rel=0.08)


def test_effects_of_age_and_count_stop_at_the_ceiling():
    effects = {Term("age"): 0.1, Term("failures"): 0.3}
    history = history_of(pd.DataFrame({"length": [400.0]}), [20], 10)
    model = Weibull((Stratum(0, 1.0, 0.02, effects),), ceiling_per_km=5)
    assert expected_failures(model.process(history, START), 100)[0, -1] == pytest.approx(2, 0.01)


def test_wald_selection_drops_the_noise_and_finds_the_effects(simulated):
    found = select_factors(simulated[0], [Term("noise"), LENGTH, MATERIAL, AGEING])
    assert found.kept == (LENGTH, MATERIAL, AGEING)
    kept = found.table[found.table["kept"]]
    assert (abs(kept["estimate"] - list(EFFECTS.values())) < 3 * kept["standard_error"]).all()
    assert found.table["term"][~found.table["kept"]].tolist() == ["noise"]
    assert not found.notes


def test_a_term_that_only_repeats_the_strata_is_left_out(simulated):
    fit = fit_weibull(simulated[0], [Term.parse("failures>0")], shared_effects=True)
    assert "failures>0 follows from" in str(fit.notes[0])
