"""The blend and its parts, on networks simulated with what LEYP cannot see."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import nbinom
from sklearn.metrics import roc_auc_score

from optim.trees.process import expected_failures, moves_of
from survival.arrays import new_year
from survival.models.blend.fit import fit_blend
from survival.models.blend.model import Memory, fading_after
from survival.models.level import Level, fit_level
from survival.models.leyp_fit import fit_leyp
from survival.records.history import History
from survival.records.terms import Term
from survival.statistics.ridge import fit_ridge
from survival.statistics.scoring import calibration, capture, log_score, on_top
from survival.statistics.shares import Counts, fit_shares
from tests.simulation import START, history_of, random_pipes, split_at_start

TERMS = [Term.parse("log(length)"), Term("material")]


@pytest.fixture(scope="module")
def fitted():
    """Iron of the 1960s is bad, some streets are bad, and nothing ages."""
    rng, count = np.random.default_rng(8), 5000
    age, street = rng.uniform(1, 90, count), rng.integers(0, 400, count)
    pipes = random_pipes(count, rng).assign(laid=np.floor(2020 - age), worksite=street.astype(str))
    bad_batch = (pipes["material"] == "CI") & pipes["laid"].between(1955, 1970)
    rate = 1e-4 * pipes["length"] * np.where(bad_batch, 5, 1) * rng.gamma(1, 1, 400)[street]
    pipe = np.repeat(np.arange(count), rng.poisson(25 * rate * rng.gamma(3, 1 / 3, count)))
    at = age[pipe] + rng.uniform(-20, 5, len(pipe))
    history, later = split_at_start(pipes, age, 20, pipe[at > 0.01], at[at > 0.01])
    leyp = fit_leyp(history, TERMS)
    return history, later, leyp.model, fit_blend(history, TERMS, leyp).model


def test_it_beats_leyp_in_ranking_and_matches_the_total(fitted):
    history, later, *models = fitted
    leyp, blend = (expected_failures(m.process(history, START), 5).sum(axis=1) for m in models)
    assert log_score(blend, later).sum() > log_score(leyp, later).sum() + 30
    length = history.kilometres
    assert capture(blend / length, length, later)[3] > capture(leyp / length, length, later)[3]
    assert blend.sum() == pytest.approx(later.sum(), rel=0.12)


def test_a_century_stays_under_the_ceiling_and_new_pipes_fail_less(fitted):
    history, _, _, blend = fitted
    old, new = (
        blend.process(pipes, START).trend.expected(100)
        for pipes in (history, history.renewed(START, "PVC"))
    )
    assert (old <= np.maximum(5 * history.kilometres.clip(0.1), old[0]) * (1 + 1e-9)).all()
    assert (new > 0).all()
    assert (new.sum(axis=1) < old.sum(axis=1)).all()


def test_a_quarter_of_each_forecast_is_leyps_and_the_total_stays(fitted):
    history, _, leyp, blend = fitted
    whole, own = (
        model.trend(history, START).log_expected(10)
        for model in (blend, replace(blend, leyp_share=0.0))
    )
    alone = leyp.trend(history, START).log_expected(10)
    assert np.exp(whole) == pytest.approx(0.75 * np.exp(own) + 0.25 * np.exp(alone))
    assert np.exp(whole).sum(axis=1) == pytest.approx(np.exp(alone).sum(axis=1))


def with_frailty(draw, count=3000, years=20):
    """What the blend learns, with no share for LEYP, where `draw(length, year)` gives a year's
    factor on 0.2 a km.
    """
    rng = np.random.default_rng(3)
    pipes = pd.DataFrame({"length": rng.lognormal(4.8, 0.8, count), "laid": 1960})
    length = pipes["length"].to_numpy()
    counts = [rng.poisson(2e-4 * length * draw(length, year)) for year in range(years)]
    year, pipe = np.divmod(np.repeat(np.arange(years * count), np.ravel(counts)), count)
    age = np.full(count, 60.0)
    history = history_of(pipes, age, years, pipe, year + rng.uniform(0.01, 0.99, len(year)))
    blend = fit_blend(history, TERMS[:1], fit_leyp(history, TERMS[:1])).model
    return history, replace(blend, leyp_share=0.0)


def gamma_factors(shape, seed):
    return np.random.default_rng(seed).gamma(shape, 1 / shape)


def test_it_learns_whether_a_failure_marks_a_spot_or_a_whole_pipe():
    _, whole = with_frailty(lambda length, _: gamma_factors(np.full(len(length), 0.7), 0))
    _, spots = with_frailty(lambda length, _: gamma_factors(length / 200, 0), count=9000)
    assert (whole.memory.scaling, spots.memory.scaling) == pytest.approx((0, 1), abs=0.25)


@pytest.mark.parametrize(("spell", "least", "most"), [(20, 0.7, 1.1), (4, -0.1, 0.35)])
def test_it_learns_how_long_a_pipe_stays_bad(spell, least, most):
    """Each pipe's frailty is drawn anew every `spell` years, in a year of its own."""

    def factor(length, year):
        spells = (year + np.arange(len(length)) % spell * (spell < 20)) // spell
        return gamma_factors(np.full((7, len(length)), 0.4), 0)[spells, np.arange(len(length))]

    history, blend = with_frailty(factor)
    expected = blend.process(history, START).trend.expected(8)
    lately = history.failures_between(new_year(2018), START) > 0
    excess = (expected[:, lately] / history.kilometres[lately]).mean(axis=1) / 0.2 - 1
    assert excess[0] > 0.8
    assert least < excess[-1] / excess[0] < most


def test_the_order_of_the_pipes_hardly_changes_the_fit(fitted):
    history, _, _, blend = fitted
    order = np.random.default_rng(0).permutation(len(history))
    dates = (part[order] for part in (history.laid, history.watched_from, history.watched_to))
    log = np.argsort(order)[history.failure_pipe], history.failure_date
    shuffled = History.from_log(history.attributes.iloc[order], *dates, *log)
    other = fit_blend(shuffled, TERMS, fit_leyp(shuffled, TERMS)).model
    first = blend.process(history, START).trend.expected(5)[:, order]
    assert other.process(shuffled, START).trend.expected(5) == pytest.approx(first, rel=1e-3)


def test_shares_are_a_poisson_regression_with_a_level_for_each_period():
    rng, period = np.random.default_rng(9), np.repeat(np.arange(4), 300)
    columns, exposure = rng.normal(size=(1200, 2)) + period[:, None] / 3, rng.uniform(1, 2, 1200)
    seen = rng.poisson(exposure * np.exp(columns @ [0.5, -0.3] - period / 2))
    counts = Counts(seen * 1.0, exposure, period, np.ones(1200))
    ours = fit_shares(
        lambda at: columns @ at, lambda _: columns.T, counts, np.zeros(2), np.full(2, 1e3)
    )
    matrix = np.hstack([columns, np.eye(4)[period]])
    theirs = sm.GLM(seen, matrix, sm.families.Poisson(), exposure=exposure).fit()
    assert ours.parameters == pytest.approx(theirs.params[:2], abs=1e-3)
    assert np.sqrt(np.diag(ours.covariance)) == pytest.approx(theirs.bse[:2], rel=1e-2)


def test_a_flat_prior_gives_the_rates_of_each_group():
    groups, counts = np.eye(2)[[0, 0, 1]], np.array([3, 5, 40])
    peak = fit_ridge(groups, counts, np.array([1.0, 3.0, 2.0]), np.full(2, 1e4))
    assert np.exp(peak.parameters) == pytest.approx([2, 20], rel=1e-4)
    assert np.diag(peak.covariance) == pytest.approx([1 / 8, 1 / 40], rel=1e-2)


def test_the_level_follows_a_steady_drift_which_then_dies_out():
    observed = np.round(5000 * np.exp(-0.02 * (np.arange(20) - 19.5))).astype(int)
    fit = fit_level(observed, np.full(20, 10_000.0))
    level = Level(new_year(2020), fit.log_factor, fit.drift)
    assert (level.log_factor, level.drift) == pytest.approx((np.log(0.5), -0.02), rel=0.01)
    century, longer = level.at(np.array([100.0, 400.0]))
    assert century == pytest.approx(longer, abs=1e-3)


def test_winters_are_told_from_chance_and_do_not_pass_for_a_level():
    rng, expected = np.random.default_rng(4), np.full(20, 300.0)
    fits = [
        fit_level(rng.poisson(expected * rng.lognormal(-(0.25**2) / 2, 0.25, 20)), expected)
        for _ in range(30)
    ]
    assert np.mean([fit.winter for fit in fits]) == pytest.approx(0.25**2, rel=0.2)
    errors = [fit.log_factor / np.sqrt(fit.covariance[0, 0]) for fit in fits]
    assert abs(np.mean(errors)) < 0.4 < np.std(errors) < 1.2
    assert fit_level(rng.poisson(expected), expected).winter < 0.07**2


def test_capture_by_hand():
    risk, length, observed = np.array([1.0, 3, 2]), np.array([80.0, 5, 15]), np.array([1, 2, 1])
    area = 0.05 * 0.25 + 0.15 * 0.625 + 0.8 * 0.875
    assert on_top(risk, length, observed, 0.1) == pytest.approx(2 + 1 / 3)
    assert capture(risk, length, observed) == pytest.approx((0.1, 0.5, 0.5 + 0.25 / 3, area))


@given(st.lists(st.tuples(*[st.integers(1, 4)] * 3), min_size=1, max_size=30))
def test_the_area_is_the_chance_that_a_failure_outranks_a_metre(rows):
    risk, length, observed = np.array(rows, dtype=float).T
    labels = np.repeat([0, 1], len(rows))
    theirs = roc_auc_score(labels, np.tile(risk, 2), sample_weight=np.r_[length, observed])
    assert capture(risk, length, observed)[3] == pytest.approx(theirs)
    classes = calibration(risk, length, length, observed)
    assert classes["observed"].sum() == pytest.approx(observed.sum())
    shares = classes["length_to"] - classes["length_from"]
    assert classes["predicted"].tolist() == pytest.approx((shares * length.sum()).tolist())


def test_the_slopes_of_a_record_s_weight_are_those_of_its_rate(fitted):
    history, *_, blend = fitted
    evidence, fading = blend.trend(history, START).evidence, fading_after(np.full(len(history), 2))
    start = np.r_[0.3, np.log(blend.memory.weights), blend.memory.scaling]

    def rate(at):
        return Memory(tuple(np.exp(at[1:-1])), at[-1]).log_rate(evidence, at[0], fading)

    numeric = [(rate(start + step) - rate(start - step)) / 2e-6 for step in 1e-6 * np.eye(5)]
    assert np.allclose(np.vstack(blend.memory.slopes(evidence, 0.3, fading)), numeric, atol=1e-6)


def test_a_year_moves_the_count_of_failures_by_a_negative_binomial(fitted):
    history, *_, blend = fitted
    process = blend.process(history, START).take(np.arange(0, len(history), 50))
    trend, count = process.trend.expected(8), np.arange(6)
    odds = trend[7] / (process.evidence + trend[:7].sum(axis=0))
    size, stays = process.evidence[:, None, None] + count[:, None], 1 / (1 + odds[:, None, None])
    moves = moves_of(process.risks(8, 6)[7])[:, :-1]
    assert np.allclose(moves[..., :-1], nbinom.pmf(count - count[:, None], size, stays))
    assert np.allclose(moves[..., -1:], nbinom.sf(5 - count[:, None], size, stays))
