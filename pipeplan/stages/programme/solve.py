"""From the stages before to a solved, audited programme."""

from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats
from optim.programme.audit import audit
from optim.programme.financing import Ledger, ledger
from optim.programme.problem import Outcome
from optim.programme.rules.rule import rounded_up
from optim.solver.formulation import NoPlanError
from optim.solver.schedule import Schedule, schedule
from optim.solver.slack import ease_least
from pipeplan.case import Case
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.programme import money
from pipeplan.stages.programme.baselines import Baselines
from pipeplan.stages.programme.impossible import impossible
from pipeplan.stages.programme.instance import Instance, build_instance
from pipeplan.stages.programme.notes import plan_notes
from pipeplan.stages.programme.phasing import phased
from pipeplan.stages.programme.terms import by_year
from pipeplan.stages.trees import Trees
from pipeplan.stages.worksites import Worksites
from survival.arrays import years_between


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven. Short of it, it is "time_limit",
    "interrupted", or "feasible" after the brief search that a least budget leaves room for.
    """

    status: str
    instance: Instance
    schedule: Schedule
    baselines: dict[str, Outcome]
    ledger: Ledger
    remarks: Remarks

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


def check_programme(case: Case) -> None:
    """Fail on a bad budget before the long steps, not after."""
    annual = case.need(case.budget.annual, "budget.annual", "the money for one year's works")
    if not isinstance(annual, str):
        by_year(case, "budget.annual", annual)
    elif annual == "least" and case.worksites.phasing:
        raise case.error('worksites.phasing needs a known budget, not budget.annual = "least".')


def schedule_works(
    case: Case,
    inventory: Inventory,
    forecast: Forecast,
    costs: PipeCosts,
    worksites: Worksites,
    trees: Trees,
    progress: Progress,
) -> Programme:
    budget, remarks = _stated_budget(case, inventory, forecast, costs)
    instance = build_instance(case, inventory, costs, worksites, trees.expectations, budget)
    starts = []
    if case.budget.annual == "least":
        progress("Seeking the least budget", None)
        instance, start, note = _least_budget(instance, inventory)
        starts, remarks = [start], Remarks.of([note])

    progress("Scheduling works", None)
    age = years_between(inventory.active["laid"].to_numpy(), inventory.start)
    split = phased(instance) if case.worksites.phasing else None
    instances = [instance] if split is None else [instance, split]
    options = [Baselines(one, age, forecast.past_failures * 1.0) for one in instances]
    baselines, best = _best(options, starts, inventory, progress)
    instance, usual = baselines.instance, baselines.followed
    if not best.interrupted:
        progress("Applying the rules of thumb", None)
        try:
            usual = baselines.compliant(best.outcome)
        except KeyboardInterrupt:
            best = replace(best, interrupted=True)
    if unsound := [name for name, other in usual.items() if audit(other, instance.rules)]:
        usual = {name: other for name, other in usual.items() if name not in unsound}
        remarks += Remarks.of(
            [f"Ctrl-C came before {', '.join(unsound)} could be fitted to the rules."]
        )
    winner = max([best.outcome, *usual.values()], key=instance.objective.benefit)
    benefit = instance.objective.benefit(winner)
    best = replace(best, outcome=winner, benefit=benefit, bound=max(best.bound, benefit))

    stopped = "feasible" if case.budget.annual == "least" else "time_limit"
    status = "optimal" if best.within(case.plan.gap) else stopped
    status = "interrupted" if best.interrupted else status
    books = ledger(instance.financing, winner)
    remarks += instance.remarks + Remarks.of(
        plan_notes(status, instance, best, trees.result.renew_now)
    )
    return Programme(status, instance, best, usual, books, remarks)


def _stated_budget(
    case: Case, inventory: Inventory, forecast: Forecast, costs: PipeCosts
) -> tuple[Floats, Remarks]:
    annual = case.budget.annual
    if annual == "outlook":
        from pipeplan.stages.outlook import level_budget

        level, remarks = level_budget(case, inventory, forecast, costs)
        return level * money.price_index(case), remarks
    return by_year(case, "budget.annual", 0 if annual in ("least", None) else annual), Remarks()


def _least_budget(instance: Instance, inventory: Inventory) -> tuple[Instance, Outcome, str]:
    budget, others = money.money_rules(instance.case, instance.financing)
    others += instance.works_rules
    plan = instance.case.plan
    try:
        least = ease_least(instance.problem, [budget, *others], budget, plan.gap, plan.time_limit)
    except NoPlanError as error:
        raise impossible(instance, others, inventory.active["id"], error) from None
    level = rounded_up(least.outcome.slack)
    note = (
        f"The least level budget found to meet the rules is {level:,.0f} a year. None below "
        f"{np.floor(abs(least.bound)):,.0f} can."
    )
    instance = replace(instance, financing=budget.eased(level).financing)
    return instance, replace(least.outcome, slack=0), note


def _best(
    options: list[Baselines], starts: list[Outcome], inventory: Inventory, progress: Progress
) -> tuple[Baselines, Schedule]:
    """Phases are kept only if they do better than whole worksites."""

    def report(so_far: Schedule) -> None:
        progress(f"Scheduling works (gap {so_far.gap:.1%})", None)

    solved, cause = [], NoPlanError()
    for option in options:
        instance, plan = option.instance, option.instance.case.plan
        limits, tries = (plan.gap, plan.time_limit), [*starts, *option.followed.values()]
        cores = 1 if instance.case.budget.annual == "least" else None
        try:
            found = schedule(
                instance.problem, instance.objective, instance.rules, *limits, tries, report, cores
            )
        except NoPlanError as error:
            cause = error
            continue
        solved.append((option, found))
        if found.interrupted:
            break
    if not solved:
        progress("Seeking the rules that conflict", None)
        raise impossible(instance, instance.rules, inventory.active["id"], cause)
    option, best = max(solved, key=lambda pair: pair[1].benefit)
    bound = max(found.bound for _, found in solved)
    return option, replace(best, bound=bound, interrupted=solved[-1][1].interrupted)
