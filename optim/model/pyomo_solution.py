"""From a plain model that somebody changed and solved, back to a plan and its rules."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from optim.arrays import Floats
from optim.model import linear
from optim.model.problem import Problem
from optim.model.pyomo_model import columns_of
from optim.model.rules.added import AddedConstraint
from optim.model.solution import Solution

TOLERANCE = 1e-5  # solvers take a value this near a whole number, or a limit, as on it


@dataclass(frozen=True)
class Changes:
    """What was added to a model.

    rules: the constraints that are linear in the works, jobs and loans; and any of those fixed.
    others: the names of the rest, which only the model's own solver can keep.
    """

    rules: list[AddedConstraint]
    others: list[str]


def is_solved(model: pyo.ConcreteModel) -> bool:
    return all(variable.value is not None for variable in model.work.values() if variable.ub)


def unmet(model: pyo.ConcreteModel) -> Iterator[str]:
    """The names of what its present values break, as after a change that was not solved again."""
    for variable in model.work.values():
        if abs((value := variable.value or 0) - round(value)) > TOLERANCE:
            yield variable.name
    for row in model.component_data_objects(pyo.Constraint, active=True):
        terms = generate_standard_repn(row.body, quadratic=False)
        if not terms.is_linear():
            continue
        pairs = zip(terms.linear_coefs, terms.linear_vars, strict=True)
        parts = [terms.constant, *(weight * (one.value or 0) for weight, one in pairs)]
        excess = max(_or(row.lb, -np.inf) - sum(parts), sum(parts) - _or(row.ub, np.inf))
        if excess > TOLERANCE * max(1, *map(abs, parts)):
            yield row.name


def solution_of(model: pyo.ConcreteModel, problem: Problem) -> Solution:
    values = np.array([variable.value or 0 for variable in columns_of(model)], dtype=float)
    action, pipe, year = np.nonzero(
        values[: problem.prices.size].reshape(problem.prices.shape) > 0.5
    )
    plan, actions = problem.empty_plan(), np.zeros(problem.pipes, np.int64)
    plan[pipe], actions[pipe] = year, action
    loans = values[-2 * problem.years : -problem.years].clip(0)
    sites = _leaders(model) if problem.layout.is_formed else None
    return Solution(problem, plan, loans, actions=actions if problem.actions else None, sites=sites)


def _leaders(model: pyo.ConcreteModel) -> np.ndarray:
    """By pipe, the position of the one that leads its job."""
    place = {pipe: number for number, pipe in enumerate(model.PIPES)}
    leader = np.arange(len(place))
    for (pipe, other, *_), joins in model.joins.items():
        if (joins.value or 0) > 0.5:
            leader[place[pipe]] = place[other]
    for _ in range(len(place).bit_length()):
        leader = leader[leader]
    return leader


def changes_in(model: pyo.ConcreteModel, problem: Problem, own: Collection[str]) -> Changes:
    """`own` names the constraints that the model was built with."""
    columns = columns_of(model)
    place = {id(variable): number for number, variable in enumerate(columns[: -problem.years])}
    added = {
        constraint.name: [(row.lb, row.body, row.ub) for row in constraint.values() if row.active]
        for constraint in model.component_objects(pyo.Constraint, active=True)
        if constraint.name not in own
    }
    rules, others = [], []
    for name, rows in added.items():
        sides = [side for row in rows for side in _sides(*row, place)]
        if None in sides:
            others.append(name)
        elif sides:
            rules.append(AddedConstraint(_as_linear(problem, sides), name=f"model.{name}"))
    fixed = [
        ({place[id(one)]: sign}, -sign * one.value)
        for one in columns[: -problem.years]
        if one.fixed
        for sign in (1, -1)
    ]
    if fixed:
        rules.append(AddedConstraint(_as_linear(problem, fixed), name="model.fixed"))
    return Changes(rules, others)


def _sides(least: float | None, body: Any, most: float | None, place: dict[int, int]) -> list[Any]:
    """Each limit as (weights by column, constant) ≤ 0; or None if it cannot be put so."""
    terms = generate_standard_repn(body, quadratic=False)
    if not terms.is_linear() or any(id(one) not in place for one in terms.linear_vars):
        return [None]
    weights = dict(
        zip((place[id(one)] for one in terms.linear_vars), terms.linear_coefs, strict=True)
    )
    return [
        (
            {column: sign * weight for column, weight in weights.items()},
            sign * (terms.constant - limit),
        )
        for sign, limit in ((1, most), (-1, least))
        if limit is not None
    ]


def _as_linear(problem: Problem, sides: list[Any]) -> linear.Linear:
    works, jobs = problem.prices.size, problem.setups.size
    matrix = sparse.dok_array((len(sides), works + jobs + 2 * problem.years + 1))
    for row, (weights, _) in enumerate(sides):
        for column, weight in weights.items():
            matrix[row, column] = weight
    rows = matrix.tocsr()
    constant: Floats = np.array([constant for _, constant in sides], dtype=float)
    money = rows[:, works + jobs :].toarray()
    return linear.Linear(rows[:, :works], rows[:, works : works + jobs], money, constant)


def _or(limit: float | None, otherwise: float) -> float:
    return otherwise if limit is None else limit
