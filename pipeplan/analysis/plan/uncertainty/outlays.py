"""What will be spent on works besides those that the programme names."""

from dataclasses import replace

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.replanning import RenewalValue, ReplanningProblem, SteadySpend, replan
from optim.model.actions import RENEW
from optim.model.financing import ledger
from optim.model.problem import DEFERRED
from optim.model.rules.action_budget import ActionBudget
from optim.model.rules.budget import Budget
from optim.model.rules.dates import NoDigging, RenewWithin
from optim.model.rules.debt import DebtCeiling
from optim.model.rules.failure_ceiling import FailureCeiling
from optim.model.rules.jobs import LeastJob, StreetMoratorium
from optim.model.rules.length import LeastLength, MostLength
from optim.model.rules.rule import allowed_by
from optim.model.rules.spend_change import SpendChange
from optim.model.solution import Solution
from optim.simulation.draws import draw_failures
from optim.trees.tree import Tree
from pipeplan.analysis.plan.break_even import break_even
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.uncertainty.priced_trees import PricedTrees
from pipeplan.analysis.plan.uncertainty.watch_list import watch_list
from pipeplan.pipeline import Study
from pipeplan.stages.capacity.works import RULE as PRESSURE_RULE
from pipeplan.stages.programme import Programme

_QUANTILES = (0.05, 0.95)
_MOST_CELLS = 5_000_000  # years × actions × futures × pipes
_FEWEST_RUNS = 100
_KEPT_WHEN_REPLANNING = (
    *(Budget, ActionBudget, SpendChange, MostLength, RenewWithin, NoDigging),
    *(DebtCeiling, LeastLength, FailureCeiling),  # which the dated works and loans meet alone
)


def expected_outlays(study: Study) -> Findings:
    programme, trees = study.programme, PricedTrees(study)
    spend = replanned_spend(study, trees)
    low, high = np.quantile(spend, _QUANTILES, axis=0, method="inverted_cdf")
    least, most = np.quantile(spend.sum(axis=1), _QUANTILES, method="inverted_cdf")
    mean = np.where(np.ptp(spend, axis=0), spend.mean(axis=0), spend[0])
    after = programme.priced_budget.after
    return Findings(
        summary={
            "never_renew_cost": float(study.trees.for_programme.never_cost.sum()),
            "budget_after": after if np.isfinite(after) else "unlimited",
            "replanned_spend": float(mean.sum()),
            "replanned_spend_low": float(least),
            "replanned_spend_high": float(most),
            "replanned_rules_left_out": _rules_left_out(study, spend),
            **break_even(study, float(mean.sum())),
        },
        years={"replanned_spend": mean, "replanned_spend_low": low, "replanned_spend_high": high},
        tree_spend={"within_budget_spend": _within_budget_spend(study)},
        tables={"watch_list": watch_list(study, trees)},
    )


def _rules_left_out(study: Study, spend: Floats) -> list[str]:
    """The names of the case's rules that the works added in `replanned_spend` may break."""
    instance, problem = study.programme.instance, study.programme.solution.problem
    if np.allclose(spend, study.programme.solution.spend, rtol=1e-9):
        return []
    names = [rule.name for rule in instance.rules if not isinstance(rule, _KEPT_WHEN_REPLANNING)]
    if not problem.layout.reopens and np.bincount(problem.worksite).max() > 1:
        names.append("one_opening")
    if study.capacity:
        names.append(PRESSURE_RULE)
    return list(dict.fromkeys(names))


def _within_budget_spend(study: Study) -> Floats:
    """From the main budget, at the start year's prices. The horizon shows one of its many years."""
    solution, priced = study.programme.solution, study.programme.priced_budget
    spend = np.zeros(study.trees.for_programme.horizon + 1)
    spend[: study.case.years] = solution.budgeted_spend / study.programme.price_index
    if (later := priced.expectations.later) is not None:
        spend[later.years :] = later.spend(solution.terminal_state)[0]
        if not study.trees.tree.forces_renewal:
            spend[-1] = min(spend[-1], priced.after)
    return spend[: len(study.trees.result.renewal_spend)]


def replanned_spend(study: Study, trees: PricedTrees) -> Floats:
    """By (future, year), in each year's money."""
    programme, result, years = study.programme, study.trees.for_programme, study.case.years
    solution = programme.solution
    held = replace(solution, plan=np.where(_keeps_its_date(programme), solution.plan, DEFERRED))
    pipes = programme.priced_budget.candidate_pipes
    pipes = pipes[held.plan[pipes] == DEFERRED]
    if not len(pipes):
        return held.spend[None]
    actions = len(solution.problem.prices)
    most = max(_MOST_CELLS // (years * actions * len(pipes)), _FEWEST_RUNS)
    runs = min(study.case.analysis.simulations, most)
    tree, successors = trees.tree.take(pipes), result.new_pipe_cost[pipes]
    failures = draw_failures(tree.process, years, runs, np.random.default_rng(study.case.seed))
    worth = RenewalValue(trees.solved(pipes), failures, (years, runs, len(pipes)))
    market = _market(programme, held, pipes, tree)
    return held.spend + replan(worth, successors, programme.price_index, market)


def _keeps_its_date(programme: Programme) -> Bools:
    """The first year's works, and those that a rule or roadworks have dated. Where cost is not the
    aim, or a rule binds the programme as a whole, all do, and only the money left is planned again.
    """
    instance, plan = programme.instance, programme.solution.plan
    problem, simple = (
        instance.problem,
        RenewWithin | NoDigging | MostLength | ActionBudget | LeastJob | StreetMoratorium,
    )
    by_cost = instance.settings.plan.aim.is_long_run_cost
    if not by_cost or not all(isinstance(rule, simple) for rule in instance.rules[1:]):
        return plan != DEFERRED
    real = problem.price / problem.price_index
    kept = (plan == 0) | (real[np.arange(len(plan)), plan] < real.max(axis=1) * (1 - 1e-9))
    for rule in instance.rules:
        kept |= rule.required(problem)
    return kept


def _market(programme: Programme, held: Solution, pipes: Ints, tree: Tree) -> ReplanningProblem:
    instance = programme.instance
    problem, financing = instance.problem, instance.financing
    actions = range(len(problem.prices))
    allowed = np.array([allowed_by(instance.works_rules, problem, n)[pipes] for n in actions])
    allowed[..., 0] = False  # the programme is this year's plan
    funds = ledger(financing, held).left
    if financing.carry_over:
        funds = np.minimum.accumulate(funds[::-1])[::-1]
    metres, steady = np.full(problem.years, np.inf), None
    for rule in instance.rules:
        if isinstance(rule, MostLength):
            metres = np.minimum(metres, rule.metres - held.length_renewed)
        elif isinstance(rule, SpendChange):
            steady = SteadySpend(rule.most, held.budgeted_spend)
    own_price = problem.prices[:, pipes]
    own_price[RENEW] = (problem.price * (1 - financing.grant_share))[pipes]
    budget_indices = [
        funds if one.budget is None else one.budget - held.spend_on(number)
        for number, one in enumerate(problem.actions, start=1)
    ]
    assert tree.prices
    return ReplanningProblem(
        worksite=problem.worksite[pipes],
        length=problem.length[pipes],
        price=np.where(allowed, problem.prices[:, pipes], np.inf),
        own_price=own_price,
        setup=problem.setups[:, 0],
        scarcity=tree.prices.price[[0, *(one.budget_index for one in tree.costs.actions)]],
        budget_index=np.where(problem.shares_budget, 0, actions),
        funds=np.array([funds, *budget_indices]) * (1 + 1e-12),
        metres=metres,
        carry_over=financing.carry_over,
        steady=steady,
    )
