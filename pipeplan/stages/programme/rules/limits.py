"""The bounds on sums over the works."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats
from optim.model.problem import Problem
from optim.model.rules.rule import Rule
from optim.model.rules.works_limit import WorksLimit
from pipeplan.case.selection import named
from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.stages.programme.settings import ProgrammeSettings
from pipeplan.stages.selection import Selector

COST = "cost"
_PIPES_SHOWN = 5


def limits(settings: ProgrammeSettings, problem: Problem, select: Selector) -> Iterator[Rule]:
    for name, limit in named("works.limit", settings.works.limit):
        pipes, yearly = select(name, limit.where), limit.per == "year"
        if limit.column == COST:
            amounts = None
            select.notes.extend(_cost_notes(name, pipes, problem, select.inventory))
        else:
            amounts = _amounts(f"{name}.column", limit.column, pipes, select.inventory)
        least, most = (
            None
            if figure is None
            else settings.by_year(f"{name}.{end}", figure)[: None if yearly else 1]
            for end, figure in (("min", limit.min), ("max", limit.max))
        )
        yield WorksLimit(pipes, amounts, least, most, yearly, name=name)


def _cost_notes(key: str, pipes: Bools, problem: Problem, inventory: Inventory) -> Iterator[str]:
    if COST in inventory.table:
        yield tr(
            '{key} sums the cost of the works, not the pipes\' own column "cost". To sum that '
            "column, give it another name.",
            key=key,
        )
    group = problem.layout.area if problem.layout.is_formed else problem.worksite
    if problem.setups.any() and np.isin(group[pipes], group[~pipes]).any():
        yield tr(
            "{key} counts a job's set-up only where it selects the whole worksite. For the other "
            "jobs, it counts the price of the pipes alone.",
            key=key,
        )


def _amounts(key: str, column: str, counted: Bools, inventory: Inventory) -> Floats:
    """By pipe in service. Only those `counted` need a value."""
    pipes, table = inventory.pipes, inventory.table
    if column in pipes and pd.api.types.is_numeric_dtype(pipes[column]):
        values = pipes[column].to_numpy(float, na_value=np.nan)
    elif column not in pipes and column not in table:
        hint = suggest(column, [COST, *pipes.select_dtypes("number"), *table.cells])
        raise CaseError(tr("{key}: the pipes have no such column. {hint}", key=key, hint=hint))
    elif column in pipes or not table.text(column).str.fullmatch(r"|.*\d.*").any():
        raise CaseError(
            tr(
                '{key}: {column} does not hold amounts. Name a column of numbers, or "length" or '
                '"cost".',
                key=key,
                column=column,
            )
        )
    else:
        values = table.numbers(column)
    values = values[inventory.in_service]
    if (empty := counted & ~np.isfinite(values)).any():
        raise CaseError(
            tr(
                "{key}: {column} is empty for {count:,} pipe(s), such as {ids}. Fill it in, with 0 "
                "for a pipe that adds nothing, or leave those pipes out of the limit's where.",
                key=key,
                column=column,
                count=empty.sum(),
                ids=", ".join(inventory.active["id"][empty].iloc[:_PIPES_SHOWN]),
            )
        )
    return np.where(counted, values, 0.0)
