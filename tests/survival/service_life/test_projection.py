from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from survival.service_life.cohorts import NEVER, Lifetimes, Planned, follow_curves
from survival.service_life.curves import FixedLife, HerzLife, WeibullLife
from survival.service_life.financing import level_financing
from survival.service_life.ranking import follow_ranking, most_overdue, riskiest
from survival.service_life.stock import FailureLoad, Stock

HERZ = HerzLife(5314, 0.1, 23)


def stock_of(lengths, ages, load=None):
    length = np.array(lengths, dtype=float)
    return Stock(length, np.array(ages), 100 * length, load)


def one_curve(curve, stock):
    same = np.zeros(len(stock.age), int)
    return Lifetimes([curve], same, same)


pipes = st.lists(st.tuples(st.floats(1, 1000), st.integers(0, 200)), min_size=1, max_size=20)
curves = st.builds(WeibullLife, st.floats(0.5, 20), st.floats(5, 200)) | st.builds(
    FixedLife, st.floats(1, 150)
)


@given(pipes, curves, st.floats(0, 0.03))
def test_length_is_conserved_but_for_growth(pipes, curve, growth):
    stock = stock_of(*zip(*pipes, strict=True))
    result = follow_curves(stock, one_curve(curve, stock), 60, growth=growth)
    assert result.length == pytest.approx(stock.length.sum() * (1 + growth) ** np.arange(1, 61))
    assert np.all((result.renewal_rate >= 0) & (result.renewal_rate <= 1 + 1e-12))
    assert result.investment == pytest.approx(100 * result.length_renewed)


@given(pipes, st.floats(0, 0.2))
def test_a_ranking_renews_its_amount_and_conserves_length(pipes, rate):
    stock = stock_of(*zip(*pipes, strict=True))
    ranking, total = most_overdue(one_curve(HERZ, stock)), stock.length.sum()
    result = follow_ranking(stock, ranking, stock.length, np.full(40, rate * total))
    assert result.length == pytest.approx(total)
    assert result.renewal_rate == pytest.approx(rate, abs=1e-9)


@pytest.mark.parametrize("curve", [WeibullLife(1.5, 62), HerzLife(20, 0.06, 10)])
def test_the_long_run_rate_is_one_over_the_mean_life(curve):
    stock = stock_of([1, 5], [10, 60])
    rate = follow_curves(stock, one_curve(curve, stock), 800).renewal_rate
    assert rate[-1] == pytest.approx(1 / curve.mean(), rel=1e-3)


def test_a_fixed_lifetime_echoes_the_laying_history_and_a_curve_smooths_it():
    history = np.random.default_rng(0).lognormal(7, 1, 109)  # oldest first
    stock = stock_of(history, np.arange(109, 0, -1))
    fixed, smooth = (
        follow_curves(stock, one_curve(curve, stock), 218).length_renewed
        for curve in (FixedLife(109), HERZ)
    )
    assert fixed == pytest.approx(np.tile(history, 2))
    assert smooth.max() < fixed.max() / 2
    assert np.abs(np.diff(smooth)).max() < np.abs(np.diff(fixed)).mean() / 10


def test_every_indicator_matches_a_simulation_of_single_pipes():
    years, copies, rng = 50, 40_000, np.random.default_rng(0)
    time = np.arange(years)
    load = FailureLoad(
        current=np.array([0.2 + 0.01 * time, 0.05 + 0 * time]),
        successor=np.array([0.002 * time, 0.01 + 0.004 * time]),
        repair=np.array([10.0, 30.0]),
        damage=np.array([50.0, 35.0]),
    )
    stock = stock_of([100, 40], [30, 5], load)
    lifetimes = Lifetimes(
        [WeibullLife(3, 45), WeibullLife(2, 20)], np.array([0, 1]), np.ones(2, int)
    )
    result = follow_curves(stock, lifetimes, years)

    renewed, age, failures = np.zeros((3, 2, years))
    for pipe, curve in enumerate(lifetimes.curves):
        lived = ((stock.age[pipe] - 0.5) / curve.scale) ** curve.shape
        life = curve.scale * (lived + rng.exponential(size=copies)) ** (1 / curve.shape)
        laid, is_new = np.full(copies, -stock.age[pipe]), np.zeros(copies, bool)
        for year in time:
            due = laid + 0.5 + life < year + 1
            laid[due], is_new[due], life[due] = year, True, 20 * rng.weibull(2, due.sum())
            successors = load.successor[pipe, np.minimum(year - laid, years - 1)]
            failures[pipe, year] = np.where(is_new, successors, load.current[pipe, year]).mean()
            renewed[pipe, year], age[pipe, year] = due.mean(), (year - laid).mean()
    assert result.length_renewed == pytest.approx(stock.length @ renewed, rel=0.08)
    assert result.mean_age == pytest.approx(stock.length @ age / 140, rel=0.015)
    simulated = load.weights @ failures
    assert np.array(astuple(result)[5:]) == pytest.approx(simulated, rel=0.02)


def test_both_engines_agree_where_they_renew_the_same_pipes():
    rng = np.random.default_rng(1)
    load = FailureLoad(*rng.random((2, 10, 15)), *rng.random((2, 10)))
    stock = stock_of(rng.uniform(10, 90, 10), np.arange(1, 11), load)
    lifetimes = one_curve(FixedLife(10), stock)
    by_curve = follow_curves(stock, lifetimes, 30)
    ranked = follow_ranking(stock, most_overdue(lifetimes), stock.length, by_curve.length_renewed)
    assert np.array(astuple(ranked)) == pytest.approx(np.array(astuple(by_curve)))


def test_the_index_is_age_over_lifetime_and_not_age():
    stock = Stock(np.array([10.0, 30.0]), np.array([80, 50]), np.array([900.0, 900.0]))
    lifetimes = Lifetimes([FixedLife(120), FixedLife(60)], np.array([0, 1]), np.zeros(2, int))
    result = follow_ranking(stock, most_overdue(lifetimes), stock.renewal_cost, np.full(3, 600.0))
    assert result.length_renewed == pytest.approx([20, 10 + 10 / 3, 20 / 3])


def test_riskiest_first_weighs_failures_by_their_cost_and_spares_new_pipes():
    current, successor = np.array([[0.5] * 3, [0.1] * 3]), np.array([[0, 0, 0], [0, 9, 9]])
    load = FailureLoad(current, successor, np.ones(2), np.array([1.0, 100.0]))
    stock = stock_of([10, 10], [90, 20], load)
    ranking = riskiest(load, stock.length, one_curve(HERZ, stock))
    result = follow_ranking(stock, ranking, stock.length, np.full(2, 10.0))
    assert result.failures == pytest.approx([0.5, 9])


def test_a_phase_out_keeps_an_even_pace_to_its_deadline():
    stock = stock_of([500, 70], [10, 10])
    result = follow_curves(stock, one_curve(FixedLife(99), stock), 7, deadline=np.array([4, NEVER]))
    assert result.length_renewed == pytest.approx([100] * 5 + [0, 0])


def test_curves_wait_for_the_end_of_a_plan():
    stock, plan = stock_of([5, 7], [1, 90]), Planned(3, np.array([1, NEVER]))
    result = follow_curves(stock, one_curve(FixedLife(4), stock), 8, planned=plan)
    assert result.length_renewed.tolist() == [0, 5, 0, 7, 0, 5, 0, 7]


@given(st.lists(st.floats(0, 1e3), min_size=1, max_size=50), st.floats(-0.05, 0.05))
def test_the_level_sum_pays_for_the_works_and_leaves_nothing(works, interest):
    financing = level_financing(np.array(works), interest)

    def account(yearly):
        balances = [0.0]
        for spent in works:
            balances.append(balances[-1] * (1 + interest) + yearly - spent)
        return balances[1:]

    assert financing.reserve == pytest.approx(account(financing.level), abs=1e-6)
    assert financing.reserve[-1] == 0
    assert min(account(financing.without_debt)) == pytest.approx(0, abs=1e-6)
