"""All that the solver is told of a case."""

from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats
from optim.programme.financing import Financing, ledger
from optim.programme.objective import Objective, fewest_failures, least_cost, least_harm
from optim.programme.problem import Expectations, Outcome, Problem
from optim.programme.rules.rule import Rule
from pipeplan.case import Case
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.programme import money
from pipeplan.stages.programme.replan import LastRound, read_last_round
from pipeplan.stages.programme.terms import Selector
from pipeplan.stages.programme.works import date_rules, volume_rules
from pipeplan.stages.worksites import Worksites


@dataclass(frozen=True)
class Instance:
    """`worksite_names` follows the problem's worksites, in which each phase is one."""

    case: Case
    problem: Problem
    objective: Objective
    financing: Financing
    works_rules: list[Rule]
    worksite_names: np.ndarray
    last_round: LastRound
    remarks: Remarks

    @property
    def rules(self) -> list[Rule]:
        """The budget comes first."""
        budget, others = money.money_rules(self.case, self.financing)
        return [budget, *others, *self.works_rules]

    @property
    def funds(self) -> Floats:
        """By year, the money for works before any loan or carry-over."""
        idle = Outcome(self.problem, self.problem.empty_plan())
        return ledger(replace(self.financing, carry_over=False), idle).left


def build_instance(
    case: Case,
    inventory: Inventory,
    costs: PipeCosts,
    worksites: Worksites,
    expectations: Expectations,
    budget: Floats,
) -> Instance:
    select, index = Selector(case, inventory), money.price_index(case)
    financing = money.financing_of(case, budget, costs, select)
    last_round = read_last_round(case, inventory)
    problem = Problem(
        first_year=inventory.start_year,
        worksite=worksites.index,
        length=inventory.active["length"].to_numpy(),
        price=money.works_prices(case, costs, select),
        setup=np.tile(case.costs.worksite * index, (len(worksites.names), 1)),
        expectations=expectations,
        price_index=index,
        borrowing_cost=financing.loan.cost(case.discount_rate, case.finance.inflation, case.years),
    )
    rules = [*date_rules(case, select), *volume_rules(case, problem, select), *last_round.rules]
    return Instance(
        case=case,
        problem=problem,
        objective=_objective(case, problem, costs),
        financing=financing,
        works_rules=rules,
        worksite_names=worksites.names,
        last_round=last_round,
        remarks=last_round.remarks + Remarks.of(select.notes),
    )


def _objective(case: Case, problem: Problem, costs: PipeCosts) -> Objective:
    if case.plan.objective == "unserved":
        if costs.unserved_m3 is None:
            raise case.error('plan.objective = "unserved" needs a network. Set network.file.')
        return least_harm(problem, costs.unserved_m3)
    return least_cost(problem) if case.plan.objective == "cost" else fewest_failures(problem)
