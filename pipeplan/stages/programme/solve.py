"""From the stages before to a solved, audited programme."""

from dataclasses import dataclass, replace

import numpy as np

from optim.arrays import Floats
from optim.audit import audit
from optim.financing import Ledger, ledger
from optim.formulation import NoPlanError
from optim.problem import Outcome
from optim.relief import ease_least
from optim.rules.rule import rounded_up
from optim.schedule import Schedule, schedule
from pipeplan.case import Case
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.forecast import Forecast
from pipeplan.stages.programme import baselines, money
from pipeplan.stages.programme.brief import Brief, write_brief
from pipeplan.stages.programme.impossible import impossible
from pipeplan.stages.programme.terms import by_year
from pipeplan.stages.trees import Trees
from pipeplan.stages.worksites import Worksites
from survival.arrays import years_between

_MOSTLY_SPENT = 0.8


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven. Short of it, it is "time_limit",
    "interrupted", or "feasible" after the brief search that a least budget leaves room for.
    """

    status: str
    brief: Brief
    schedule: Schedule
    baselines: dict[str, Outcome]
    ledger: Ledger
    remarks: Remarks

    @property
    def outcome(self) -> Outcome:
        return self.schedule.outcome

    @property
    def budget(self) -> Floats:
        return self.brief.financing.budget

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
        return self.brief.problem.price_index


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
    brief = write_brief(case, inventory, costs, worksites, trees.prospects, budget)
    starts = []
    if case.budget.annual == "least":
        progress("Seeking the least budget", None)
        brief, start, note = _least_budget(brief, inventory)
        starts, remarks = [start], Remarks.of([note])

    progress("Scheduling works", None)
    age = years_between(inventory.active["laid"].to_numpy(), inventory.start)
    ranked = baselines.rankings(brief, age, forecast.past_failures * 1.0)
    usual = {name: baselines.followed(brief, ranking) for name, ranking in ranked.items()}
    best = _best(brief, [*starts, *usual.values()], inventory, progress)
    try:
        if best.interrupted:
            raise KeyboardInterrupt
        progress("Applying the rules of thumb", None)
        usual = baselines.compliant(brief, ranked, usual, best.outcome)
    except KeyboardInterrupt:
        best = replace(best, interrupted=True)
        usual = {"do_nothing": Outcome(brief.problem, brief.problem.empty_plan()), **usual}
    if unsound := [name for name, other in usual.items() if audit(other, brief.rules)]:
        usual = {name: other for name, other in usual.items() if name not in unsound}
        remarks += Remarks.of([f"No time was left to fit {', '.join(unsound)} to the rules."])
    winner = max([best.outcome, *usual.values()], key=brief.objective.benefit)
    benefit = brief.objective.benefit(winner)
    best = replace(best, outcome=winner, benefit=benefit, bound=max(best.bound, benefit))

    stopped = "feasible" if case.budget.annual == "least" else "time_limit"
    status = "optimal" if best.within(case.plan.gap) else stopped
    status = "interrupted" if best.interrupted else status
    books = ledger(brief.financing, winner)
    remarks += brief.remarks + Remarks.of(_notes(status, brief, best, trees))
    return Programme(status, brief, best, usual, books, remarks)


def _stated_budget(
    case: Case, inventory: Inventory, forecast: Forecast, costs: PipeCosts
) -> tuple[Floats, Remarks]:
    annual = case.budget.annual
    if annual == "outlook":
        from pipeplan.stages.outlook import level_budget

        level, remarks = level_budget(case, inventory, forecast, costs)
        return level * money.price_index(case), remarks
    return by_year(case, "budget.annual", 0 if annual in ("least", None) else annual), Remarks()


def _least_budget(brief: Brief, inventory: Inventory) -> tuple[Brief, Outcome, str]:
    budget, others = money.money_rules(brief.case, brief.financing)
    others += brief.works_rules
    plan = brief.case.plan
    try:
        least = ease_least(brief.problem, [budget, *others], budget, plan.gap, plan.time_limit)
    except NoPlanError as error:
        raise impossible(brief, others, inventory.active["id"], error) from None
    level = rounded_up(least.outcome.relief)
    note = (
        f"The least level budget found to meet the rules is {level:,.0f} a year. None below "
        f"{np.floor(abs(least.bound)):,.0f} can."
    )
    brief = replace(brief, financing=budget.eased(level).financing)
    return brief, replace(least.outcome, relief=0), note


def _best(
    brief: Brief, starts: list[Outcome], inventory: Inventory, progress: Progress
) -> Schedule:
    plan, rules = brief.case.plan, brief.rules
    cores = 1 if brief.case.budget.annual == "least" else None

    def report(so_far: Schedule) -> None:
        progress(f"Scheduling works (gap {so_far.gap:.1%})", None)

    try:
        return schedule(
            brief.problem, brief.objective, rules, plan.gap, plan.time_limit, starts, report, cores
        )
    except NoPlanError as error:
        progress("Seeking the rules that conflict", None)
        raise impossible(brief, rules, inventory.active["id"], error) from None


def _notes(status: str, brief: Brief, best: Schedule, trees: Trees) -> list[str]:
    notes = []
    if status == "time_limit":
        notes.append(f"Time ran out at a gap of {best.gap:.2%}. Raise plan.time_limit to go on.")
    if status == "interrupted":
        notes.append(
            f"Interrupted: this is the best plan found so far, at a gap of {best.gap:.2%}."
        )
    affordable = brief.rules[0].allowed(brief.problem).any(axis=1)
    if too_dear := np.sum(trees.result.renew_now & ~affordable):
        notes.append(f"{too_dear:,} pipes worth renewing now cost more than any year's budget.")
    unspent = ledger(replace(brief.financing, carry_over=False), best.outcome).left.sum()
    mostly_spent = unspent <= (1 - _MOSTLY_SPENT) * brief.financing.budget.sum()
    if brief.case.plan.objective == "cost" and status == "optimal" and not mostly_spent:
        notes.append(
            "Part of the budget is unspent: no other renewal that fits it pays to be fixed today. "
            "Further failures will single out more pipes, so plan again each year."
        )
    if brief.case.plan.objective == "cost" and best.benefit < 0:
        notes.append(f"Meeting the rules costs {-best.benefit:,.0f} more than renewing nothing.")
    return notes
