"""The blend and its parts, on networks simulated with what LEYP cannot see."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import roc_auc_score

from optim.trees.process import expected_failures
from survival.arrays import new_year
from survival.models.blend.fit import fit_blend
from survival.models.level import fit_level
from survival.models.leyp_fit import fit_leyp
from survival.records.terms import Term
from survival.statistics.boosting import boosted, fit_trees
from survival.statistics.ridge import fit_ridge
from survival.statistics.scoring import calibration, capture, log_score
from tests.simulation import START, random_pipes, split_at_start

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


def test_trees_find_an_interaction():
    rng = np.random.default_rng(9)
    matrix = rng.random((6000, 3))
    corner = (matrix[:, 0] > 0.5) & (matrix[:, 2] < 0.5)
    counts = rng.poisson(np.where(corner, 3.0, 1.0)).astype(float)
    rates = np.exp(boosted(fit_trees("abc", matrix, counts, np.ones(6000)), "abc", matrix))
    assert np.mean(np.abs(rates / np.where(corner, 3, 1) - 1)) < 0.08


def test_a_flat_prior_gives_the_rates_of_each_group():
    groups, counts = np.eye(2)[[0, 0, 1]], np.array([3, 5, 40])
    peak = fit_ridge(groups, counts, np.array([1.0, 3.0, 2.0]), np.full(2, 1e4))
    assert np.exp(peak.parameters) == pytest.approx([2, 20], rel=1e-4)
    assert np.diag(peak.covariance) == pytest.approx([1 / 8, 1 / 40], rel=1e-2)


def test_the_level_follows_a_steady_drift_which_then_dies_out():
    observed = np.round(5000 * np.exp(-0.02 * (np.arange(20) - 19.5))).astype(int)
    level = fit_level(new_year(2020), observed, np.full(20, 10_000.0))
    assert (level.log_factor, level.drift) == pytest.approx((np.log(0.5), -0.02), rel=0.01)
    century, longer = level.at(np.array([100.0, 400.0]))
    assert century == pytest.approx(longer, abs=1e-3)


def test_capture_by_hand():
    risk, length, observed = np.array([1.0, 3, 2]), np.array([80.0, 5, 15]), np.array([1, 2, 1])
    area = 0.05 * 0.25 + 0.15 * 0.625 + 0.8 * 0.875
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
