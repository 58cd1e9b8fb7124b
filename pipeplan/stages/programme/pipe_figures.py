"""Gathering what the case's objective needs to know of the pipes."""

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.objectives.aim import PipeFigures
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.costs import PipeCosts
from pipeplan.stages.programme.settings import ProgrammeSettings


def pipe_figures(
    settings: ProgrammeSettings, inventory: Inventory, costs: PipeCosts
) -> PipeFigures:
    name, aim, priorities = settings.plan.objective, settings.plan.aim, settings.priorities
    if aim.needs_network and costs.unserved_m3 is None:
        raise CaseError(
            tr('plan.objective = "{name}" needs a network. Set network.file.', name=name)
        )
    unknown = np.full(len(costs.failure), np.nan)
    return PipeFigures(
        columns={column: _numbers(inventory, column, name) for column in aim.columns},
        failure_cost=costs.failure,
        leakage_cost=costs.running,
        unserved_m3=unknown if costs.unserved_m3 is None else costs.unserved_m3,
        class_weight=priorities.class_weight if priorities else unknown,
        score=np.nan_to_num(priorities.score) if priorities else unknown,
    )


def _numbers(inventory: Inventory, column: str, objective: str) -> Floats:
    """A column that pipeplan knows comes cleaned, in its own units; any other, as it is written."""
    pipes = inventory.active
    if column in pipes and pd.api.types.is_numeric_dtype(pipes[column]):
        numbers = pipes[column].to_numpy(dtype=float, na_value=np.nan)
    elif column in inventory.table:
        numbers = inventory.table.numbers(column)[inventory.in_service]
    else:
        raise CaseError(
            tr(
                'plan.objective = "{name}" needs the column "{column}". Add it to the pipe file, '
                "or join it with [[pipes.join]].",
                name=objective,
                column=column,
            )
        )
    if len(blank := pipes["id"][~np.isfinite(numbers)]):
        raise CaseError(
            tr(
                'plan.objective = "{name}" needs a number under "{column}" for every pipe in '
                "service. Fill in the empty cells ({count:,}), starting with pipe {pipe}.",
                name=objective,
                column=column,
                count=len(blank),
                pipe=blank.iloc[0],
            )
        )
    return numbers
