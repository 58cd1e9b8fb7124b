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
from optim.model.rules.fixed_works import FixedWorks
from optim.model.rules.rule import Rule
from optim.model.rules.water_price import Tariff
from optim.model.solution import Solution
from pipeplan.objectives.aim import PipeFigures
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.programme import money
from pipeplan.stages.programme.pipe_figures import pipe_figures
from pipeplan.stages.programme.round import commitments
from pipeplan.stages.programme.round.carried import carried_in
from pipeplan.stages.programme.round.last_round import COMMITTED, LastRound, read_last_round
from pipeplan.stages.programme.rules import FAMILIES
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector
from pipeplan.stages.worksites import Worksites


@dataclass(frozen=True)
class Instance:
    """`pipe_ids` and `worksite_names` follow the problem's pipes and worksites.

    given_way: a sentence on each rule that was eased for the committed works.
    easings: by name, how far a limit is eased for them in every year. They add up.
    """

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
    given_way: tuple[str, ...] = ()
    easings: tuple[tuple[str, float], ...] = ()

    def with_problem(self, problem: Problem, *more: Rule) -> "Instance":
        """At other prices, and perhaps with `more` rules."""
        objective = self.settings.plan.aim.gains(problem, self.pipe_figures)
        rules = [*self.works_rules, *more]
        changed = replace(self, problem=problem, objective=objective, works_rules=rules)
        return (
            changed if problem.price is self.problem.price else changed.with_room_for_commitments()
        )

    @property
    def committed(self) -> Solution:
        return commitments.committed_works(self.works_rules, self.problem)

    def with_room_for_commitments(self) -> "Instance":
        """With the budget raised, and the other rules eased, as far as committed works need."""
        if not len(self.last_round.committed.pipes):
            return self
        committed, financing = self.committed, self.financing
        rules, sentences = commitments.rules_giving_way(self.works_rules, committed)
        if not self.settings.seeks_least_budget:
            financing = commitments.with_overrun(financing, committed)
        given_way = (*self.given_way, *sentences)
        return replace(self, works_rules=rules, financing=financing, given_way=given_way)

    @property
    def round_alerts(self) -> list[str]:
        """What the last round forces on this one. It is read before anything else."""
        last = self.last_round
        overruns = commitments.overrun_alerts(self.financing, self.committed, last.jobs)
        eased = commitments.easing_alerts(self.rules, self.easings, last.jobs[last.committed.pipes])
        return [*overruns, *last.remarks.alerts, *self.given_way, *eased]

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
        rules = [*others, *self.works_rules]
        for name, amount in self.easings:
            rules = [
                limit.eased(amount) if rule.name == name and (limit := rule.as_limit()) else rule
                for rule in rules
            ]
        return rules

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
    last_round = read_last_round(settings, inventory)
    settings = replace(settings, past=last_round.past)
    carried = carried_in(
        settings, last_round.delivery if last_round.past else None, inventory.start_year
    )
    financing = replace(financing, savings=carried.savings, earlier_loans=carried.loans)
    if not (worksites.are_formed or settings.worksites.phasing):
        worksites = commitments.with_later_visits(
            worksites, last_round.committed, inventory.start_year
        )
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
    if last_round.past:
        committed = commitments.as_solution(last_round.committed, last_round.jobs, problem)
        rules.append(FixedWorks.of(committed, COMMITTED))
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
        remarks=budget.remarks + last_round.remarks + carried.remarks + select.remarks,
        pipe_figures=figures,
    ).with_room_for_commitments()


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
