"""The plain Pyomo model of a case: building it, reading a plan back from it, and `export`."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pyomo.environ as pyo

from pipeplan.api.run import RunResult, result_of
from pipeplan.case import CaseSource, Overrides
from pipeplan.errors import InfeasibleError, InputError
from pipeplan.executor import open_executor
from pipeplan.language import own_language, speaking, tr
from pipeplan.pipeline import Chain, PreparedCase, Study, check_programme
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.stages.budget_prices import PricedBudget
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.programme.plain_model import check_size, model_of, read_model
from pipeplan.stages.programme.pressure import HeldPressure, check_pressure
from pipeplan.stages.programme.programme import uncompared, with_baselines
from pipeplan.stages.programme.solve import FastSolver
from pipeplan.writing.folder import publish
from pipeplan.writing.model_file import check_model_format, model_file


@dataclass(frozen=True, eq=False, repr=False)
class _Origin:
    """What a model was built from. It goes with the model, and is shared by the model's clones."""

    prepared: PreparedCase
    instance: Instance
    priced: PricedBudget
    pressure: HeldPressure | None
    constraints: frozenset[str]

    def __deepcopy__(self, memo: dict[int, Any]) -> "_Origin":
        return self


def build_model(chain: Chain) -> pyo.ConcreteModel:
    """The fast solver runs first, as the prices of later money are fitted to the best plan.

    A case with no plan still has a model, at the first prices, in which to look for the cause.
    """
    case = chain.case
    check_programme(case)
    with case.named_in_errors():
        layout = chain.worksites.layout(case.worksites, chain.inventory)
        check_size(layout, case.years, 1 + len(case.actions))
    prepared, pressure = chain.prepare(), None
    try:
        programme = prepared.schedule(chain.progress, compared=False)
        instance, priced, pressure = programme.instance, programme.priced_budget, programme.pressure
        if programme.status == "interrupted":
            raise KeyboardInterrupt
    except InfeasibleError:
        if prepared.capacity or prepared.settings.seeks_least_budget:
            raise
        priced = prepared.priced_budget(instance := prepared.instance())
        instance = instance.with_expectations(priced.expectations)
    chain.progress(tr("Building the plain model"), None)
    model = model_of(instance)
    own = frozenset(model.component_map(pyo.Constraint))
    model.origin = _Origin(prepared, instance, priced, pressure, own)
    return model


def result_from(model: pyo.ConcreteModel, progress: Progress, workers: int) -> RunResult:
    """The plan is the model's. The fast solver adds only the bound that its gap is stated on."""
    origin = getattr(model, "origin", None)
    if not isinstance(origin, _Origin):
        raise InputError(tr("This is no model of a case. Take one from LoadedCase.model()."))
    prepared, pressure = origin.prepared, origin.pressure
    with speaking(prepared.case.language):
        solved = read_model(model, origin.instance, origin.constraints)
        instance, plan = solved.instance, solved.plan
        if prepared.capacity and pressure:
            pressure = check_pressure(prepared.capacity, instance, pressure, plan)
        baselines = prepared.baselines(instance)
        proof = FastSolver(baselines, progress).best(instance, [plan])
        best = replace(proof, solution=plan, benefit=instance.objective.benefit(plan))
        renew_now = prepared.trees.result.renew_now
        programme = uncompared(
            baselines, best, origin.priced, pressure, renew_now, stopped="feasible"
        )
        return result_of(Study.of(prepared, with_baselines(programme, progress)), workers)


@own_language
def export(
    case: CaseSource,
    out: str | os.PathLike[str],
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
) -> Path:
    """Write the whole model of a case to `out`, an `.lp` or `.mps` file, for any MILP solver."""
    loaded, path = read_case(case, scenario, overrides), Path(out)
    check_model_format(path)
    with open_executor(workers) as executor:
        model = build_model(Chain(loaded, progress, executor))
    publish(path.parent, {path.name: model_file(model)}, model.origin.prepared.stage_remarks.inputs)
    return path
