"""Jobs, phases and actions against exhaustive search, with their meaning restated here."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

from optim.greedy import rankings as baselines
from optim.greedy.following import follow, ways_ahead
from optim.model.actions import Action
from optim.model.audit import audit
from optim.model.layout import Layout
from optim.model.objective import fewest_failures, least_cost
from optim.model.problem import Problem
from optim.model.rules.action_budget import ActionBudget
from optim.model.rules.dates import NoDigging, RenewWithin
from optim.model.rules.jobs import LeastJob, StreetMoratorium
from optim.model.rules.spend_change import SpendChange
from optim.model.solution import Solution
from optim.solver import schedule as scheduling
from optim.solver.reformulation import candidates, runs
from optim.solver.reformulation.formulation import NoPlanError
from optim.solver.schedule import schedule
from tests.problems import capped, random_problem, yearly_funds

KINDS = ["named", "unplaced", "phased", "phased and unplaced", "formed"]


@dataclass
class Tiny:
    """`due` is a pipe that must be renewed, and `barred` one that may not be dug in year 0."""

    problem: Problem
    kind: str
    ends: np.ndarray
    caps: np.ndarray
    street: np.ndarray
    min_job: float
    apart: int
    longest: float
    due: int | None
    barred: int | None
    change: float | None

    @property
    def rules(self):
        rules = [capped(self.problem, self.caps), LeastJob(self.min_job)]
        rules.append(StreetMoratorium(self.street, ("A", "B"), self.apart))
        for number, action in enumerate(self.problem.actions, start=1):
            rules += [] if action.budget is None else [ActionBudget(number, action.budget)]
        if self.due is not None:
            rules.append(RenewWithin(np.array([self.due]), 0, self.problem.years - 1))
        if self.barred is not None:
            rules.append(NoDigging(np.array([self.barred]), 0, 0))
        return rules + ([] if self.change is None else [SpendChange(self.change)])


def tiny(seed, kind, pipes=5, years=3, actions=0):
    rng = np.random.default_rng([seed, KINDS.index(kind), actions])
    problem = random_problem(rng, pipes, 2, years)
    ends = np.array([[rng.integers(max(pipe - 2, 0), pipe + 1), pipe + 1] for pipe in range(pipes)])
    ends[-1, 1] = rng.choice([0, pipes])
    longest = rng.uniform(150, 350)
    known = None if "unplaced" in kind else ends
    layout = Layout.of_worksites(problem.worksite, known, "phased" in kind)
    if kind == "formed":
        layout = Layout.of_network(ends, longest)
    offered = tuple(random_action(rng, problem) for _ in range(actions))

    def sometimes(value, otherwise=None, chance=0.4):
        return value if rng.random() < chance else otherwise

    return Tiny(
        replace(problem, known_layout=layout, actions=offered),
        kind,
        ends,
        caps=rng.uniform(60, 260, years),
        street=rng.integers(-1, 2, pipes),
        min_job=sometimes(rng.uniform(50, 150), 0, 0.6),
        apart=int(rng.integers(0, 4)),
        longest=longest,
        due=sometimes(0),
        barred=sometimes(1),
        change=None if kind == "formed" else sometimes(rng.uniform(30, 120), chance=0.25),
    )


def random_action(rng, problem):
    price, pipes = problem.price * rng.uniform(0.1, 0.6), problem.pipes
    return Action(
        name="lining",
        suits=rng.random(pipes) < 0.75,
        price=price,
        setup=np.full(problem.years, rng.uniform(0, 12)),
        committed_cost=problem.expectations.deferred_cost[:, None]
        - price * rng.uniform(0.6, 2, price.shape),
        failure_factor=rng.uniform(0.1, 0.7, pipes),
        lasts=int(rng.integers(1, 3)),
        budget=rng.uniform(10, 70, problem.years) if rng.random() < 0.5 else None,
    )


def every_total(case):
    """The cost and failures of each sound plan. A plan gives each pipe an (action, year)."""
    problem, known = case.problem, case.problem.expectations

    def pieces(pipes):
        graph = nx.Graph()
        graph.add_nodes_from(pipes)
        for one, two in combinations(pipes, 2):
            together = case.kind == "formed" or problem.worksite[one] == problem.worksite[two]
            if together and ("unplaced" in case.kind or {*case.ends[one]} & {*case.ends[two]}):
                graph.add_edge(one, two)
        return [list(piece) for piece in nx.connected_components(graph)]

    @cache
    def fewest_jobs(pipes):
        if case.kind != "formed" or not pipes:
            lengths = [problem.length[piece].sum() for piece in pieces(pipes)]
            return len(lengths) if all(one >= case.min_job for one in lengths) else np.inf
        counts = [np.inf]
        for size in range(len(pipes)):
            for others in combinations(pipes[1:], size):
                metres = problem.length[[pipes[0], *others]].sum()
                fits = case.min_job <= metres and (metres <= case.longest or not others)
                if fits and len(pieces((pipes[0], *others))) == 1:
                    counts.append(1 + fewest_jobs(tuple(p for p in pipes[1:] if p not in others)))
        return min(counts)

    def alone(pipe, work):
        """Its cost but for the works, its failures, and its price."""
        failures = list(known.failures[pipe])
        if work is None:
            return known.deferred_cost[pipe], sum(failures), 0
        number, year = work
        if number == 0:
            failures[year:] = known.new_failures[pipe, : problem.years - year]
            return known.committed_cost[pipe, year], sum(failures), problem.price[pipe, year]
        action = problem.actions[number - 1]
        for later in range(year, min(year + action.lasts, problem.years)):
            failures[later] *= action.failure_factor[pipe]
        return action.committed_cost[pipe, year], sum(failures), action.price[pipe, year]

    def may(pipe, work):
        if work is None or (pipe == case.barred and work[1] == 0):
            return work is None and pipe != case.due
        return work[0] == 0 or (problem.actions[work[0] - 1].suits[pipe] and pipe != case.due)

    works = [None, *product(range(1 + len(problem.actions)), range(problem.years))]
    choices = [{w: alone(p, w) for w in works if may(p, w)} for p in range(problem.pipes)]
    setups = [problem.setup[0], *(action.setup for action in problem.actions)]
    own = {n: one.budget for n, one in enumerate(problem.actions, 1) if one.budget is not None}
    totals = {}
    for plan in product(*choices):
        done = [(pipe, work[1]) for pipe, work in enumerate(plan) if work]
        if any(
            (case.street[one] == case.street[two] >= 0 and abs(year - other) < case.apart)
            or (case.kind in KINDS[:2] and problem.worksite[one] == problem.worksite[two])
            for (one, year), (two, other) in combinations(done, 2)
            if year != other
        ):
            continue
        spend = np.zeros((len(setups), problem.years))
        for work in set(plan) - {None}:
            pipes = tuple(pipe for pipe, its in enumerate(plan) if its == work)
            count = fewest_jobs(pipes)
            spend[work] = sum(choices[pipe][work][2] for pipe in pipes)
            spend[work] += count * setups[work[0]][work[1]] if count < np.inf else 1e9
        main = sum(row for number, row in enumerate(spend) if number not in own)
        within = (main <= case.caps).all() and all((spend[n] <= own[n]).all() for n in own)
        if within and abs(np.diff(main)).max() <= (case.change or np.inf):
            cost, failures, _ = np.sum([choices[p][work] for p, work in enumerate(plan)], axis=0)
            totals[plan] = cost + spend.sum(axis=0) @ known.discount, failures
    return totals


def as_plan(solution):
    works = zip(solution.action.tolist(), solution.plan.tolist(), strict=True)
    return tuple(work if work[1] >= 0 else None for work in works)


def holds_to_exhaustive_search(case, seed, monkeypatch):
    monkeypatch.setattr(scheduling, "_FIRST_CORE", [2, 1000][seed // 2 % 2])
    monkeypatch.setattr(candidates, "_MOST_VISITS", [100, 100, 2][seed % 3])
    totals, figure = every_total(case), seed % 2
    objective = [least_cost, fewest_failures][figure](case.problem)
    if not totals:
        with pytest.raises(NoPlanError) as raised:
            schedule(case.problem, objective, case.rules, gap=0)
        assert raised.value.proven
        return
    result = schedule(case.problem, objective, case.rules, gap=0)
    best, solution = min(total[figure] for total in totals.values()), result.solution
    assert totals[as_plan(solution)][figure] == pytest.approx(best)
    assert [solution.expected_cost, solution.expected_failures][figure] == pytest.approx(best)
    assert result.within(0)
    assert result.cover is None


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_jobs_equal_exhaustive_search(kind, seed, monkeypatch):
    holds_to_exhaustive_search(tiny(seed, kind), seed, monkeypatch)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_actions_equal_exhaustive_search(kind, seed, monkeypatch):
    case = tiny(seed, kind, pipes=4, years=2, actions=1 + seed // 4 % 2)
    holds_to_exhaustive_search(case, seed, monkeypatch)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", KINDS[:4])
def test_the_audit_passes_just_the_plans_that_meet_the_rules(kind, seed):
    case = tiny(seed, kind, pipes=3, years=2, actions=1)
    sound = every_total(case)
    for works in product([(0, -1), *product(range(2), range(2))], repeat=3):
        action, plan = np.array(works).T
        solution = Solution(case.problem, plan, actions=action)
        assert (not audit(solution, case.rules)) == (as_plan(solution) in sound)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", KINDS)
def test_rules_of_thumb_keep_to_the_rules_on_jobs(kind, seed):
    case = replace(tiny(seed, kind, pipes=40, years=5), due=None, change=None, min_job=110)
    problem, caps = case.problem, case.caps * 2
    case = replace(case, caps=caps)
    for ranking in (
        baselines.highest_first(problem, np.random.default_rng(seed).random(40)),
        baselines.best_benefit_per_cost(
            problem, fewest_failures(problem), yearly_funds(problem, caps)
        ),
    ):
        ahead = ways_ahead(problem, ranking, yearly_funds(problem, caps), case.rules)
        for solution in (follow(problem, ranking, yearly_funds(problem, caps), case.rules), *ahead):
            assert solution.jobs > 0
            assert audit(solution, case.rules) == []


def test_a_ranked_pipe_too_short_for_a_job_takes_in_the_next_in_rank():
    case = tiny(0, "formed", pipes=3, years=2)
    problem = replace(
        case.problem,
        length=np.full(3, 60.0),
        known_layout=Layout.of_network(np.array([[0, 1], [1, 2], [2, 3]]), 130),
    )
    ranking = baselines.highest_first(problem, np.array([1.0, 3, 2]))
    assert follow(
        problem, ranking, yearly_funds(problem, np.full(2, 1e6)), [LeastJob(100)]
    ).plan.tolist() == [-1, 0, 0]


def test_the_cover_names_what_a_search_of_too_many_runs_left_out(monkeypatch):
    """A star of four arms, each of two pipes. Runs along a line go straight through its centre."""
    ends = np.array([[0, 1], [0, 2], [0, 3], [0, 4], [1, 5], [2, 6], [3, 7], [4, 8]])
    problem = random_problem(np.random.default_rng(0), pipes=8, worksites=1, years=1)
    problem = replace(problem, length=np.full(8, 50.0), known_layout=Layout.of_network(ends, 1e4))
    every = np.ones(8, bool)
    listing = runs.Runs(problem.layout, problem.length, every, every, 0, problem.length)
    none = runs.as_rows(np.empty((0, 1), int), 8)
    connected = {
        run
        for size in range(1, 9)
        for run in combinations(range(8), size)
        if nx.is_connected(nx.Graph(ends[list(run)].tolist()))
    }

    def listed():
        found, cover = listing.listed(none)
        return {tuple(np.flatnonzero(row)) for row in found.toarray()}, cover

    assert listed() == (connected, None)
    monkeypatch.setattr(runs, "_MOST_SHAPES", 20)
    monkeypatch.setattr(runs, "_ALWAYS_LISTED", 0)
    found, cover = listed()
    assert (cover.any_shape, cover.along_line) == (2, None)
    lines = {(0, 1, 4), (0, 1, 5), (0, 1, 4, 5), (2, 3, 6), (2, 3, 7), (2, 3, 6, 7)}
    assert found == {run for run in connected if len(run) <= 2} | lines
