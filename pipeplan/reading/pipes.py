"""The pipe table under pipeplan's own column names."""

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.reading.table import Table, read_table
from pipeplan.remarks import DataIssue

_REQUIRED = ("id", "laid", "length")
_DATES = ("laid", "removed", "last_failure")
_NUMBERS = ("length", "diameter", "past_failures", "renewal_cost", "failure_cost")
_NEVER_NEGATIVE = ("length", "past_failures", "renewal_cost", "failure_cost")


def read_pipes(case: Case) -> tuple[Table, pd.DataFrame, list[DataIssue]]:
    """The rows that the case keeps, as written and converted. Absent columns stay absent."""
    columns = case.pipes.columns
    table = read_table(case.need(case.pipes.file, "pipes.file", "the pipe inventory"))
    names = dict(columns)
    wanted = [name for name in names if name in (*_REQUIRED, *columns.model_fields_set)]
    table.require({f"pipes.columns.{name}": names[name] for name in wanted})
    table, issues = table.keeping(case.pipes.keep, "pipes", columns.id)
    if not len(table):
        raise InputError(f"{table.path.name} holds no pipe. Add a row for each below the header.")

    pipes = pd.DataFrame(index=table.cells.index)
    problems: list[str] = []
    for name, column in names.items():
        try:
            if column in table:
                pipes[name] = _converted(table, name, column)
        except InputError as error:
            problems += error.problems
    if problems:
        raise InputError(*problems)
    return table, pipes, issues


def _converted(table: Table, name: str, column: str) -> np.ndarray:
    if name in _DATES:
        return table.dates(column)
    if name in _NUMBERS:
        numbers = table.numbers(column)
        if name in _NEVER_NEGATIVE:
            table.reject(numbers < 0, column, "is negative", "Correct it.")
        if name == "past_failures":
            table.reject(numbers % 1 > 0, column, "is not a whole number", "Correct it.")
        return numbers
    text = table.text(column)
    if name == "id":
        table.reject((text == "").to_numpy(), column, "is empty", "Give every pipe an id.")
        repeated = text.duplicated(keep=False).to_numpy()
        table.reject(repeated, column, "is a duplicate id", "Give each pipe its own.")
    return text.to_numpy()
