"""A case's plain Pyomo model, and the plan in one that an analyst has changed and solved."""

from dataclasses import dataclass, replace

import pyomo.environ as pyo

from optim.model.audit import audit
from optim.model.layout import Layout
from optim.model.pyomo_model import Names, plain_model
from optim.model.pyomo_solution import changes_in, is_solved, solution_of, unmet
from optim.model.solution import Solution
from optim.solver.borrowing import with_least_loans
from pipeplan.case.selection import in_words
from pipeplan.errors import CaseError, InputError
from pipeplan.language import listed, tr, worded
from pipeplan.reading.programme.listing import RENEW
from pipeplan.remarks import Remarks
from pipeplan.stages.programme.instance import Instance

_BYTES_A_VARIABLE, _MOST_BYTES = 1400, 4e9  # with its constraints, as measured
_NAMES_SHOWN = 3


def check_size(layout: Layout, years: int, actions: int) -> None:
    """`actions` counts renewal too."""
    in_runs = layout.is_formed | ~layout.all_touch[layout.area]
    meeting = layout.incidence[in_runs].sum(axis=0)
    pairs = (meeting * (meeting - 1)).sum()
    variables = int((2 * len(in_runs) + in_runs.sum() + pairs) * years * actions)
    if variables * _BYTES_A_VARIABLE > _MOST_BYTES:
        raise CaseError(
            tr(
                "The plain model would have about {variables:,} variables and take about "
                "{gigabytes:,.0f} GB of memory, over its limit of {most:,.0f} GB. Plan fewer "
                "years, or one district with pipes.keep. The fast solver of pipeplan run has no "
                "such limit, and [[works.limit]] gives it a constraint of your own.",
                variables=variables,
                gigabytes=variables * _BYTES_A_VARIABLE / 1e9,
                most=_MOST_BYTES / 1e9,
            )
        )


def model_of(instance: Instance) -> pyo.ConcreteModel:
    problem = instance.problem
    actions = [RENEW, *(action.name for action in problem.actions)]
    names = Names(instance.pipe_ids.tolist(), instance.worksite_names.tolist(), actions)
    no_works = problem.deferral_cost if instance.settings.plan.aim.is_long_run_cost else 0.0
    return plain_model(problem, instance.objective, instance.rules, names, no_works)


@dataclass(frozen=True)
class SolvedElsewhere:
    """`instance` has the analyst's constraints among its rules, as far as they can be put so."""

    instance: Instance
    plan: Solution


def read_model(
    model: pyo.ConcreteModel, instance: Instance, own: frozenset[str]
) -> SolvedElsewhere:
    """The plan passes the audit. `own` names the constraints that the model was built with."""
    if not is_solved(model):
        raise InputError(
            tr(
                "The model holds no solution. Solve it first, and check that the solver found a "
                "plan and loaded it."
            )
        )
    if broken := list(unmet(model)):
        raise InputError(
            tr(
                "The values in the model are no solution of it: they break {names}. Solve it "
                "again after your last change, with its variables kept whole.",
                names=", ".join(broken[:_NAMES_SHOWN]),
            )
        )
    changes = changes_in(model, instance.problem, own)
    instance = instance.with_problem(instance.problem, *changes.rules)
    plan = solution_of(model, instance.problem)
    cheapest = with_least_loans(plan, instance.rules)  # a loan is free under most objectives
    sound = [cheapest, plan] if not changes.others else [plan, cheapest]
    plan = next((one for one in sound if not audit(one, instance.rules)), plan)
    if breaches := audit(plan, instance.rules, instance.worksite_names.tolist()):
        raise InputError(
            tr(
                "The model's plan breaks the case's rules. To lift a rule, change the case with "
                "the overrides of model(), and leave its constraints active."
            ),
            *(f"{in_words(rule)}: {worded(how)}" for rule, how in breaches),
        )
    notes = [tr("This plan was read from the plain model, as another solver left it.")]
    if changes.rules:
        notes.append(
            tr(
                "The rules of thumb and the proof keep to what was added to the model: {names}.",
                names=listed([rule.name for rule in changes.rules]),
            )
        )
    alerts = [
        tr(
            "Only the plan keeps to {names}, which is not linear in the works and loans alone. "
            "The rules of thumb, the reasons and the proof leave it out.",
            names=name,
        )
        for name in changes.others
    ]
    remarks = instance.remarks + Remarks.of(notes, alerts=alerts)
    return SolvedElsewhere(replace(instance, remarks=remarks), plan)
