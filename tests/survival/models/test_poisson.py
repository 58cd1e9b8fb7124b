"""NHPP and Shamir and Howard's model, against simulation and brute force."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.trees.process import expected_failures
from survival.models.poisson import Nhpp, ShamirHoward, years_to_renewal
from survival.models.poisson_fit import fit_nhpp, fit_shamir_howard
from survival.records.terms import Term
from tests.simulation import START, history_of, random_pipes, split_at_start

TERMS = [Term.parse("log(length)"), Term("material")]


def nhpp(age, pipes):
    return (0.004 * age) ** 1.6 * pipes["length"] ** 0.7 * np.exp(-0.8 * pipes["plastic"])


def exponential_growth(age, pipes):
    per_km = 0.1 * np.exp(0.03 * age - 0.8 * pipes["plastic"])
    return per_km * pipes["length"] / 1000


def simulate(intensity):
    """Poisson counts in steps of a quarter of a year."""
    rng = np.random.default_rng(4)
    pipes = random_pipes(6000, rng).eval("plastic = material == 'PVC'")
    age = rng.integers(1, 80, len(pipes)) + 0.0
    steps = np.maximum(age + np.arange(-20, 5, 0.25)[:, None], -1)
    rates = np.array([intensity(np.maximum(row, 0) + 0.125, pipes) for row in steps])
    counts = rng.poisson(0.25 * rates * (steps >= 0)).ravel()
    pipe = np.repeat(np.tile(np.arange(len(pipes)), len(steps)), counts)
    at = np.repeat(steps.ravel(), counts) + rng.uniform(0.005, 0.25, len(pipe))
    return split_at_start(pipes, age, 20, pipe, at)


@pytest.mark.parametrize(
    ("fitter", "intensity", "truth"),
    [
        (fit_nhpp, lambda age, pipes: 1.6 * nhpp(age, pipes) / age, [1.6, 0.004, 0.7, -0.8]),
        (fit_shamir_howard, exponential_growth, [0.03, 0.1, -0.8]),
    ],
)
def test_a_fit_recovers_the_truth_and_forecasts_what_follows(fitter, intensity, truth):
    history, later = simulate(intensity)
    fit = fitter(history, TERMS)
    errors = fit.parameters["standard_error"]
    assert (abs(fit.parameters["estimate"] - truth) < 3 * errors).all()
    assert (errors < 0.15 * np.abs(truth)).all()
    forecast = expected_failures(fit.model.process(history, START), 5).sum()
    assert abs(forecast - later.sum()) < 3.5 * np.sqrt(forecast)


def test_the_chain_gives_the_closed_form_means():
    history = history_of(pd.DataFrame({"length": [2000.0]}), [40], 10)
    ages = 40 + np.arange(31)
    for model, cumulative in (
        (Nhpp(1.5, 0.05), (0.05 * ages) ** 1.5),
        (ShamirHoward(0.04, 0.1), 2 * 0.1 * np.exp(0.04 * ages) / 0.04),
    ):
        chain = expected_failures(model.process(history, START), 30)[0]
        assert chain == pytest.approx(np.diff(cumulative), rel=1e-6)


@given(st.floats(0.01, 3), st.floats(-0.05, 0.15), st.floats(2, 50), st.floats(0.02, 0.08))
def test_no_renewal_date_is_cheaper_than_the_closed_form(intensity, growth, renewal, rate):
    years = np.arange(0, 1000, 0.01)
    repairs = intensity * np.exp(growth * (years + 0.005)) / (1 + rate) ** (years + 0.005) * 0.01
    cost = np.cumsum(repairs) - repairs + renewal / (1 + rate) ** years
    (wait,) = years_to_renewal(np.array([intensity]), growth, np.array([renewal]), np.ones(1), rate)
    assert np.interp(wait, years, cost) == pytest.approx(cost.min(), rel=1e-4)
