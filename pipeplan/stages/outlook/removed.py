"""A second table, of removed pipes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.case import Case
from pipeplan.reading.cleaning import UNKNOWN_MATERIAL
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.table import Table, read_table
from pipeplan.remarks import DataIssue
from survival.arrays import Dates, Floats, calendar_year

_KEY = "outlook.removed"
_REQUIRED = ("id", "laid", "removed", "length")
_EARLIEST_YEAR = 1800


class Source(NamedTuple):
    """Rows as written, and under pipeplan's column names with dates as years. NaN is unknown."""

    table: Table
    id_column: str
    pipes: pd.DataFrame


def years_of(dates: Dates) -> Floats:
    return np.where(np.isnat(dates), np.nan, calendar_year(dates))


def read_removed(case: Case, path: Path, inventory: Inventory) -> tuple[Source, list[DataIssue]]:
    section = case.outlook.removed
    names = {name: own or getattr(case.pipes.columns, name) for name, own in section.columns}
    table = read_table(path, section)
    wanted = (*_REQUIRED, *section.columns.model_fields_set)
    table.require({f"{_KEY}.columns.{name}": names[name] for name in names if name in wanted})
    table, issues = table.keeping(section.keep, _KEY, names["id"])
    pipes = _converted(table, names)

    dated = pipes["laid"].between(_EARLIEST_YEAR, inventory.start_year)
    lives = pipes[["id", "removed"]]
    listed = inventory.pipes.assign(removed=years_of(inventory.pipes["removed"].to_numpy()))
    unusable = {
        "no length": ~(pipes["length"] > 0),
        "no removal date": pipes["removed"].isna(),
        "implausible removal date": pipes["removed"] < _EARLIEST_YEAR,
        "removed after the start": pipes["removed"] >= inventory.start_year,
        "removed before laying": dated & (pipes["removed"] < pipes["laid"]),
        "repeats an earlier row": pd.Series(table.cells.duplicated().to_numpy()),
        "removal already in the pipe inventory": _among(lives, listed),
    }
    kept = np.ones(len(table), bool)
    for problem, rows in unusable.items():
        issues += table.issues(kept & rows.to_numpy(), names["id"], problem, "dropped")
        kept &= ~rows.to_numpy()
    issues += table.issues(
        kept & ~dated.to_numpy(), names["id"], "unknown laying year", "see outlook.laying_dates"
    )
    active = inventory.active.assign(laid=years_of(inventory.active["laid"].to_numpy()))
    both = kept & _among(pipes[["id", "laid"]], active).to_numpy()
    issues += table.issues(both, names["id"], "also listed in service", "taken as removed in part")
    pipes["laid"] = pipes["laid"].where(dated)
    return Source(table.take(kept), names["id"], pipes[kept].reset_index(drop=True)), issues


def _converted(table: Table, names: dict[str, str]) -> pd.DataFrame:
    pipes = pd.DataFrame(index=range(len(table)))
    for name, column in names.items():
        if column not in table:
            continue
        if name in ("laid", "removed"):
            pipes[name] = years_of(table.dates(column))
        elif name in ("length", "diameter"):
            numbers = table.numbers(column)
            pipes[name] = np.where(numbers > 0, numbers, np.nan)
        else:
            pipes[name] = table.text(column).to_numpy()
    if "material" in pipes:
        pipes["material"] = pipes["material"].replace("", UNKNOWN_MATERIAL)
    return pipes


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    known = set(others[list(rows.columns)].dropna().itertuples(index=False, name=None))
    return pd.Series([row in known for row in rows.itertuples(index=False, name=None)], dtype=bool)
