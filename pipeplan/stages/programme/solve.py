"""From the stages before to a solved, audited programme."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from optim.arrays import Floats
from optim.programme.audit import audit
from optim.programme.financing import Ledger, ledger
from optim.programme.problem import Outcome
from optim.programme.rules.rule import rounded_up
from optim.solver.formulation import NoPlanError
from optim.solver.schedule import Schedule, schedule
from optim.solver.slack import ease_least
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.progress import Progress, silent
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.budget_prices import PricedBudget, price_budget
from pipeplan.stages.capacity.model import PressureModel
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.programme import money
from pipeplan.stages.programme.baselines import Baselines
from pipeplan.stages.programme.infeasible import infeasible
from pipeplan.stages.programme.instance import Instance, build_instance
from pipeplan.stages.programme.notes import plan_notes
from pipeplan.stages.programme.pressure import HeldPressure, hold_pressure
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector
from pipeplan.stages.trees import Trees
from pipeplan.stages.worksites import Worksites
from survival.arrays import years_between

_CAUTION = 0.95
OnPlan = Callable[[Schedule], object]


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven. Short of it, it is "time_limit",
    "interrupted", or "feasible" after a brief search: for a least budget, or under a moratorium.
    """

    status: str
    instance: Instance
    schedule: Schedule
    baselines: dict[str, Outcome]
    ledger: Ledger
    remarks: Remarks
    baseline_rules: Baselines
    priced_budget: PricedBudget
    pressure: HeldPressure | None

    @cached_property
    def at_equal_spend(self) -> dict[str, Outcome]:
        """The baselines at the plan's own spend. Ctrl-C keeps those that need no search."""
        if self.status != "interrupted":
            with suppress(KeyboardInterrupt):
                return self.baseline_rules.at_equal_spend(self.outcome)
        return self.baseline_rules.at_equal_spend(self.outcome, search=False)

    @cached_property
    def rivals(self) -> dict[str, Outcome]:
        """The same, less any ranking that gave up picks of its own to end on the plan itself."""
        found, plan = self.at_equal_spend, self.outcome
        same = {name for name, rival in found.items() if np.array_equal(rival.plan, plan.plan)}
        if same := same - {"do_nothing"}:
            same -= self.baseline_rules.contained_in(plan)
        return {name: rival for name, rival in found.items() if name not in same}

    @property
    def outcome(self) -> Outcome:
        return self.schedule.outcome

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
    instance = build(priced.expectations, by_year)
    starts = [replace(start, problem=instance.problem) for start in starts]

    progress(tr("Scheduling works"), None)
    age = years_between(inventory.active["laid"].to_numpy(), inventory.start)
    baselines, pressure = Baselines(instance, age, forecast.past_failures * 1.0), None
    best = _best(baselines, starts, inventory, progress, None if capacity else on_plan)
    if capacity:
        instance, best, pressure = hold_pressure(
            capacity,
            instance,
            best,
            lambda sized: _best(replace(baselines, instance=sized), [], inventory, progress),
            progress,
        )
        baselines = replace(baselines, instance=instance)
    rivals: dict[str, Outcome] = {}
    if compared and not best.interrupted:
        progress(tr("Applying the rules of thumb"), None)
        try:
            rivals = baselines.compliant(best.outcome)
        except KeyboardInterrupt:
            best = replace(best, interrupted=True)
    if compared and best.interrupted:
        rivals = baselines.followed
    if unsound := [name for name, other in rivals.items() if audit(other, instance.rules)]:
        rivals = {name: other for name, other in rivals.items() if name not in unsound}
        remarks += Remarks.of(
            [
                tr(
                    "The run was stopped before these rules of thumb could be made to meet the "
                    "case's rules: {names}.",
                    names=", ".join(unsound),
                )
            ]
        )
    others = () if capacity else rivals.values()  # whose pressure is not checked
    winner = max([best.outcome, *others], key=instance.objective.benefit)
    benefit = instance.objective.benefit(winner)
    best = replace(best, outcome=winner, benefit=benefit, bound=max(best.bound, benefit))
    best, books = _with_backlog(best, settings), ledger(instance.financing, winner)

    is_brief = settings.seeks_least_budget or settings.searches_briefly
    stopped = "feasible" if is_brief else "time_limit"
    status = "optimal" if best.within(settings.plan.gap) else stopped
    status = "interrupted" if best.interrupted else status
    remarks += (
        priced.remarks
        + instance.remarks
        + Remarks.of(plan_notes(status, instance, best, trees.result.renew_now))
    )
    return Programme(status, instance, best, rivals, books, remarks, baselines, priced, pressure)


def _backlog_cleared(rivals: Baselines) -> float:
    """A cautious guess at what `_with_backlog` will add, from the best rule of thumb."""
    instance = rivals.instance
    later = instance.problem.expectations.later
    if later is None or instance.settings.plan.objective != "cost":
        return 0.0
    idle, best = (
        later.rationed(outcome.legacy).excess
        for outcome in (
            rivals.plain["do_nothing"],
            max(rivals.plain.values(), key=instance.objective.benefit),
        )
    )
    return _CAUTION * (idle - best)


def _with_backlog(best: Schedule, settings: ProgrammeSettings) -> Schedule:
    """The solver takes the prices of later money as fixed. But deferring everything leaves a
    backlog that costs more than they say, which adds alike to each benefit and to the bound.
    """
    outcome = best.outcome
    if (later := outcome.problem.expectations.later) is None:
        return best
    later.choose(outcome.legacy)
    if settings.plan.objective != "cost":
        return best
    benefit = outcome.problem.deferral_cost - outcome.expected_cost
    return replace(best, benefit=benefit, bound=benefit + (best.bound - best.benefit))


def _least_budget(instance: Instance, inventory: Inventory) -> tuple[Instance, Outcome, str]:
    budget, others = money.money_rules(instance.settings, instance.financing)
    others += instance.works_rules
    plan = instance.settings.plan
    try:
        least = ease_least(
            instance.problem, [budget, *others], budget, gap=plan.gap, time_limit=plan.time_limit
        )
    except NoPlanError as error:
        raise infeasible(instance, others, inventory.active["id"], error) from None
    level = rounded_up(least.outcome.slack)
    note = tr(
        "The least level budget found to meet the rules is {level:,.0f} a year. None below "
        "{bound:,.0f} can.",
        level=level,
        bound=np.floor(abs(least.bound)),
    )
    instance = replace(instance, financing=budget.eased(level).financing)
    return instance, replace(least.outcome, slack=0), note


def _best(
    baselines: Baselines,
    starts: list[Outcome],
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
            time_limit=settings.plan.time_limit,
            starts=[*starts, *baselines.plain.values()],
            progress=report,
            most_cores=1 if settings.seeks_least_budget else None,
            brief=settings.searches_briefly,
            base=_backlog_cleared(baselines),
        )
    except NoPlanError as error:
        progress(tr("Seeking the rules that conflict"), None)
        raise infeasible(instance, instance.rules, inventory.active["id"], error) from None
