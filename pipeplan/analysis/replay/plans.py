"""The works that the plan and each baseline would have chosen from one start year."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats
from optim.model.rules.dates import NoDigging
from optim.model.solution import Solution
from pipeplan.analysis.variants.solving import INTERRUPTED, with_quick_search
from pipeplan.analysis.variants.variations import funded
from pipeplan.case.sections.works import Exclude
from pipeplan.case.selection import Range
from pipeplan.errors import InfeasibleError
from pipeplan.language import tr
from pipeplan.pipeline import PreparedCase
from pipeplan.stages.programme import Programme

PLAN = "plan"
_BARRED, _BARRING_RULE = "barred_in_replay", "works.exclude[1]"
_ROUNDING = 1e-6  # so that a rule can afford the very works of the plan


@dataclass(frozen=True)
class ReplayedWorks:
    """Renewals, and what was claimed for them when they were decided.

    pipes: `id`, `year`, `length`, `cost`, `street` and `past_failures`; and the `loading` and
        `proneness` of the forecast's error.
    claimed, of_new_pipes: expected failures by (pipe, year of the window), 0 before its renewal.
    """

    pipes: pd.DataFrame
    claimed: Floats
    of_new_pipes: Floats

    @classmethod
    def of(
        cls, prepared: PreparedCase, solution: Solution, window: range, until: int
    ) -> "ReplayedWorks":
        """Those of `solution` that fall before the year `until`."""
        problem, active = solution.problem, prepared.inventory.active
        soon = problem.first_year + solution.plan[solution.renewed] < until
        rows = solution.renewed[soon]
        pipes = active.iloc[rows].reindex(columns=["id", "length", "street"], fill_value="")
        pipes = pipes.assign(
            year=problem.first_year + solution.plan[rows],
            cost=solution.cost[soon],
            past_failures=prepared.forecast.past_failures[rows],
            loading=prepared.forecast.error.loading[rows],
            proneness=prepared.forecast.error.proneness[rows],
        )
        ahead = np.array(window) - problem.first_year
        age = ahead - solution.plan[rows, None]
        old = problem.expectations.failures[rows][:, ahead.clip(0)]
        new = problem.expectations.new_failures[rows[:, None], age.clip(0)]
        return cls(pipes.reset_index(drop=True), old * (age >= 0), new * (age >= 0))

    def __add__(self, other: "ReplayedWorks") -> "ReplayedWorks":
        return ReplayedWorks(
            pd.concat([self.pipes, other.pipes], ignore_index=True),
            np.vstack([self.claimed, other.claimed]),
            np.vstack([self.of_new_pipes, other.of_new_pipes]),
        )

    @property
    def spend(self) -> float:
        return float(self.pipes["cost"].sum())


@dataclass(frozen=True)
class WindowTask:
    """`prepared` starts with the window's first year; further years are planned again."""

    window: range
    prepared: Sequence[PreparedCase]
    excluded: frozenset[str]


@dataclass(frozen=True)
class WindowPlans:
    """Works by rule. `unproven` counts the searches that ran out of time."""

    fixed: Mapping[str, ReplayedWorks]
    replanned: Mapping[str, ReplayedWorks]
    unproven: int = 0
    notes: tuple[str, ...] = ()


def plan_window(task: WindowTask) -> WindowPlans:
    first, window = task.prepared[0], task.window
    try:
        programme = _schedule(first, _barred(task, first, None))
    except InfeasibleError as error:
        note = tr("No plan from {year} meets the rules. {why}", year=window.start, why=error)
        return WindowPlans({}, {}, notes=(note,))
    solutions = {PLAN: programme.solution, **programme.at_equal_spend}
    solutions.pop("do_nothing", None)
    fixed = {
        name: ReplayedWorks.of(first, one, window, window.stop) for name, one in solutions.items()
    }
    plans = WindowPlans(fixed, {}, int(programme.status == "time_limit"))
    if len(task.prepared) < len(window):
        return plans
    try:
        return _planned_again(task, plans, programme, solutions)
    except InfeasibleError as error:
        note = tr(
            "The plan from {year} could not be made again in every year. {why}",
            year=window.start,
            why=error,
        )
        return replace(plans, notes=(note,))


def _planned_again(
    task: WindowTask, plans: WindowPlans, programme: Programme, solutions: Mapping[str, Solution]
) -> WindowPlans:
    """Each year does only the first year of its own programme, and of each rule's.

    A rule has what the plan has spent so far, less what it has spent itself.
    """
    window, first, unproven = task.window, task.prepared[0], plans.unproven
    done = {
        name: ReplayedWorks.of(first, one, window, window.start + 1)
        for name, one in solutions.items()
    }
    for year, prepared in zip(window[1:], task.prepared[1:], strict=True):
        budget = prepared.annual_budget().by_year.copy()
        budget[0] += programme.headroom[0] * prepared.case.budget.carry_over
        prepared = replace(prepared, case=with_quick_search(funded(prepared.case, budget)))
        programme = _schedule(prepared, _barred(task, prepared, done[PLAN]))
        unproven += programme.status == "time_limit"
        done[PLAN] += ReplayedWorks.of(prepared, programme.solution, window, year + 1)
        for name in done.keys() - {PLAN}:
            money, barred = done[PLAN].spend - done[name].spend, _barred(task, prepared, done[name])
            solution = _first_year_of_rule(programme, name, money, barred)
            done[name] += ReplayedWorks.of(prepared, solution, window, year + 1)
    return replace(plans, replanned=done, unproven=unproven)


def _first_year_of_rule(programme: Programme, name: str, money: float, barred: Bools) -> Solution:
    """A baseline with `money` for this year, and its own past works for the plan's.

    It looks ahead to the plan's later spend, as it must to choose streets under a moratorium.
    """
    instance = programme.baseline_rules.instance
    years = instance.problem.years
    own = NoDigging(np.flatnonzero(barred), 0, years - 1, name=_BARRING_RULE)
    rules = [own if rule.name == own.name else rule for rule in instance.works_rules]
    baselines = replace(programme.baseline_rules, instance=replace(instance, works_rules=rules))
    return baselines.with_money(np.r_[money + _ROUNDING, programme.solution.spend[1:]]).follow(name)


def _barred(task: WindowTask, prepared: PreparedCase, done: ReplayedWorks | None) -> Bools:
    """The pipes that are excluded, already renewed, or in a street under its moratorium."""
    pipes = prepared.inventory.active
    barred = pipes["id"].isin(task.excluded)
    if done is not None:
        barred |= pipes["id"].isin(done.pipes["id"])
        rest = prepared.case.worksites.street_moratorium
        lately = done.pipes["street"][done.pipes["year"] > prepared.inventory.start_year - rest]
        if "street" in pipes:
            barred |= pipes["street"].isin(set(lately) - {""})
    return barred.to_numpy()


def _schedule(prepared: PreparedCase, barred: Bools) -> Programme:
    """The barred pipes are marked in a column, which a rule of the case excludes."""
    case, inventory = prepared.case, prepared.inventory
    marks = np.zeros(len(inventory.pipes))
    marks[inventory.in_service] = barred
    exclude = (Exclude(where={_BARRED: Range(min=1)}), *case.works.exclude)
    works = case.works.model_copy(update={"exclude": exclude})
    programme = replace(
        prepared,
        case=case.model_copy(update={"works": works}),
        inventory=replace(inventory, pipes=inventory.pipes.assign(**{_BARRED: marks})),
    ).schedule()
    if programme.status == INTERRUPTED:
        raise KeyboardInterrupt
    return programme
