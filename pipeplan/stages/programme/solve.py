"""Solving a case's model: for the least budget, or for the best plan."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optim.model.rules.rule import rounded_up
from optim.model.solution import Solution
from optim.solver.reformulation.formulation import NoPlanError
from optim.solver.schedule import Schedule, schedule
from optim.solver.slack import ease_least
from pipeplan.language import tr
from pipeplan.progress import Progress
from pipeplan.remarks import Remarks
from pipeplan.stages.budget_prices import PricedBudget, repriced
from pipeplan.stages.programme import money
from pipeplan.stages.programme.baselines import Baselines
from pipeplan.stages.programme.infeasible import CommitmentConflictError, infeasible
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.trees import Trees

_MOST_PRICINGS = 8
OnPlan = Callable[[Schedule], object]


def with_least_budget(instance: Instance) -> tuple[Instance, Solution]:
    """With the least level budget found to meet the other rules, and a plan that it pays for."""
    budget, others = money.money_rules(instance.settings, instance.financing)
    others += instance.works_rules
    plan = instance.settings.plan
    try:
        least = ease_least(
            instance.problem, [budget, *others], budget, gap=plan.gap, time_limit=plan.time_limit
        )
    except NoPlanError as error:
        raise infeasible(instance, others, error) from None
    level = rounded_up(least.solution.slack)
    note = tr(
        "The least level budget found to meet the rules is {level:,.0f} a year. None below "
        "{bound:,.0f} can.",
        level=level,
        bound=np.floor(abs(least.bound)),
    )
    remarks = Remarks.of([note]) + instance.remarks
    funded = replace(instance, financing=budget.eased(level).financing, remarks=remarks)
    return funded, replace(least.solution, slack=0)


@dataclass(frozen=True)
class FastSolver:
    """The search starts from the plans that `baselines` make for the instance in hand."""

    baselines: Baselines
    progress: Progress
    on_plan: OnPlan | None = None

    def best(
        self, instance: Instance, starts: Sequence[Solution] = (), seconds: float | None = None
    ) -> Schedule:
        settings, followed = instance.settings, replace(self.baselines, instance=instance).plain
        try:
            return schedule(
                instance.problem,
                instance.objective,
                instance.rules,
                gap=settings.plan.gap,
                time_limit=settings.plan.time_limit if seconds is None else seconds,
                starts=[*map(instance.valued, starts), *followed.values()],
                progress=self._report,
                most_cores=1 if settings.seeks_least_budget else None,
                brief=settings.searches_briefly,
            )
        except NoPlanError as error:
            self.progress(tr("Seeking the rules that conflict"), None)
            raise infeasible(instance, instance.rules, error) from None

    def at_settled_prices(
        self, instance: Instance, priced: PricedBudget, trees: Trees, starts: Sequence[Solution]
    ) -> tuple[Instance, PricedBudget, Schedule]:
        """Solve; and while the prices of later money do not suit the plans found, refit them.

        The last solve is at the prices returned, so its proof is on the very cost that is reported.
        """
        settings = instance.settings.plan
        deadline, found = time.monotonic() + settings.time_limit, list[Solution]()
        instance, best = self._first_plan(instance, starts)
        for _ in range(_MOST_PRICINGS):
            if best.interrupted or any(map(best.solution.leaves_the_same_as, found)):
                break
            found = [*map(instance.valued, found), best.solution]
            if (better := repriced(priced, found, trees)) is None:
                break
            priced, instance = better, instance.with_expectations(better.expectations)
            if not settings.aim.is_long_run_cost:  # the prices then change no choice
                return instance, priced, replace(best, solution=instance.valued(best.solution))
            best = self.best(instance, found, max(deadline - time.monotonic(), 0))
        return instance, priced, best

    def _first_plan(
        self, instance: Instance, starts: Sequence[Solution]
    ) -> tuple[Instance, Schedule]:
        """A limit that committed works cannot keep is eased, and the search starts again."""
        try:
            return instance, self.best(instance, starts)
        except CommitmentConflictError as conflict:
            assert conflict.eased
            return self._first_plan(conflict.eased, starts)

    def _report(self, so_far: Schedule) -> None:
        self.progress(tr("Scheduling works (gap {gap:.1%})", gap=so_far.gap), None)
        if self.on_plan:
            self.on_plan(so_far)
