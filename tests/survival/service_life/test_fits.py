import numpy as np
import pandas as pd
import pytest
from lifelines import WeibullFitter

from pipeplan.synthetic.lives import SCALE, SHAPE, WINDOW, recorded_lives
from survival.errors import FitError
from survival.records.design import build_design
from survival.records.terms import Term
from survival.service_life.fits import fit_curve
from survival.service_life.lives import Lives
from survival.service_life.regression import fit_weibull_regression


def lives_of(pipes):
    return Lives.seen(pipes["laid"].to_numpy(), pipes["removed"].to_numpy(), WINDOW)[0]


def table_of(draw_life, count=40_000):
    rng = np.random.default_rng(0)
    laid = rng.uniform(1870, 2016, count)
    removed = np.floor(laid + draw_life(rng.random(count)))
    return Lives.seen(laid.astype(int), removed, WINDOW)[0].table()


@pytest.mark.parametrize("method", ["likelihood", "least_squares"])
@pytest.mark.parametrize("last_laid", [2015, 1965])
def test_weibull_recovers_annex_12_even_if_never_seen_young(method, last_laid):
    pipes = recorded_lives(60_000).query(f"laid <= {last_laid}")
    fit = fit_curve(lives_of(pipes).table(pipes["length"].to_numpy()), "weibull", method)
    assert fit.curve.shape == pytest.approx(SHAPE, rel=0.08)
    assert fit.curve.scale == pytest.approx(SCALE, rel=0.04)
    assert fit.ageing_p < 1e-6 < 0.01 < fit.fit_p


def test_the_weibull_fit_and_its_errors_match_lifelines():
    lives = lives_of(recorded_lives(3000, seed=3))
    fit = fit_curve(lives.table(), "weibull")
    theirs = WeibullFitter().fit_interval_censoring(
        np.where(lives.removed, np.maximum(lives.last - 0.5, 1e-9), lives.last + 0.5),
        np.where(lives.removed, lives.last + 0.5, np.inf),
        entry=np.maximum(lives.first - 0.5, 0),
    )
    assert (fit.curve.scale, fit.curve.shape) == pytest.approx(tuple(theirs.params_), rel=1e-3)
    errors = [fit.standard_errors[name] for name in ("scale", "shape")]
    assert errors == pytest.approx(theirs.summary["se(coef)"].tolist(), rel=1e-2)
    assert fit.log_likelihood == pytest.approx(theirs.log_likelihood_, abs=0.01)


@pytest.mark.parametrize("method", ["likelihood", "least_squares"])
def test_herz_recovers_the_curve_of_renaud_and_the_tests_reject_weibull(method):
    table = table_of(lambda share: 23 + np.log(5315 / share - 5314) / 0.1)
    herz, weibull = (fit_curve(table, kind, method) for kind in ("herz", "weibull"))
    assert herz.curve.median() == pytest.approx(108.8, abs=0.7)
    assert herz.curve.b == pytest.approx(0.1, rel=0.05)
    assert herz.aic < weibull.aic
    assert weibull.fit_p < 1e-6 < 0.01 < herz.fit_p


def test_no_ageing_is_found_where_there_is_none():
    assert fit_curve(table_of(lambda share: -80 * np.log(share)), "weibull").ageing_p > 0.05


def test_the_unit_of_length_changes_neither_errors_nor_tests():
    pipes = recorded_lives(2000)
    metres, feet = (
        fit_curve(lives_of(pipes).table(pipes["length"].to_numpy() * unit), "weibull")
        for unit in (1, 3.28)
    )
    assert feet.standard_errors == pytest.approx(metres.standard_errors, rel=1e-3)
    assert feet.aic == pytest.approx(metres.aic)


def test_a_handful_of_removals_gives_no_curve():
    with pytest.raises(FitError, match="a fit needs 10"):
        fit_curve(lives_of(recorded_lives(20)).table(), "weibull")


def test_weibull_with_covariates_recovers_simulated_effects():
    rng = np.random.default_rng(5)
    table = pd.DataFrame({"road": rng.integers(0, 2, 20_000), "size": rng.uniform(60, 400, 20_000)})
    ratio = np.exp(0.7 * table["road"]) * (table["size"] / 100) ** -0.5
    pipes = recorded_lives(20_000, hazard_ratio=ratio.to_numpy())
    lives, terms = lives_of(pipes), [Term("road"), Term("size", "log")]
    design = build_design(terms, table.loc[pipes.index], lives.removed * 1.0)
    fit = fit_weibull_regression(lives, design)
    expected = [SHAPE, -6.2 + 0.5 * np.log(100), 0.7, -0.5]
    assert np.all(np.abs(fit.estimates - expected) < 3 * fit.standard_errors)
    assert np.all(fit.standard_errors < [0.04, 0.25, 0.05, 0.05])
