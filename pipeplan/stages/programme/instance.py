"""All that the solver is told of a case."""

from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats
from optim.model.actions import Action
from optim.model.expectations import Expectations
from optim.model.financing import Financing, ledger
from optim.model.objective import Objective
from optim.model.problem import Problem
from optim.model.rules.budget import Budget
from optim.model.rules.rule import Rule
from optim.model.rules.water_price import Tariff
from optim.model.solution import Solution
from pipeplan.objectives.aim import PipeFigures
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.programme import money
from pipeplan.stages.programme.pipe_figures import pipe_figures
from pipeplan.stages.programme.replan import LastRound, read_last_round
from pipeplan.stages.programme.rules import FAMILIES
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector
from pipeplan.stages.worksites import Worksites


@dataclass(frozen=True)
class Instance:
    """`pipe_ids` and `worksite_names` follow the problem's pipes and worksites."""

    settings: ProgrammeSettings
    problem: Problem
    objective: Objective
    financing: Financing
    works_rules: list[Rule]
    pipe_ids: np.ndarray
    worksite_names: np.ndarray
    last_round: LastRound
    remarks: Remarks
    pipe_figures: PipeFigures

    def with_problem(self, problem: Problem, *more: Rule) -> "Instance":
        """At other prices, and perhaps with `more` rules."""
        objective = self.settings.plan.aim.gains(problem, self.pipe_figures)
        rules = [*self.works_rules, *more]
        return replace(self, problem=problem, objective=objective, works_rules=rules)

    def with_expectations(self, expectations: Expectations) -> "Instance":
        """At other prices of later money."""
        actions = _actions(self.settings, expectations)
        return self.with_problem(replace(self.problem, expectations=expectations, actions=actions))

    def valued(self, plan: Solution) -> Solution:
        """The same works and loans, at this instance's prices."""
        return replace(plan, problem=self.problem)

    @property
    def rules(self) -> list[Rule]:
        return [self.budget_rule, *self.rules_besides_budget]

    @property
    def budget_rule(self) -> Budget:
        budget, _ = money.money_rules(self.settings, self.financing)
        return budget

    @property
    def rules_besides_budget(self) -> list[Rule]:
        _, others = money.money_rules(self.settings, self.financing)
        return [*others, *self.works_rules]

    @property
    def tariff(self) -> Tariff | None:
        return money.tariff_of(self.settings)

    @property
    def funds(self) -> Floats:
        """By year, the money for works before any loan or carry-over."""
        idle = Solution(self.problem, self.problem.empty_plan())
        return ledger(replace(self.financing, carry_over=False), idle).left


def build_instance(
    settings: ProgrammeSettings,
    inventory: Inventory,
    costs: PipeCosts,
    worksites: Worksites,
    expectations: Expectations,
    budget: money.AnnualBudget,
) -> Instance:
    select, index = Selector(inventory), settings.price_index
    financing = money.financing_of(settings, budget.by_year, costs, select)
    actions = _actions(settings, expectations)
    names = [action.name for action in actions]
    last_round = read_last_round(settings.replan, settings.years, inventory, names)
    problem = Problem(
        first_year=inventory.start_year,
        worksite=worksites.index,
        length=inventory.active["length"].to_numpy(),
        price=money.works_prices(settings, costs, select),
        setup=np.tile(settings.setup * index, (len(worksites.names), 1)),
        expectations=expectations,
        price_index=index,
        borrowing_cost=financing.loan.cost(
            settings.discount_rate, settings.finance.inflation, settings.years
        ),
        known_layout=worksites.layout(settings.worksites, inventory),
        actions=actions,
    )
    rules = [rule for family in FAMILIES for rule in family(settings, problem, select)]
    figures = pipe_figures(settings, inventory, costs)
    return Instance(
        settings=settings,
        problem=problem,
        objective=settings.plan.aim.gains(problem, figures),
        financing=financing,
        works_rules=[*rules, *last_round.rules],
        pipe_ids=inventory.active["id"].to_numpy(),
        worksite_names=worksites.names,
        last_round=last_round,
        remarks=budget.remarks + last_round.remarks + select.remarks,
        pipe_figures=figures,
    )


def _actions(settings: ProgrammeSettings, expectations: Expectations) -> tuple[Action, ...]:
    if settings.priced_actions is None or expectations.treated_cost is None:
        return ()
    costs, index = expectations.treated_cost.swapaxes(0, 1), settings.price_index
    return tuple(
        Action(
            name=one.section.name,
            suits=one.suits,
            price=np.outer(one.price, index),
            setup=one.setup * index,
            committed_cost=cost,
            failure_factor=np.full(len(cost), one.section.failure_factor),
            lasts=one.section.lasts,
            budget=budget,
            leakage_factor=one.section.leakage_factor,
            first_year=settings.priced_actions.years_left,
        )
        for one, cost, budget in zip(
            settings.priced_actions.offered, costs, settings.own_budgets, strict=True
        )
    )
