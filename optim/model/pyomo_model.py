"""The whole problem as a plain Pyomo model, to read, to export and to add to.

The fast solver in `optim.solver` solves a reformulation of this model. Both take their objective
and their rules from the same objects, and the tests hold them to the same optimum.
"""

import inspect
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from optim.arrays import Bools, Floats
from optim.model import linear
from optim.model.objective import Objective
from optim.model.problem import Problem
from optim.model.rules.rule import Rule, Spacing, allowed_by


@dataclass(frozen=True)
class Names:
    """Those of the problem's pipes, worksites and actions, in its order. Renewal comes first."""

    pipes: Sequence[str]
    worksites: Sequence[str]
    actions: Sequence[str]


def plain_model(
    problem: Problem, objective: Objective, rules: Sequence[Rule], names: Names, no_works: float
) -> pyo.ConcreteModel:
    """`no_works` is the objective's value for a programme of no works."""
    model = pyo.ConcreteModel(name="pipeplan")
    _sets(model, problem, names)
    _variables(model, problem, rules, names)
    _totals(model, problem)
    _objective(model, problem, objective, no_works)
    _one_action_a_pipe(model)
    _jobs(model, problem, names)
    if not problem.layout.reopens:
        once = Spacing(problem.worksite, problem.years)
        _years_apart(model, "one_opening", once, doc="A worksite is dug in one year only.")
    for rule in rules:
        _rule(model, problem, rule)
    return model


def _sets(model: pyo.ConcreteModel, problem: Problem, names: Names) -> None:
    years = range(problem.first_year, problem.first_year + problem.years)
    model.PIPES = pyo.Set(initialize=names.pipes, doc="The ids of the pipes in service.")
    model.YEARS = pyo.Set(initialize=years, doc="The calendar years of the programme.")
    model.ACTIONS = pyo.Set(initialize=names.actions, doc="Renewal, and the case's other actions.")
    model.WORKSITES = pyo.Set(initialize=names.worksites, doc="The names of the worksites.")
    members: dict[str, list[str]] = {name: [] for name in names.worksites}
    for pipe, site in zip(names.pipes, problem.worksite.tolist(), strict=True):
        members[names.worksites[site]].append(pipe)
    model.PIPES_IN = pyo.Set(model.WORKSITES, initialize=members, doc="Each worksite's pipes.")
    metres = dict(zip(names.pipes, problem.length.tolist(), strict=True))
    model.length = pyo.Param(model.PIPES, initialize=metres, doc="Each pipe's length, in metres.")


def _variables(
    model: pyo.ConcreteModel, problem: Problem, rules: Sequence[Rule], names: Names
) -> None:
    model.work = pyo.Var(
        model.PIPES,
        model.YEARS,
        model.ACTIONS,
        domain=pyo.Binary,
        doc="1 if the pipe gets the action in the year. Held at 0 where it does not suit.",
    )
    for number, action in enumerate(names.actions):
        for pipe, year in np.argwhere(~allowed_by([], problem, number)).tolist():
            model.work[names.pipes[pipe], problem.first_year + year, action].setub(0)
    model.jobs = pyo.Var(
        model.WORKSITES,
        model.YEARS,
        model.ACTIONS,
        domain=pyo.NonNegativeIntegers,
        doc="The number of jobs that start in the worksite. Each pays one set-up.",
    )
    most = np.max([rule.money(problem) for rule in rules], axis=0).tolist()
    model.borrowed = pyo.Var(
        model.YEARS,
        bounds=lambda _, year: (0, most[year - problem.first_year]),
        doc="The sum borrowed in the year.",
    )
    model.carried = pyo.Var(
        model.YEARS,
        bounds=lambda _, year: (0, most[problem.years + year - problem.first_year]),
        doc="The money that the year passes to the next.",
    )


def _totals(model: pyo.ConcreteModel, problem: Problem) -> None:
    """These bind nothing: they are there for a constraint of one's own."""
    every_action = np.ones(len(problem.prices), dtype=bool)

    def by_year(rows: linear.Linear, doc: str) -> pyo.Expression:
        sums = dict(zip(model.YEARS, _expressions(model, rows), strict=True))
        return pyo.Expression(model.YEARS, initialize=sums, doc=doc)

    model.spend = by_year(
        linear.spend(problem, every_action), doc="The year's spend on works and set-ups."
    )
    model.length_renewed = by_year(
        linear.renewed(problem, problem.length[:, None]), doc="The metres renewed in the year."
    )
    model.failures = by_year(
        linear.failures(problem, np.ones(problem.pipes)),
        doc="The failures expected in the year, on the whole network.",
    )


def _objective(
    model: pyo.ConcreteModel, problem: Problem, objective: Objective, no_works: float
) -> None:
    gains = np.r_[
        objective.pipe_gains(problem).ravel(),
        objective.opening_gains(problem).ravel(),
        objective.borrowed,
    ]
    model.objective = pyo.Objective(
        expr=_total(columns_of(model), np.arange(len(gains)), -gains, no_works),
        sense=pyo.minimize,
        doc="What no works would come to, less what each work, set-up and loan gains over that.",
    )


def _one_action_a_pipe(model: pyo.ConcreteModel) -> None:
    model.one_action_a_pipe = pyo.Constraint(
        model.PIPES,
        rule=lambda m, pipe: pyo.quicksum(m.work[pipe, t, a] for t, a in _visits(m)) <= 1,
        doc="A pipe gets one action at most, in one year.",
    )


def _jobs(model: pyo.ConcreteModel, problem: Problem, names: Names) -> None:
    """A job is one connected run of pipe, given one action in one year."""
    layout = problem.layout
    is_compact = np.zeros(problem.worksites, bool) if layout.is_formed else layout.all_touch
    model.COMPACT = pyo.Set(
        initialize=[names.worksites[site] for site in np.flatnonzero(is_compact).tolist()],
        doc="The worksites whose pipes all touch, so that any of them make one job.",
    )
    if not layout.is_formed:
        model.work_needs_a_job = pyo.Constraint(
            [(site, pipe) for site in model.WORKSITES for pipe in model.PIPES_IN[site]],
            model.YEARS,
            model.ACTIONS,
            rule=lambda m, site, pipe, t, a: m.work[pipe, t, a] <= m.jobs[site, t, a],
            doc="Work on a pipe takes a job in its worksite.",
        )
    model.job_needs_work = pyo.Constraint(
        model.COMPACT,
        model.YEARS,
        model.ACTIONS,
        rule=lambda m, site, t, a: (
            m.jobs[site, t, a] <= pyo.quicksum(m.work[pipe, t, a] for pipe in m.PIPES_IN[site])
        ),
        doc="A job holds at least one pipe.",
    )
    for site, (year, action) in product(model.COMPACT, _visits(model)):
        model.jobs[site, year, action].setub(1)
    _runs_of_pipe(model, problem, names, ~is_compact[problem.worksite])
    if not layout.is_formed:
        _touching_works_are_one_job(model, problem, names)


def _runs_of_pipe(model: pyo.ConcreteModel, problem: Problem, names: Names, within: Bools) -> None:
    """Elsewhere, each job is a tree: one pipe leads it, and every other joins one that it touches.

    Each pipe's metres flow along the tree to the leader, which rules out a ring with no leader.
    """
    layout, ids = problem.layout, names.pipes
    model.IN_RUNS = pyo.Set(
        initialize=[ids[pipe] for pipe in np.flatnonzero(within).tolist()],
        doc="The pipes of all other worksites, whose jobs depend on which of them touch.",
    )
    model.TOUCHING = pyo.Set(
        dimen=2,
        initialize=[(ids[pipe], ids[other]) for pipe, other in layout.possible_joins(within)],
        doc="Pairs of pipes that touch, of which the first may join the job of the second.",
    )
    onward: dict[str, list[str]] = {pipe: [] for pipe in model.IN_RUNS}
    behind: dict[str, list[str]] = {pipe: [] for pipe in model.IN_RUNS}
    for pipe, other in model.TOUCHING:
        onward[pipe].append(other)
        behind[other].append(pipe)
    of_area = np.bincount(layout.area, problem.length)[layout.area]
    most = np.maximum(np.minimum(of_area, layout.longest or np.inf), problem.length)
    longest, visits = dict(zip(ids, most.tolist(), strict=True)), _visits(model)

    by_visit = model.YEARS, model.ACTIONS
    model.leads = pyo.Var(
        model.IN_RUNS, *by_visit, domain=pyo.Binary, doc="1 for the one pipe that leads a job."
    )
    model.joins = pyo.Var(
        model.TOUCHING, *by_visit, domain=pyo.Binary, doc="1 if the pipe joins the other's job."
    )
    model.metres_passed = pyo.Var(
        model.TOUCHING, bounds=(0, None), doc="The metres of a job that lie behind this joint."
    )
    model.job_length = pyo.Var(
        model.IN_RUNS, bounds=(0, None), doc="The metres in the job that the pipe leads, if any."
    )
    model.leads_or_joins = pyo.Constraint(
        model.IN_RUNS,
        *by_visit,
        rule=lambda m, pipe, t, a: (
            m.work[pipe, t, a]
            == m.leads[pipe, t, a] + pyo.quicksum(m.joins[pipe, q, t, a] for q in onward[pipe])
        ),
        doc="A pipe that is worked on leads a job, or joins one pipe that it touches.",
    )
    model.joins_the_same_work = pyo.Constraint(
        model.TOUCHING,
        *by_visit,
        rule=lambda m, pipe, other, t, a: (
            m.joins[pipe, other, t, a]
            + (m.joins[other, pipe, t, a] if (other, pipe) in m.TOUCHING else 0)
            <= m.work[other, t, a]
        ),
        doc="The pipe that it joins gets the same action in that year, and does not join it back.",
    )
    model.jobs_are_counted = pyo.Constraint(
        model.WORKSITES - model.COMPACT,
        *by_visit,
        rule=lambda m, site, t, a: (
            m.jobs[site, t, a] == pyo.quicksum(m.leads[pipe, t, a] for pipe in m.PIPES_IN[site])
        ),
        doc="A worksite has as many jobs as leaders.",
    )
    model.metres_add_up = pyo.Constraint(
        model.IN_RUNS,
        rule=lambda m, pipe: (
            m.length[pipe] * pyo.quicksum(m.work[pipe, t, a] for t, a in visits)
            + pyo.quicksum(m.metres_passed[other, pipe] for other in behind[pipe])
            == m.job_length[pipe] + pyo.quicksum(m.metres_passed[pipe, q] for q in onward[pipe])
        ),
        doc="A pipe passes on its own metres and those behind it, unless it leads the job.",
    )
    model.metres_follow_the_job = pyo.Constraint(
        model.TOUCHING,
        rule=lambda m, pipe, other: (
            m.metres_passed[pipe, other]
            <= longest[pipe] * pyo.quicksum(m.joins[pipe, other, t, a] for t, a in visits)
        ),
        doc="Metres pass only to the pipe that is joined.",
    )
    model.longest_job = pyo.Constraint(
        model.IN_RUNS,
        rule=lambda m, pipe: (
            m.job_length[pipe]
            <= longest[pipe] * pyo.quicksum(m.leads[pipe, t, a] for t, a in visits)
        ),
        doc="Only a leader has a job, and a formed job of several pipes keeps to the most metres.",
    )


def _touching_works_are_one_job(model: pyo.ConcreteModel, problem: Problem, names: Names) -> None:
    """In a named worksite. Otherwise a needless set-up could meet a rule on the least spend."""
    size = np.bincount(problem.worksite)[problem.worksite].tolist()
    count = dict(zip(names.pipes, size, strict=True))
    place = {pipe: n for site in model.WORKSITES for n, pipe in enumerate(model.PIPES_IN[site])}
    model.job_number = pyo.Var(
        model.IN_RUNS,
        bounds=lambda _, pipe: (0, count[pipe]),
        doc="The place in the worksite of the leader of the pipe's job.",
    )
    model.leader_numbers_its_job = pyo.Constraint(
        model.IN_RUNS,
        [1, -1],
        rule=lambda m, pipe, sign: (
            sign * (m.job_number[pipe] - place[pipe])
            <= count[pipe] * (1 - pyo.quicksum(m.leads[pipe, t, a] for t, a in _visits(m)))
        ),
        doc="A job bears the number of its leader.",
    )
    model.touching_works_share_a_job = pyo.Constraint(
        list(dict.fromkeys(pair for p, q in model.TOUCHING for pair in ((p, q), (q, p)))),
        model.YEARS,
        model.ACTIONS,
        rule=lambda m, pipe, other, t, a: (
            m.job_number[pipe] - m.job_number[other]
            <= count[pipe] * (2 - m.work[pipe, t, a] - m.work[other, t, a])
        ),
        doc="Two pipes that touch, and get the same action in the same year, are in one job.",
    )


def _rule(model: pyo.ConcreteModel, problem: Problem, rule: Rule) -> None:
    """Each thing that a rule does becomes one constraint, which bears the rule's name."""
    doc = (inspect.getdoc(inspect.getmodule(rule)) or "").partition("\n\n")[0]
    columns, rows = columns_of(model), rule.rows(problem)
    sums = dict(zip(_row_names(problem, rows), _expressions(model, rows), strict=True))
    _add(model, rule.name, {name: total <= 0 for name, total in sums.items()}, doc)

    actions = range(len(problem.prices))
    barred = np.flatnonzero(
        [allowed_by([], problem, a) & ~rule.allowed(problem, a) for a in actions]
    )
    if len(barred):
        none = _total(columns, barred, np.ones(len(barred))) <= 0
        _add(model, f"{rule.name}.barred", {1: none}, doc)

    pipes = (pipe for pipe, due in zip(model.PIPES, rule.required(problem), strict=True) if due)
    due = {p: pyo.quicksum(model.work[p, t, a] for t, a in _visits(model)) == 1 for p in pipes}
    _add(model, f"{rule.name}.required", due, doc)

    if metres := rule.shortest_job():
        excused = {
            p for p, is_in in zip(model.PIPES, rule.excused_pipes(problem), strict=True) if is_in
        }
        _least_job(model, rule.name, metres, excused)
    for spacing in rule.spacings():
        _years_apart(model, rule.name, spacing, doc)


def _least_job(model: pyo.ConcreteModel, name: str, metres: float, excused: set[str]) -> None:
    counted = {p: max(model.length[p], metres * (p in excused)) for p in model.PIPES}
    is_excused = _excused_jobs(model, name, excused) if excused else dict.fromkeys(model.IN_RUNS, 0)
    compact = {
        (site, t, a): metres * model.jobs[site, t, a]
        <= pyo.quicksum(counted[p] * model.work[p, t, a] for p in model.PIPES_IN[site])
        for site, (t, a) in product(model.COMPACT, _visits(model))
    }
    runs = {
        pipe: metres * pyo.quicksum(model.leads[pipe, t, a] for t, a in _visits(model))
        <= model.job_length[pipe] + metres * is_excused[pipe]
        for pipe in model.IN_RUNS
    }
    _add(model, f"{name}.compact", compact, doc="No job of a compact worksite is too short.")
    _add(model, f"{name}.runs", runs, doc="No other job is too short.")


def _excused_jobs(model: pyo.ConcreteModel, name: str, excused: set[str]) -> dict[str, Any]:
    """By pipe, what can reach 1 only if it or a pipe behind it in its job is `excused`."""
    passed = pyo.Var(model.TOUCHING, bounds=(0, 1), doc="1 if an excused pipe is behind the joint.")
    model.add_component(_free_name(model, f"{name}.excused"), passed)
    held: dict[str, Any] = {pipe: int(pipe in excused) for pipe in model.IN_RUNS}
    for pipe, other in model.TOUCHING:
        held[other] = held[other] + passed[pipe, other]
    behind = {(pipe, other): passed[pipe, other] <= held[pipe] for pipe, other in model.TOUCHING}
    joined = {
        pair: passed[pair] <= pyo.quicksum(model.joins[*pair, t, a] for t, a in _visits(model))
        for pair in model.TOUCHING
    }
    _add(model, f"{name}.excused_behind", behind, doc="Only an excused pipe excuses a job.")
    _add(model, f"{name}.excused_joined", joined, doc="It excuses its own job, and no other.")
    return held


def _years_apart(model: pyo.ConcreteModel, name: str, spacing: Spacing, doc: str) -> None:
    """Two years of digging in a group of pipes, such as a street, lie so many years apart."""
    group = {p: g for p, g in zip(model.PIPES, spacing.group.tolist(), strict=True) if g >= 0}
    groups, years = sorted(set(group.values())), list(model.YEARS)
    dug = pyo.Var(groups, years, domain=pyo.Binary, doc="1 if the group is dug in the year.")
    model.add_component(_free_name(model, f"{name}.dug"), dug)
    digs = {
        (pipe, year): pyo.quicksum(model.work[pipe, year, a] for a in model.ACTIONS)
        <= dug[group[pipe], year]
        for pipe, year in product(group, years)
    }
    _add(model, f"{name}.digs", digs, doc="Work on a pipe digs its worksite, or its street.")
    apart = {
        (one, years[first]): pyo.quicksum(dug[one, t] for t in years[first : first + spacing.years])
        <= 1
        for one, first in product(groups, range(max(len(years) - spacing.years, 0) + 1))
    }
    _add(model, name, apart, doc)


def columns_of(model: pyo.ConcreteModel) -> list[Any]:
    """The variables that a `Linear` is over, in its order, less the slack."""
    by_action = (
        variable[one, year, action]
        for variable, members in ((model.work, model.PIPES), (model.jobs, model.WORKSITES))
        for action, one, year in product(model.ACTIONS, members, model.YEARS)
    )
    return [*by_action, *model.borrowed.values(), *model.carried.values()]


def _visits(model: pyo.ConcreteModel) -> list[tuple[int, str]]:
    return list(product(model.YEARS, model.ACTIONS))


def _expressions(model: pyo.ConcreteModel, rows: linear.Linear) -> Iterator[LinearExpression]:
    matrix, columns = rows.matrix(), columns_of(model) if len(rows.constant) else []
    for row, constant in enumerate(rows.constant.tolist()):
        entries = slice(*matrix.indptr[row : row + 2])
        yield _total(columns, matrix.indices[entries], matrix.data[entries], constant)


def _total(columns: list[Any], places: Any, weights: Floats, constant: float = 0) -> Any:
    """A sum with no term gets one of weight 0, as Pyomo takes no constraint without a variable."""
    used = np.flatnonzero(weights)
    variables = [columns[place] for place in places[used].tolist()] or columns[:1]
    return LinearExpression(
        constant=constant, linear_coefs=weights[used].tolist() or [0], linear_vars=variables
    )


def _row_names(problem: Problem, rows: linear.Linear) -> range:
    """Calendar years where each row ends on a year of its own, and numbers from 1 otherwise."""
    entries, count = rows.matrix().tocoo(), len(rows.constant)
    last = np.minimum(np.arange(count), problem.years - 1)
    found = np.full(count, -1)
    np.maximum.at(found, entries.row, entries.col % problem.years)
    is_yearly = count - problem.years in (0, 1) and np.all((found == last) | (found < 0))
    first = problem.first_year if is_yearly else 1
    return range(first, first + count)


def _add(model: pyo.ConcreteModel, name: str, rows: dict[Any, Any], doc: str) -> None:
    if rows:
        constraint = pyo.Constraint(list(rows), rule=rows, doc=doc)
        model.add_component(_free_name(model, name), constraint)


def _free_name(model: pyo.ConcreteModel, key: str) -> str:
    """`works_force_1` for `works.force[1]`, so that it can be written as an attribute."""
    name = re.sub(r"\W+", "_", key).strip("_")
    while hasattr(model, name):
        name += "_again"
    return name
