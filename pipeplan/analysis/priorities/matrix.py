"""The five-by-five matrix of likelihood against consequence, by length."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from optim.priorities.shares import limits_for
from pipeplan.analysis.plan.findings import Findings
from pipeplan.case.sections.priorities import Axis, Priorities, Rating
from pipeplan.pipeline import Study
from pipeplan.stages.priorities import PriorityInputs
from pipeplan.stages.priorities.figures import NotInCaseError
from pipeplan.stages.priorities.ratings import Rated, Rater

GRADES = range(1, 6)
_USUAL_LIMITS = {
    "failure_rate": (0.1, 0.25, 0.5, 1.0),
    "age": (25.0, 50.0, 75.0, 100.0),
    "diameter": (100.0, 150.0, 250.0, 400.0),
}
_SHARES = (0.5, 0.25, 0.1, 0.02)


@dataclass(frozen=True)
class Grading:
    """`grade` is by pipe in service, from 1 to 5, and 0 where the value is not known."""

    label: str
    limits: tuple[float, ...]
    grade: Ints


@dataclass(frozen=True)
class RiskMatrix:
    likelihood: Grading
    consequence: Grading
    length: Floats

    def table(self, renewed: Bools | None = None) -> pd.DataFrame:
        """`risk_matrix.csv`: a row a cell."""
        cells = pd.DataFrame(product(GRADES, GRADES), columns=["likelihood", "consequence"])
        cell = 6 * self.likelihood.grade + self.consequence.grade
        at = (6 * cells["likelihood"] + cells["consequence"]).to_numpy()
        table = cells.assign(
            pipes=np.bincount(cell, minlength=36)[at], length=np.bincount(cell, self.length, 36)[at]
        )
        if renewed is None:
            return table
        return table.assign(length_renewed=np.bincount(cell, self.length * renewed, 36)[at])

    def summary(self) -> dict[str, Any]:
        sides = {"likelihood": self.likelihood, "consequence": self.consequence}
        unknown = self.likelihood.grade * self.consequence.grade == 0
        return {
            **{name: {"of": one.label, "limits": list(one.limits)} for name, one in sides.items()},
            "length_not_graded": float(self.length[unknown].sum()),
        }


def risk_matrix(settings: Priorities, evidence: PriorityInputs) -> RiskMatrix:
    pipes = evidence.inventory.active
    length, rater = pipes["length"].to_numpy(), Rater(settings, evidence, np.ones(len(pipes), bool))

    def graded(key: str, axis: Axis | None, default: Callable[[], tuple[str, Rated]]) -> Grading:
        if axis is None:
            name, (label, values) = default()
        else:
            name = axis.column if axis.points is None else ""
            label, values = rater.rate(f"priorities.{key}", axis)
        given = axis.limits if axis else None
        limits = given or _USUAL_LIMITS.get(name) or _limits(values, length)
        sign = -1 if limits[:1] > limits[-1:] else 1
        grade = np.searchsorted(sign * np.array(limits), sign * values, side="right") + 1
        return Grading(label, tuple(limits), np.where(np.isnan(values), 0, grade))

    def likelihood() -> tuple[str, Rated]:
        name = "failure_rate" if evidence.forecast else "age"
        return name, rater.figure(name)

    def consequence() -> tuple[str, Rated]:
        try:
            return "", rater.exposure("interruptions")
        except NotInCaseError:
            name = "diameter" if "diameter" in pipes else "length"
            return name, rater.rate("priorities.consequence", Rating(column=name))

    return RiskMatrix(
        graded("likelihood", settings.likelihood, likelihood),
        graded("consequence", settings.consequence, consequence),
        length,
    )


def _limits(values: Floats, length: Floats) -> tuple[float, ...]:
    """Round figures near fixed shares of the length. Fewer than four, with few distinct values.

    Values that are already grades from 1 to 5 keep them.
    """
    levels = np.unique(values[~np.isnan(values)])
    if np.isin(levels, GRADES).all():
        return 2.0, 3.0, 4.0, 5.0
    if len(levels) <= len(GRADES):
        return tuple(levels[1:].tolist())
    limits = [float(levels[0])]
    for wanted in limits_for(values, length, _SHARES):
        rounded = (float(f"{level:.2g}") for level in levels[levels >= wanted])
        limits.append(next((limit for limit in rounded if limit > limits[-1]), np.inf))
    return tuple(limit for limit in limits[1:] if limit < np.inf)


def planned_risk(study: Study) -> Findings:
    """A run's matrix, with the length planned in each cell; and its classes, where it has any."""
    stages = study.criticality, study.forecast, "", study.costs, study.trees
    evidence = PriorityInputs(study.inventory, study.case.costs, *stages)
    with study.case.named_in_errors():
        matrix = risk_matrix(study.case.priorities, evidence)
    renewed = np.isin(np.arange(len(matrix.length)), study.programme.solution.renewed)
    return Findings(
        summary={"risk_matrix": matrix.summary()},
        pipes={} if study.priorities is None else dict(study.priorities.columns),
        tables={"risk_matrix": matrix.table(renewed)},
    )
