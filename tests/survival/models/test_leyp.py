import numpy as np
import pandas as pd
import pytest

from optim.trees.process import expected_failures
from survival.errors import FitError
from survival.models.leyp import Leyp
from survival.models.leyp_fit import fit_leyp
from survival.records.terms import Term
from tests.simulation import START, history_of, leyp_failures, random_pipes

ALPHA, SHAPE, RATE, BY_LENGTH, BY_PVC = 1.5, 1.3, 0.002, 0.5, -0.9
MODEL = Leyp(
    ALPHA, SHAPE, RATE, {Term.parse("log(length)"): BY_LENGTH, Term.parse("material=PVC"): BY_PVC}
)


@pytest.fixture(scope="module")
def simulated():
    """Twenty years of records, and each pipe's failures in the five years after."""
    rng = np.random.default_rng(2)
    pipes = random_pipes(30_000, rng)
    age = rng.uniform(1, 80, len(pipes))
    risk = pipes["length"] ** BY_LENGTH * np.exp(BY_PVC * (pipes["material"] == "PVC"))
    pipe, at = leyp_failures(age + 5, ALPHA, SHAPE, RATE**SHAPE * risk.to_numpy(), rng)
    past = at < age[pipe]
    history = history_of(pipes, age, 20, pipe[past], (age[pipe] - at)[past])
    return history, np.bincount(pipe[~past], minlength=len(pipes))


def test_fit_recovers_parameters_from_records_that_begin_late(simulated):
    fitted = fit_leyp(simulated[0], [Term.parse("log(length)"), Term("material")]).parameters
    truth = np.array([ALPHA, SHAPE, RATE, BY_LENGTH, BY_PVC])
    assert (abs(fitted["estimate"] - truth) < 3 * fitted["standard_error"]).all()
    assert (fitted["standard_error"] < 0.1 * abs(truth)).all()


@pytest.mark.parametrize("past", [0, 1, 2, 3])
def test_forecast_matches_what_follows_each_record(simulated, past):
    history, later = simulated
    pipes = np.flatnonzero(history.past_failures == past)
    forecast = expected_failures(MODEL.process(history, START).take(pipes), 5).sum()
    assert abs(forecast - later[pipes].sum()) < 3.5 * np.sqrt(forecast)


def test_the_chain_keeps_the_closed_form_mean_far_past_its_top_count():
    history = history_of(pd.DataFrame({"length": [5000.0]}), [60], 20, [0] * 3, [1, 5, 9])
    alpha, shape, rate = 2.0, 1.2, 0.02

    def mu(age):
        return np.exp(alpha * (rate * age) ** shape)

    closed = (1 / alpha + 3) * np.diff(mu(60 + np.arange(61))) / (mu(60) - mu(40) + 1)
    chain = expected_failures(Leyp(alpha, shape, rate).process(history, START), 60)[0]
    assert closed.sum() > 50
    assert chain == pytest.approx(closed, rel=1e-3)


def test_far_extrapolation_stops_at_the_ceiling():
    history = history_of(pd.DataFrame({"length": [400.0]}), [60], 20, [0], [1])
    failures = expected_failures(Leyp(2.0, 1.5, 0.02).process(history, START), 300)[0]
    assert failures[0] < 0.5
    assert failures[-1] == pytest.approx(5 * 0.4, rel=1e-3)


def test_no_failures_is_an_error():
    with pytest.raises(FitError, match="0 failures are too few"):
        fit_leyp(history_of(pd.DataFrame({"length": [1, 2]}), [5, 6], 3), [])
