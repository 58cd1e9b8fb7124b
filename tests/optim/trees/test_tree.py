from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from optim.trees import horizon as horizons
from optim.trees.horizon import solve_settled
from optim.trees.induction import TreeCosts
from optim.trees.process import Risk
from optim.trees.result import policy, solve_tree
from optim.trees.tree import Tree
from survival.models.leyp import Leyp
from survival.models.weibull import Stratum, Weibull
from survival.records.terms import Term
from tests.simulation import START, history_of, leyp_failures, next_leyp_age, random_pipes

ONE_PIPE = pd.DataFrame({"length": [10_000.0]})


def tree_costs(renewal, failure, rate=0.05, running=0.0):
    return TreeCosts(
        *np.broadcast_arrays(np.atleast_1d(renewal) * 1.0, failure * 1.0, running), rate
    )


@dataclass
class WorkedExample:
    """Werey 6.4.2: p = p0 + 0.10 for each year with a failure + 0.05 for each without."""

    first: float
    has_clock = False

    def __len__(self):
        return 1

    def take(self, pipes):
        return self

    def top_count(self, horizon):
        return np.array([horizon])

    def risks(self, horizon, top_count):
        count = np.arange(top_count + 1)[:, None, None]
        return [Risk(self.first + 0.05 * (year + count), None, None) for year in range(horizon)]


@pytest.mark.parametrize(
    ("renewal", "failure", "first", "horizon", "best", "waiting"),
    [
        (300, 35, 0.3, 2, 294.229, 294.229),
        (300, 35, 0.3, 3, 293.972, 294.694),
        (300, 35, 0.3, 4, 293.972, 297.251),
        (500, 100, 0.2, 3, 495.71, 504.19),
        (500, 100, 0.2, 4, 495.71, 516.43),
        (200, 50, 0.5, 2, 200, 232.52),
        (200, 50, 0.5, 3, 200, 252.82),
        (350, 50, 0.3, 3, 347.97, 353.12),
        (350, 50, 0.3, 4, 347.97, 360.00),
        (200, 30, 0.2, 3, 194.11, 194.45),
        (200, 30, 0.2, 4, 194.11, 196.06),
    ],
)
def test_wereys_worked_example(renewal, failure, first, horizon, best, waiting):
    result = solve_tree(Tree.rencana(WorkedExample(first), tree_costs(renewal, failure)), horizon)
    assert result.tree_cost[0] == pytest.approx(best, abs=0.006)
    assert result.wait_cost[0] == pytest.approx(waiting, abs=0.006)
    assert result.renew_now[0] == (best == renewal)


def test_wereys_expected_spend():
    result = solve_tree(Tree.rencana(WorkedExample(0.2), tree_costs(200, 30)), 4)
    assert result.renewal_spend == pytest.approx([0, 0, 80, 120, 0])


def test_wereys_stopping_horizon_and_policy():
    tree = Tree.rencana(WorkedExample(0.3), tree_costs(300, 35))
    assert solve_tree(tree, 4).stopping_horizon[0] == 3
    table = policy(tree, 0, 3)
    assert table["decision"].tolist() == ["wait"] * 4 + ["renew"] * 2
    assert table["keep_cost"][[1, 2, 3]].tolist() == pytest.approx(
        [297.283, 299.377, 299.377], abs=1e-3
    )


@given(seed=st.integers(0, 10**6))
def test_rencana_equals_enumeration_of_every_branch(seed):
    rng = np.random.default_rng(seed)
    shapes, rates = rng.uniform(0.5, 2, 3), rng.uniform(0.02, 0.4, 3)
    by_age, by_count = rng.normal(0, 0.2, 2)
    effects = {Term.parse("log(age+1)"): by_age, Term.parse("log(failures+1)"): by_count}
    effects = effects if seed % 2 else {}
    model = Weibull(tuple(map(Stratum, (0, 1, 3), shapes, rates, [effects] * 3)))
    past, horizon = int(rng.integers(0, 3)), int(rng.integers(1, 9))
    history = history_of(ONE_PIPE, [39.5], 11.5, [0] * past, [2.5, 6.5][:past])
    renewal, failure, rate = 100, rng.uniform(5, 60), rng.uniform(0, 0.08)

    def cost(year, count, restart, choose):
        if year == horizon:
            return renewal
        stratum = 0 if count == 0 else 1 if count < 3 else 2
        risk = (41 + np.floor(restart)) ** by_age * (count + 1) ** by_count if effects else 1
        before, after = (rates[stratum] * (year + np.arange(2) - restart)) ** shapes[stratum]
        p = 1 - np.exp(-risk * (after - before))
        later = p * cost(year + 1, count + 1, year + 0.5, choose)
        later += (1 - p) * cost(year + 1, count, restart, choose)
        return choose(renewal, p * failure / np.sqrt(1 + rate) + later / (1 + rate))

    restart = -np.ceil((2.5 if past else 11.5) * 365.25) / 365.25
    tree = Tree.rencana(model.process(history, START), tree_costs(renewal, failure, rate))
    result = solve_tree(tree, horizon)
    assert result.tree_cost[0] == pytest.approx(cost(0, past, restart, min), rel=1e-9)
    assert result.wait_cost[0] == pytest.approx(cost(0, past, restart, lambda _, keep: keep))
    assert result.renewal_spend.sum() == pytest.approx(renewal)
    stops = [n for n in range(1, horizon + 1) if _differs(solve_tree(tree, n))]
    assert result.stopping_horizon[0] == 0 or result.stopping_horizon[0] in stops


def _differs(result):
    return result.wait_cost[0] > result.tree_cost[0] + 1e-12


def life_cycle(model, history, money):
    new = model.process(history.renewed(START, None), START)
    return Tree.life_cycle(model.process(history, START), new, money)


@pytest.mark.parametrize("rate", [0.05, 0.001])
def test_a_pipe_that_does_not_age_costs_a_perpetuity_and_is_never_renewed(rate):
    model = Weibull((Stratum(0, 1.0, 1.5),))
    result = solve_tree(
        life_cycle(model, history_of(ONE_PIPE, [40], 10), tree_costs(100, 30, rate)), 20
    )
    assert result.tree_cost[0] == pytest.approx(1.5 * 30 * np.sqrt(1 + rate) / rate)
    assert result.new_pipe_cost[0] == pytest.approx(result.tree_cost[0])
    assert not result.renewal_spend.any()


@pytest.mark.parametrize(("running", "renew"), [(4.8, False), (4.95, True)])
def test_a_running_cost_tips_renewal_at_the_interest_on_its_price(running, renew):
    model, money = Weibull((Stratum(0, 1.0, 0.1),)), tree_costs(100, 30, running=running)
    result = solve_tree(life_cycle(model, history_of(ONE_PIPE, [40], 10), money), 20)
    assert result.renew_now[0] == renew  # 100 × 0.05 / √1.05 = 4.88


def monte_carlo(model, history, money, next_failure, first_failure, age, count, rng):
    """Follow the tree's policy through continuous time, over every later pipe too."""
    years, runs, tables = 100, len(first_failure), []
    for pipes in (history, history.renewed(START, None)):
        table = policy(life_cycle(model, pipes, money), 0, years)
        tables.append(np.ones((years, table["failures"].max() + 1, years + 1), dtype=bool))
        state = table["year"], table["failures"], table["last_failure"] + 1
        tables[-1][state] = table["decision"] == "renew"
    has_clock = isinstance(model, Weibull)
    cost, is_new = np.zeros(runs), np.zeros(runs, dtype=bool)
    since, added, clock = np.zeros((3, runs), dtype=int)
    age, due = np.full(runs, float(age)), first_failure
    for year in range(years):
        old, new = (t[since, added.clip(max=t.shape[1] - 1), clock] for t in tables)
        renew = np.where(is_new, new, old)
        cost[renew] += money.renewal[0] * money.discount**year
        is_new |= renew
        since[renew] = added[renew] = clock[renew] = age[renew] = count[renew] = 0
        due[renew] = next_failure(age[renew], count[renew], rng)
        while (fails := due < age + 1).any():
            cost[fails] += money.failure[0] * money.discount ** (year + 0.5)
            added[fails] += 1
            count[fails] += 1
            clock[fails] = (since[fails] + 1) * has_clock
            due[fails] = next_failure(due[fails], count[fails], rng)
        age, since = age + 1, since + 1
    return cost.mean()


@pytest.mark.parametrize("seed", range(3))
def test_life_cycle_equals_monte_carlo_for_weibull(seed):
    rng = np.random.default_rng(seed)
    shapes = np.array([rng.uniform(1.2, 2), rng.uniform(0.7, 1.3), rng.uniform(0.7, 1.2)])
    rates = np.array([0.04, 0.2, 0.7]) * rng.uniform(0.7, 1.3, 3)
    model = Weibull(tuple(map(Stratum, (0, 1, 3), shapes, rates)))
    history, money = history_of(ONE_PIPE, [40], 15), tree_costs(100, rng.uniform(20, 40), 0.07)

    def next_failure(age, count, rng):
        stratum = np.searchsorted([1, 3], count, side="right")
        return age + rng.weibull(shapes[stratum]) / rates[stratum]

    first = next_failure(0, np.zeros(200_000), rng)
    first = first[first > 15][:40_000] + 25  # quiet for the 15 years of records
    count = np.zeros(len(first), dtype=int)
    simulated = monte_carlo(model, history, money, next_failure, first, 40, count, rng)
    result = solve_tree(life_cycle(model, history, money), 100)
    assert result.tree_cost[0] == pytest.approx(simulated, rel=0.02)
    assert result.wait_cost[0] > 1.1 * result.tree_cost[0]


@pytest.mark.parametrize("seed", range(3))
def test_life_cycle_equals_monte_carlo_for_leyp(seed):
    rng = np.random.default_rng(seed)
    alpha, shape, rate = rng.uniform(0.5, 1.5), rng.uniform(1, 1.4), rng.uniform(0.02, 0.03)
    model = Leyp(alpha, shape, rate)
    history, money = history_of(ONE_PIPE, [40], 15, [0], [4]), tree_costs(100, 40, 0.07)

    def next_failure(age, count, rng):
        return next_leyp_age(age, count, alpha, shape, rate**shape, rng)

    # Keep the lives that show one failure in the records, whatever they hid before.
    lives = 150_000
    pipe, at = leyp_failures(np.full(lives, 40), alpha, shape, np.full(lives, rate**shape), rng)
    count = np.bincount(pipe, minlength=lives)[np.bincount(pipe[at > 25], minlength=lives) == 1]
    first = next_failure(np.full(len(count), 40.0), count, rng)
    simulated = monte_carlo(model, history, money, next_failure, first, 40, count, rng)
    result = solve_tree(life_cycle(model, history, money), 100)
    assert result.tree_cost[0] == pytest.approx(simulated, rel=0.02)
    assert result.wait_cost[0] > 1.1 * result.tree_cost[0]


@pytest.fixture(scope="module")
def many():
    rng = np.random.default_rng(5)
    pipes = random_pipes(300, rng)
    history = history_of(
        pipes, rng.uniform(25, 90, 300), 20, rng.integers(0, 300, 400), rng.uniform(0, 20, 400)
    )
    model = Leyp(1.2, 1.3, 0.002, {Term.parse("log(length)"): 0.6})
    return life_cycle(model, history, tree_costs(pipes["length"].to_numpy() * 300, 9000, 0.03))


def test_doubling_the_settled_horizon_changes_no_decision(many):
    result, unsettled = solve_settled(many, 10)
    assert 0 < result.renew_now.sum() < 300
    assert not unsettled
    assert (solve_tree(many, 2 * result.horizon).renew_now == result.renew_now).all()


def test_a_close_call_alone_gets_a_longer_horizon(many):
    """Three hundred copies of one pipe, at prices either side of where its decision turns."""
    pipe = np.argmax(solve_tree(many, 78).renew_now)

    def priced(prices):
        copies = many.take(np.full(len(prices), pipe))
        return replace(copies, costs=replace(copies.costs, renewal=prices))

    prices = many.costs.renewal[pipe] * np.geomspace(1, 30, 60)
    turn = np.argmin(solve_tree(priced(prices), 20).renew_now)
    tree = priced(np.linspace(prices[turn - 3], prices[turn + 2], 300))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(horizons, "_LONGEST_FIRST_TRY", 10)
        result, _ = solve_settled(tree, 1)
    assert 0 < np.mean(result.horizons > result.horizon) < 0.5
    assert (solve_tree(tree, 20).renew_now == result.renew_now)[result.horizons <= 20].all()


def test_a_pipes_result_does_not_depend_on_the_others(many):
    some = np.array([250, 3, 77])
    together, alone = solve_tree(many, 40), solve_tree(many.take(some), 40)
    assert alone.tree_cost == pytest.approx(together.tree_cost[some], rel=1e-12)
