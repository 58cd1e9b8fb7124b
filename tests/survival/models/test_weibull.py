import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullAFTFitter

from optim.trees.process import expected_failures
from survival.errors import FitError
from survival.models.intervals import intervals
from survival.models.weibull import Stratum, Weibull
from survival.models.weibull_fit import fit_weibull
from survival.records.terms import Term
from tests.simulation import START, history_of, random_pipes

TERMS = [Term.parse("log(length)"), Term("material")]
TRUTH = {"0": (1.3, 0.006, 0.5, -0.8), "1+": (0.7, 0.01, 0.3, -0.4)}


@pytest.fixture(scope="module")
def history():
    rng = np.random.default_rng(1)
    pipes = random_pipes(8000, rng)
    pipe, elapsed, events = np.arange(len(pipes)), np.zeros(len(pipes)), []
    while len(pipe):
        shape, rate, by_length, by_pvc = TRUTH["1+" if events else "0"]
        risk = pipes["length"] ** by_length * np.exp(by_pvc * (pipes["material"] == "PVC"))
        wait = (rng.exponential(size=len(pipe)) / risk.to_numpy()[pipe]) ** (1 / shape) / rate
        elapsed = elapsed + wait
        pipe, elapsed = pipe[elapsed < 25], elapsed[elapsed < 25]
        events.append((pipe, 25 - elapsed))
    pipe, ago = map(np.concatenate, zip(*events, strict=True))
    return history_of(pipes, np.full(len(pipes), 60), 25, pipe, ago)


def test_fit_recovers_simulated_parameters(history):
    fitted = fit_weibull(history, TERMS, strata=(0, 1)).parameters
    truth = np.concatenate(list(TRUTH.values()))
    assert (abs(fitted["estimate"] - truth) < 3 * fitted["standard_error"]).all()
    assert (fitted["standard_error"] < 0.35 * abs(truth)).all()


def test_fit_matches_lifelines(history):
    spells = intervals(history)
    table = pd.DataFrame(
        {
            "years": spells.years,
            "failed": spells.failed,
            "length": np.log(spells.covariates["length"]),
            "pvc": (spells.covariates["material"] == "PVC") * 1.0,
        }
    )
    theirs = WeibullAFTFitter().fit(table, "years", "failed")
    shape, log_time = np.exp(theirs.params_["rho_"]["Intercept"]), theirs.params_["lambda_"]
    ours = fit_weibull(history, TERMS, strata=(0,))
    expected = [shape, np.exp(-log_time["Intercept"]), *(-shape * log_time[["length", "pvc"]])]
    assert ours.parameters["estimate"].tolist() == pytest.approx(expected, rel=1e-3)
    assert ours.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=1e-3)
    assert ours.aic == pytest.approx(theirs.AIC_, abs=1e-2)
    errors = theirs.standard_errors_
    their_errors = [
        shape * errors["rho_"]["Intercept"],
        expected[1] * errors["lambda_"]["Intercept"],
    ]
    assert ours.parameters["standard_error"][:2].tolist() == pytest.approx(their_errors, rel=1e-2)


def test_intervals_restart_at_each_failure_and_at_laying():
    history = history_of(pd.DataFrame({"length": [1, 1]}), [50, 4], 10, [0, 0], [7, 2])
    spells = intervals(history)
    assert spells.years == pytest.approx([3, 5, 2, 4], abs=0.01)
    assert spells.failed.tolist() == [True, True, False, False]
    assert spells.past_failures.tolist() == [0, 1, 2, 0]


def test_thin_strata_are_merged_and_said_to_be(history):
    fit = fit_weibull(history, TERMS, strata=(0, 1, 40))
    assert [stratum.from_failures for stratum in fit.model.strata] == [0, 1]
    assert "Too few repeat failures" in str(fit.notes[0])


def test_a_likelihood_with_no_peak_is_an_error():
    """Every pipe fails after exactly five years, so the shape runs to infinity."""
    history = history_of(pd.DataFrame({"length": np.ones(40)}), [50] * 40, 8, range(40), [3] * 40)
    with pytest.raises(FitError, match="did not converge"):
        fit_weibull(history, [], strata=(0,))


@pytest.mark.parametrize("rate", [0.01, 0.4, 3.0])
def test_constant_hazard_gives_the_poisson_mean(rate):
    history = history_of(pd.DataFrame({"length": [1]}), [30], 10)
    process = Weibull((Stratum(0, 1.0, rate),)).process(history, START)
    assert expected_failures(process, 5) == pytest.approx(rate)
