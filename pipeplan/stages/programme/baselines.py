"""The usual rules of thumb, held to the same money and rules as the plan."""

from dataclasses import replace

import numpy as np

from optim import baselines
from optim.arrays import Floats
from optim.audit import audit
from optim.baselines import Ranking
from optim.financing import NO_LOAN, ledger
from optim.formulation import NoPlanError
from optim.objective import Objective, least_spend
from optim.problem import Outcome
from optim.rules.rule import allowed_by
from optim.schedule import schedule
from pipeplan.stages.programme.brief import Brief

_GAP = 0.03
_CORES = 3


def rankings(brief: Brief, age: Floats, past_failures: Floats) -> dict[str, Ranking]:
    problem, financing = brief.problem, brief.financing
    most = np.cumsum(financing.budget) if financing.carry_over else financing.budget
    return {
        "oldest_first": baselines.highest_first(problem, age),
        "most_past_failures": baselines.highest_first(problem, past_failures),
        "best_benefit_per_cost": baselines.best_benefit_per_cost(problem, brief.objective, most),
    }


def followed(brief: Brief, ranking: Ranking) -> Outcome:
    """Going down the ranking with each year's money. It may break the rules that ask for more."""
    problem = brief.problem
    idle = Outcome(problem, problem.empty_plan())
    funds = ledger(replace(brief.financing, carry_over=False), idle).left
    allowed = allowed_by(brief.rules, problem)
    plan = baselines.follow(problem, ranking, funds, allowed, brief.financing.carry_over)
    return Outcome(problem, plan)


def compliant(
    brief: Brief, ranked: dict[str, Ranking], first_tries: dict[str, Outcome], plan: Outcome
) -> dict[str, Outcome]:
    """Each baseline made to meet the rules, time allowing. Rankings get the plan's own loans."""
    problem, financing = brief.problem, brief.financing
    lent = brief
    if plan.borrowed.any():
        flows = plan.borrowed - ledger(financing, plan).annuities[: problem.years]
        as_grants = replace(financing, loan=NO_LOAN, grants=financing.grants + flows)
        lent = replace(brief, financing=as_grants)

    idle = Outcome(problem, problem.empty_plan())
    if audit(idle, brief.rules):
        idle = _nearest(brief, least_spend(problem), idle)
    results = {"do_nothing": idle}
    for name, ranking in ranked.items():
        outcome = first_tries[name] if lent is brief else followed(lent, ranking)
        if audit(outcome, lent.rules):
            funds = float(financing.budget.sum())
            preference = baselines.preference(problem, ranking, brief.objective, funds)
            outcome = _nearest(lent, preference, outcome)
        results[name] = replace(outcome, loans=plan.loans)
    return results


def _nearest(brief: Brief, objective: Objective, otherwise: Outcome) -> Outcome:
    seconds = brief.case.plan.time_limit / 4
    try:
        best = schedule(brief.problem, objective, brief.rules, _GAP, seconds, cores=_CORES)
    except NoPlanError:
        return otherwise
    if best.interrupted:
        raise KeyboardInterrupt
    return best.outcome
