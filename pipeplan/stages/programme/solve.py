"""From the stages before to a solved, audited programme."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from optim.arrays import Floats
from optim.model.expectations import Expectations
from optim.model.financing import Ledger, ledger
from optim.model.rules.rule import rounded_up
from optim.model.solution import Solution
from optim.solver.reformulation.formulation import NoPlanError
from optim.solver.schedule import Schedule, schedule
from optim.solver.slack import ease_least
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.progress import Progress, silent
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.budget_prices import PricedBudget, price_budget, repriced
from pipeplan.stages.capacity.model import PressureModel
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.programme import money
from pipeplan.stages.programme.baselines import Baselines, Comparison
from pipeplan.stages.programme.infeasible import infeasible
from pipeplan.stages.programme.instance import Instance, build_instance
from pipeplan.stages.programme.notes import plan_notes
from pipeplan.stages.programme.pressure import HeldPressure, hold_pressure
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector
from pipeplan.stages.trees import Trees
from pipeplan.stages.worksites import Worksites
from survival.arrays import years_between

_MOST_PRICINGS = 8
OnPlan = Callable[[Schedule], object]


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven. Short of it, it is "time_limit",
    "interrupted", or "feasible" after a brief search: for a least budget, or under a moratorium.
    """

    status: str
    instance: Instance
    schedule: Schedule
    comparison: Comparison
    ledger: Ledger
    remarks: Remarks
    baseline_rules: Baselines
    priced_budget: PricedBudget
    pressure: HeldPressure | None

    @property
    def baselines(self) -> dict[str, Solution]:
        return self.comparison.whole_budget

    @property
    def at_equal_spend(self) -> dict[str, Solution]:
        return self.comparison.at_equal_spend

    @property
    def compared_baselines(self) -> dict[str, Solution]:
        """At equal spend, less any ranking that gave up its own picks to end on the plan itself."""
        copies = self.comparison.copies
        return {name: one for name, one in self.at_equal_spend.items() if name not in copies}

    @property
    def solution(self) -> Solution:
        return self.schedule.solution

    @property
    def budget(self) -> Floats:
        return self.instance.financing.budget

    @property
    def budget_value(self) -> Floats:
        """By year: the benefit that one more unit of budget buys at the margin."""
        return self.schedule.prices[: len(self.budget)]

    @property
    def headroom(self) -> Floats:
        """By year: money left at its end, after expected repairs where they share the budget."""
        return self.ledger.left

    @property
    def price_index(self) -> Floats:
        return self.instance.problem.price_index


@dataclass(frozen=True)
class AnnualBudget:
    """By year, in that year's money; 0 where the least budget is to be sought."""

    by_year: Floats
    remarks: Remarks


def schedule_works(
    settings: ProgrammeSettings,
    budget: AnnualBudget,
    inventory: Inventory,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    trees: Trees,
    capacity: PressureModel | None,
    *,
    progress: Progress = silent,
    on_plan: OnPlan | None = None,
    compared: bool = True,
) -> Programme:
    """`on_plan` gets the best plan so far, except where the pressure has yet to be checked.

    A programme that is not to be `compared` comes sooner, with no `baselines`.
    """
    build = partial(build_instance, settings, inventory, costs, worksites)
    by_year, remarks, starts = budget.by_year, budget.remarks, []
    if settings.seeks_least_budget and capacity:
        raise CaseError(
            tr('budget.annual = "least" cannot be sought under [capacity]. Give a figure.')
        )
    if settings.seeks_least_budget:
        progress(tr("Seeking the least budget"), None)
        instance, start, note = _least_budget(build(trees.expectations, by_year), inventory)
        by_year, starts, remarks = instance.financing.budget, [start], Remarks.of([note])

    progress(tr("Pricing the budget"), None)
    financing = money.financing_of(settings, by_year, costs, Selector(inventory))
    own = [budget for budget in settings.own_budgets if budget is not None]
    priced = price_budget(settings.budget.after, financing, own, settings.finance.inflation, trees)
    progress(tr("Scheduling works"), None)
    age = years_between(inventory.active["laid"].to_numpy(), inventory.start)

    def baselines_at(expectations: Expectations) -> Baselines:
        return Baselines(build(expectations, by_year), age, forecast.past_failures * 1.0)

    solve = partial(_best, inventory=inventory, progress=progress)
    priced, baselines, best = _at_settled_prices(
        priced, trees, baselines_at, starts, partial(solve, on_plan=None if capacity else on_plan)
    )
    instance, pressure = baselines.instance, None
    if capacity:
        instance, best, pressure = hold_pressure(
            capacity,
            instance,
            best,
            lambda sized: solve(replace(baselines, instance=sized), [], settings.plan.time_limit),
            progress,
        )
    baselines = replace(baselines, instance=instance, loans=best.solution.loans)
    comparison = Comparison({}, {}, {}, frozenset())
    if compared and not best.interrupted:
        progress(tr("Applying the rules of thumb"), None)
        try:
            comparison = baselines.against(best.solution)
        except KeyboardInterrupt:
            best = replace(best, interrupted=True)
    if compared and best.interrupted:
        comparison = baselines.against(best.solution, search=False)
        if missing := [name for name in baselines.plain if name not in comparison.whole_budget]:
            note = tr(
                "The run was stopped before these rules of thumb could be made to meet the "
                "case's rules: {names}.",
                names=", ".join(missing),
            )
            remarks += Remarks.of([note])
    is_brief = settings.seeks_least_budget or settings.searches_briefly
    stopped = "feasible" if is_brief else "time_limit"
    status = "optimal" if best.within(settings.plan.gap) else stopped
    status = "interrupted" if best.interrupted else status
    remarks += (
        priced.remarks
        + instance.remarks
        + Remarks.of(plan_notes(status, instance, best, trees.result.renew_now))
    )
    books = ledger(instance.financing, best.solution)
    return Programme(
        status, instance, best, comparison, books, remarks, baselines, priced, pressure
    )


def _at_settled_prices(
    priced: PricedBudget,
    trees: Trees,
    baselines_at: Callable[[Expectations], Baselines],
    starts: list[Solution],
    solve: Callable[[Baselines, list[Solution], float], Schedule],
) -> tuple[PricedBudget, Baselines, Schedule]:
    """Solve. While the prices of later money do not suit the plans found, price and solve again.

    The last solve is at the prices returned, so its proof is on the very cost that is reported.
    """
    baselines = baselines_at(priced.expectations)
    settings = baselines.instance.settings.plan
    deadline, found = time.monotonic() + settings.time_limit, list[Solution]()

    def valued(plans: list[Solution]) -> list[Solution]:
        return [replace(plan, problem=baselines.instance.problem) for plan in plans]

    best = solve(baselines, valued(starts), settings.time_limit)
    for _ in range(_MOST_PRICINGS):
        if best.interrupted or any(map(best.solution.leaves_the_same_as, found)):
            break
        found = [*valued(found), best.solution]
        if (better := repriced(priced, found, trees)) is None:
            break
        priced, baselines = better, baselines_at(better.expectations)
        if not settings.aim.is_long_run_cost:  # the prices change what a plan costs, not the plan
            return priced, baselines, replace(best, solution=valued(found)[-1])
        best = solve(baselines, valued(found), max(deadline - time.monotonic(), 0))
    return priced, baselines, best


def _least_budget(instance: Instance, inventory: Inventory) -> tuple[Instance, Solution, str]:
    budget, others = money.money_rules(instance.settings, instance.financing)
    others += instance.works_rules
    plan = instance.settings.plan
    try:
        least = ease_least(
            instance.problem, [budget, *others], budget, gap=plan.gap, time_limit=plan.time_limit
        )
    except NoPlanError as error:
        raise infeasible(instance, others, inventory.active["id"], error) from None
    level = rounded_up(least.solution.slack)
    note = tr(
        "The least level budget found to meet the rules is {level:,.0f} a year. None below "
        "{bound:,.0f} can.",
        level=level,
        bound=np.floor(abs(least.bound)),
    )
    instance = replace(instance, financing=budget.eased(level).financing)
    return instance, replace(least.solution, slack=0), note


def _best(
    baselines: Baselines,
    starts: list[Solution],
    seconds: float,
    *,
    inventory: Inventory,
    progress: Progress,
    on_plan: OnPlan | None = None,
) -> Schedule:
    def report(so_far: Schedule) -> None:
        progress(tr("Scheduling works (gap {gap:.1%})", gap=so_far.gap), None)
        if on_plan:
            on_plan(so_far)

    instance, settings = baselines.instance, baselines.instance.settings
    try:
        return schedule(
            instance.problem,
            instance.objective,
            instance.rules,
            gap=settings.plan.gap,
            time_limit=seconds,
            starts=[*starts, *baselines.plain.values()],
            progress=report,
            most_cores=1 if settings.seeks_least_budget else None,
            brief=settings.searches_briefly,
        )
    except NoPlanError as error:
        progress(tr("Seeking the rules that conflict"), None)
        raise infeasible(instance, instance.rules, inventory.active["id"], error) from None
