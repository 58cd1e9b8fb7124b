"""What an objective tells the rest of pipeplan: its gains, its needs and its words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from optim.arrays import Floats
from optim.model.objective import Objective, least_harm
from optim.model.problem import Problem
from pipeplan.language import marked


@dataclass(frozen=True)
class PipeFigures:
    """What an aim may read beside the problem. Each array is by pipe in service.

    columns: those that the aim names in its `columns`.
    failure_cost: of one failure, social costs included.
    leakage_cost: a year.
    unserved_m3: by one failure. NaN with no network.
    class_weight: 1 in the top class of priority, a tenth in the next, and so on; 0 in the lowest.
    score: 0 where a pipe has none. This and `class_weight` are NaN if no classes were made.
    """

    columns: Mapping[str, Floats]
    failure_cost: Floats
    leakage_cost: Floats
    unserved_m3: Floats
    class_weight: Floats
    score: Floats


class Aim:
    """One choice of `plan.objective`. It sets `goal` and `unit`, and overrides `harm_per_failure`,
    `gains` or both. Its words are `marked`, and are translated where they are used.
    """

    goal: str
    """Ends "The works are chosen for ..."."""
    unit: str
    """What the gains count, such as "failures avoided"."""

    columns: tuple[str, ...] = ()
    """The pipe columns that it reads. Every pipe in service must have a number in each."""
    needs_network = False
    needs_priorities = False

    is_money = False
    """Whether the gains are in the case's currency."""
    is_long_run_cost = False
    """Whether the gains are the fall in `expected_cost`, which the renewal trees minimise too."""
    is_tested_by_replay = False
    """Whether the replay, which chooses by risk and counts failures, speaks for such a plan."""
    compared_on: Literal["saving", "failures_avoided", "unserved_avoided"] = "saving"
    """The margin by which the closest rule of thumb is picked."""

    is_offered_in_app = True
    label: str | None = None
    """In the app's list of aims. Default: the `goal`."""
    best_year = marked("counts for most")
    """Ends "renewed in 2030, the year in which renewal ..."."""
    no_gain = marked("left out, as renewing it would do nothing for the plan's aim.")
    """The reason given for a pipe that gains nothing in any year."""
    total_gain: str | None = marked("Against no works, the plan gains {gain} ({unit}).")
    """Among a run's findings. None where they give the figure anyway, or it means little."""
    frontier_headline = marked("{budget} a year gives {share:.0%} of the gain that {largest} gives")
    frontier_step: str | None = None
    """Ends "A step is what a budget adds to the one before: ...". Default: the `unit`."""
    search_precision: str | None = None
    """In the app, beside the cost and failures that a decision adds: the gap, as a `{count}`."""

    def harm_per_failure(self, pipes: PipeFigures) -> Floats:
        """By pipe, what one failure takes from the aim, in its unit.

        It is also how firmness and `explain` know which part of the gains moves with the forecast.
        """
        return np.zeros_like(pipes.failure_cost)

    def gains(self, problem: Problem, pipes: PipeFigures) -> Objective:
        """What the plan maximises. Default: the harm of the failures avoided in the programme."""
        return least_harm(problem, self.harm_per_failure(pipes))
