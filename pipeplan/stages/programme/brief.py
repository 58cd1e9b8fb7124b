"""All that the solver is told of a case."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from optim.financing import Financing
from optim.objective import Objective, fewest_failures, least_cost, least_harm
from optim.problem import DEFERRED, Problem, Prospects
from optim.rules.rule import Rule
from optim.worksites import phases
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
class Brief:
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


def write_brief(
    case: Case,
    inventory: Inventory,
    costs: PipeCosts,
    worksites: Worksites,
    prospects: Prospects,
    budget: Floats,
) -> Brief:
    select, index = Selector(case, inventory), money.price_index(case)
    financing = money.financing_of(case, budget, costs, select)
    last_round = read_last_round(case, inventory)
    problem = Problem(
        first_year=inventory.start_year,
        worksite=worksites.index,
        length=inventory.active["length"].to_numpy(),
        price=money.works_prices(case, costs, select),
        setup=np.tile(case.costs.worksite * index, (len(worksites.names), 1)),
        prospects=prospects,
        price_index=index,
        borrowing_cost=financing.loan.cost(case.discount_rate, case.finance.inflation, case.years),
    )
    rules = [*date_rules(case, select), *volume_rules(case, problem, select), *last_round.rules]
    names = worksites.names
    if case.worksites.phasing:
        phase = _phases(problem, _objective(case, problem, costs), financing, rules, last_round)
        problem, names = _split(problem, names, phase)
    return Brief(
        case=case,
        problem=problem,
        objective=_objective(case, problem, costs),
        financing=financing,
        works_rules=rules,
        worksite_names=names,
        last_round=last_round,
        remarks=last_round.remarks + Remarks.of(select.notes),
    )


def _objective(case: Case, problem: Problem, costs: PipeCosts) -> Objective:
    if case.plan.objective == "unserved":
        if costs.unserved_m3 is None:
            raise case.error('plan.objective = "unserved" needs a network. Set network.file.')
        return least_harm(problem, costs.unserved_m3)
    return least_cost(problem) if case.plan.objective == "cost" else fewest_failures(problem)


def _phases(
    problem: Problem, objective: Objective, financing: Financing, rules: list[Rule], last: LastRound
) -> Ints:
    """Phases fit the leanest year that can open a worksite. Committed ones stay as they were."""
    room = (financing.budget - problem.setup[0]) / problem.price_index
    price = (problem.price / problem.price_index).max(axis=1)
    urgency = objective.pipes.max(axis=1) / np.maximum(price, 1e-9)
    for rule in rules:
        urgency[rule.required(problem)] = np.inf
    phase = phases(problem.worksite, price, urgency, room[room > 0].min(initial=np.inf))
    held = (last.committed != DEFERRED) & (phase > 0)
    return np.where(held, last.committed - problem.years, phase)


def _split(problem: Problem, names: np.ndarray, phase: Ints) -> tuple[Problem, np.ndarray]:
    parts, worksite = np.unique(np.c_[problem.worksite, phase], axis=0, return_inverse=True)
    whole = pd.Series(parts[:, 0])
    number = whole.groupby(whole).cumcount() + 1
    labels = pd.Series(names[whole])
    labels = labels.mask(whole.duplicated(keep=False), labels + " phase " + number.astype(str))
    split = replace(problem, worksite=worksite.ravel(), setup=problem.setup[whole])
    return split, labels.to_numpy()
