"""A solved and audited programme, with the baselines beside it."""

from dataclasses import dataclass, replace

from optim.arrays import Bools, Floats
from optim.model.financing import Ledger, ledger
from optim.model.solution import Solution
from optim.solver.schedule import Schedule
from pipeplan.language import tr
from pipeplan.progress import Progress
from pipeplan.remarks import Remarks
from pipeplan.stages.budget_prices import PricedBudget
from pipeplan.stages.programme.baselines import Baselines, Comparison
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.notes import interrupted_note, plan_notes
from pipeplan.stages.programme.pressure import HeldPressure

_NO_COMPARISON = Comparison({}, {}, {}, frozenset())


@dataclass(frozen=True)
class Programme:
    """`status` is "optimal" once the case's gap is proven. Short of it, it is "time_limit",
    "interrupted", or "feasible": after a brief search for a least budget or under a moratorium, or
    from another solver.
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


def uncompared(
    baselines: Baselines,
    best: Schedule,
    priced: PricedBudget,
    pressure: HeldPressure | None,
    renew_now: Bools,
    *,
    stopped: str = "time_limit",
) -> Programme:
    """With no baseline yet. `renew_now` is the tree's decision for each pipe, and `stopped` the
    status of a full search that left the gap unproven.
    """
    instance, settings = baselines.instance, baselines.instance.settings
    is_brief = settings.seeks_least_budget or settings.searches_briefly
    stopped = "feasible" if is_brief else stopped
    status = "optimal" if best.within(settings.plan.gap) else stopped
    status = "interrupted" if best.interrupted else status
    notes = Remarks.of(plan_notes(status, instance, best, renew_now))
    return Programme(
        status=status,
        instance=instance,
        schedule=best,
        comparison=_NO_COMPARISON,
        ledger=ledger(instance.financing, best.solution),
        remarks=priced.remarks + instance.remarks + notes,
        baseline_rules=replace(baselines, loans=best.solution.loans),
        priced_budget=priced,
        pressure=pressure,
    )


def with_baselines(programme: Programme, progress: Progress) -> Programme:
    """Ctrl-C keeps those that need no search."""
    baselines, plan, notes = programme.baseline_rules, programme.solution, []
    if programme.status != "interrupted":
        progress(tr("Applying the rules of thumb"), None)
        try:
            return replace(programme, comparison=baselines.against(plan))
        except KeyboardInterrupt:
            notes.append(interrupted_note(programme.schedule.gap))
    comparison = baselines.against(plan, search=False)
    if missing := [name for name in baselines.plain if name not in comparison.whole_budget]:
        notes.append(
            tr(
                "The run was stopped before these rules of thumb could be made to meet the "
                "case's rules: {names}.",
                names=", ".join(missing),
            )
        )
    remarks = programme.remarks + Remarks.of(notes)
    return replace(programme, status="interrupted", comparison=comparison, remarks=remarks)
