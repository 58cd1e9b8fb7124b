import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from statsmodels.stats.proportion import proportion_confint

from pipeplan.synthetic.lives import SCALE, SHAPE, WINDOW, recorded_lives
from survival.service_life.estimators import kaplan_meier, removed_only, turnbull
from survival.service_life.lives import Lives


def lives_of(pipes):
    return Lives.seen(pipes["laid"].to_numpy(), pipes["removed"].to_numpy(), WINDOW)[0]


def truth(ages):
    return np.exp(-(((ages + 0.5) / SCALE) ** SHAPE))


@pytest.mark.parametrize("by_length", [False, True])
def test_annex_12_recovers_its_curve_and_the_removed_only_curve_does_not(by_length):
    pipes = recorded_lives(40_000)
    table = lives_of(pipes).table(pipes["length"].to_numpy() if by_length else None)
    survival = kaplan_meier(table).survival
    assert np.abs(survival - truth(table.ages))[:100].max() < 0.02
    assert turnbull(table) == pytest.approx(survival, abs=1e-9)
    assert (truth(table.ages) - removed_only(table)).max() > 0.15


@pytest.mark.filterwarnings("ignore:It looks like your weights")
@pytest.mark.parametrize("by_length", [False, True])
def test_kaplan_meier_matches_lifelines(by_length):
    pipes = recorded_lives(3000, seed=1)
    lives, weight = lives_of(pipes), pipes["length"].to_numpy() if by_length else None
    table = lives.table(weight)
    fitter = KaplanMeierFitter().fit(
        lives.last + 1, lives.removed, entry=lives.first + 0.5, weights=weight
    )
    assert kaplan_meier(table).survival == pytest.approx(fitter.predict(table.ages + 1).to_numpy())


def test_with_no_censoring_greenwood_is_walds_interval_and_rothman_is_wilsons():
    last = np.repeat([1, 2, 3], [10, 15, 25])
    estimate = kaplan_meier(Lives(np.zeros(50, int), last, np.ones(50, bool)).table())
    for ours, method in ((estimate.greenwood(), "normal"), (estimate.rothman(), "wilson")):
        theirs = proportion_confint(np.array([40, 25]), 50, method=method)
        assert np.array(ours)[:, 1:3] == pytest.approx(np.array(theirs))


def test_intervals_by_length_cover_the_truth_19_times_in_20():
    covered = []
    for seed in range(300):
        pipes = recorded_lives(1500, seed)
        lower, upper = kaplan_meier(lives_of(pipes).table(pipes["length"].to_numpy())).rothman()
        covered.append(lower[50] <= truth(50) <= upper[50])
    assert 0.92 <= np.mean(covered) <= 0.98


rows = st.tuples(st.integers(0, 6), st.integers(0, 8), st.booleans(), st.floats(1, 500))


@given(st.lists(rows, min_size=1, max_size=40))
def test_on_any_records_both_estimators_give_the_product_of_equation_18(records):
    first, span, removed, length = map(np.array, zip(*records, strict=True))
    last = first + span
    table = Lives(first, last, removed).table(length)
    expected, left = [], 1.0
    for age in range(last.max() + 1):
        if (at_risk := length[(first <= age) & (age <= last)].sum()) > 0:
            left *= 1 - length[removed & (last == age)].sum() / at_risk
        expected.append(left)
    estimate = kaplan_meier(table)
    assert estimate.survival == pytest.approx(expected, abs=1e-9)
    assert turnbull(table) == pytest.approx(expected, abs=1e-6)
    lower, upper = estimate.rothman()
    assert np.all((lower >= 0) & (lower <= estimate.survival) & (estimate.survival <= upper))


def test_deconditioning_restores_a_stratum_never_seen_young():
    pipes = recorded_lives(40_000, seed=2)
    old = lives_of(pipes[pipes["laid"] <= 1960]).table()
    conditional = kaplan_meier(old)
    whole = conditional.deconditioned(old.youngest, kaplan_meier(lives_of(pipes).table()))
    assert old.youngest == 35
    assert np.abs(conditional.survival - truth(old.ages)).max() > 0.3
    assert np.abs(whole.survival - truth(old.ages))[:100].max() < 0.025
