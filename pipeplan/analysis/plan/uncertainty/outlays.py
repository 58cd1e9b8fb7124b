"""What will be spent on works besides those that the programme names."""

from dataclasses import replace

import numpy as np

from optim.arrays import Bools, Floats, Ints
from optim.greedy.capacities import main_budget, net_prices
from optim.greedy.replanning import RenewalValue, ReplanningProblem, SteadySpend, replan
from optim.model.financing import ledger
from optim.model.problem import DEFERRED, Problem
from optim.model.rules.rule import Ceiling, Rule, allowed_by, ceilings_of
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
    names = [rule.name for rule in instance.rules_besides_budget if not _is_kept(rule, problem)]
    if not problem.layout.reopens and np.bincount(problem.worksite).max() > 1:
        names.append("one_opening")
    if study.capacity:
        names.append(PRESSURE_RULE)
    return list(dict.fromkeys(names))


def _is_kept(rule: Rule, problem: Problem) -> bool:
    """Whether the added works keep to it, or the dated works and loans meet it alone."""
    followed = rule.ceilings(problem) or np.isfinite(rule.greatest_change())
    return bool(followed or not rule.holds_back_works() or rule.only_sets_dates(problem))


def _needs_the_plan(rule: Rule, problem: Problem) -> bool:
    """Whether it bounds the programme as a whole in a way that taking works out may break."""
    if rule.ceilings(problem):  # it may have a floor too
        return bool(rule.violations(Solution(problem, problem.empty_plan())))
    return rule.has_rows(problem)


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
    problem = _replanning_problem(programme, held, pipes, tree)
    return held.spend + replan(worth, successors, programme.price_index, problem)


def _keeps_its_date(programme: Programme) -> Bools:
    """The first year's works, and those that a rule or roadworks have dated. Where cost is not the
    aim, or a rule binds the programme as a whole, all do, and only the money left is planned again.
    """
    instance, plan = programme.instance, programme.solution.plan
    problem = instance.problem
    by_cost = instance.settings.plan.aim.is_long_run_cost
    if not by_cost or any(_needs_the_plan(r, problem) for r in instance.rules_besides_budget):
        return plan != DEFERRED
    real = problem.price / problem.price_index
    kept = (plan == 0) | (real[np.arange(len(plan)), plan] < real.max(axis=1) * (1 - 1e-9))
    for rule in instance.rules:
        kept |= rule.required(problem)
    return kept


def _replanning_problem(
    programme: Programme, held: Solution, pipes: Ints, tree: Tree
) -> ReplanningProblem:
    """For these `pipes`, with what the works `held` to their dates leave."""
    instance = programme.instance
    problem, financing = instance.problem, instance.financing
    actions = range(len(problem.prices))
    allowed = np.array([allowed_by(instance.works_rules, problem, n)[pipes] for n in actions])
    allowed[..., 0] = False  # the programme is this year's plan
    funds = ledger(replace(financing, carry_over=False), held).left
    ceilings, steady = [main_budget(problem, financing, funds)], None
    for ceiling in ceilings_of(instance.rules, problem):
        ceilings.append(ceiling._replace(most=ceiling.most - ceiling.used_by(held)))
    if np.isfinite(change := min(rule.greatest_change() for rule in instance.rules)):
        steady, pays = (
            SteadySpend(change, held.budgeted_spend),
            problem.shares_budget[:, None, None],
        )
        ceilings.append(Ceiling(problem.prices * pays, problem.setups * pays, np.zeros_like(funds)))
    assert tree.prices
    return ReplanningProblem(
        worksite=problem.worksite[pipes],
        length=problem.length[pipes],
        price=net_prices(problem, financing)[:, pipes],
        setup=problem.setups,
        ceilings=[ceiling._replace(amounts=ceiling.amounts[:, pipes]) for ceiling in ceilings],
        whole_price=np.where(allowed, problem.prices[:, pipes], np.inf),
        scarcity=tree.prices.price[[0, *(one.budget_index for one in tree.costs.actions)]],
        steady=steady,
    )
