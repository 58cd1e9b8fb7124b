"""A second table, of removed pipes."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.case.sections.outlook import RemovedPipes
from pipeplan.case.sections.tables import PipesSection
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.cleaning import UNKNOWN_MATERIAL
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.tables.units import DIAMETER, LENGTH
from pipeplan.reading.values.materials import families, settle_iron
from pipeplan.reading.values.words import blank_unknowns
from pipeplan.remarks import Remarks
from survival.arrays import Dates, Floats, calendar_year

_KEY = "outlook.removed"
_REQUIRED = ("id", "laid", "removed", "length")
_EARLIEST_YEAR = 1800
_FIRST_TWO_DIGIT_REMOVAL = 1970
PLACEHOLDER_YEARS = (1800, 1899, 1900)  # what databases and spreadsheets put for "no date"


class Source(NamedTuple):
    """Rows as written, and under pipeplan's column names with dates as years. NaN is unknown."""

    table: Table
    id_column: str
    pipes: pd.DataFrame


def years_of(dates: Dates) -> Floats:
    return np.where(np.isnat(dates), np.nan, calendar_year(dates))


def read_removed(
    section: RemovedPipes, pipe_file: PipesSection, path: Path, inventory: Inventory
) -> tuple[Source, Remarks]:
    names = {name: own or getattr(pipe_file.columns, name) for name, own in section.columns}
    table = read_table(path, section)
    wanted = (*_REQUIRED, *section.columns.model_fields_set)
    table.require({f"{_KEY}.columns.{name}": names[name] for name in names if name in wanted})
    table, issues = table.keeping(section.keep, _KEY, names["id"])
    pipes = _converted(pipe_file, table, names)

    dated = pipes["laid"].between(_EARLIEST_YEAR, inventory.start_year)
    pipes["laid"] = pipes["laid"].where(dated)
    kept = np.ones(len(table), bool)
    for problem, rows in _unusable(table, pipes, inventory).items():
        issues += table.issues(kept & rows.to_numpy(), names["id"], problem, tr("dropped"))
        kept &= ~rows.to_numpy()
    issues += table.issues(
        kept & ~dated.to_numpy(),
        names["id"],
        tr("unknown laying year"),
        tr("see outlook.laying_dates"),
    )
    active = inventory.active.assign(laid=years_of(inventory.active["laid"].to_numpy()))
    both = kept & _among(pipes[["id", "laid"]], active).to_numpy()
    issues += table.issues(
        both, names["id"], tr("also listed in service"), tr("taken as removed in part")
    )
    if "material" in pipes:
        pipes["material"] = _materials(pipe_file, pipes, inventory)
    source = Source(table.take(kept), names["id"], pipes[kept].reset_index(drop=True))
    return source, table.remarks + Remarks.of(issues=issues)


def _unusable(table: Table, pipes: pd.DataFrame, inventory: Inventory) -> dict[str, pd.Series]:
    """The rows with each problem."""
    lives = pipes[["id", "removed"]]
    listed = inventory.pipes.assign(removed=years_of(inventory.pipes["removed"].to_numpy()))
    return {
        tr("no length"): ~(pipes["length"] > 0),
        tr("no removal date"): pipes["removed"].isna(),
        tr("implausible removal date"): ~pipes["removed"].between(
            max(PLACEHOLDER_YEARS) + 1, inventory.start_year + 50
        ),
        tr("removed after the start"): pipes["removed"] >= inventory.start_year,
        tr("removed before laying"): pipes["removed"] < pipes["laid"],
        tr("repeats an earlier row"): pd.Series(table.cells.duplicated().to_numpy()),
        tr("removal already in the pipe inventory"): _among(lives, listed),
    }


def _converted(pipe_file: PipesSection, table: Table, names: dict[str, str]) -> pd.DataFrame:
    pipes = pd.DataFrame(index=range(len(table)))
    measures = {
        "length": (LENGTH, pipe_file.length_unit),
        "diameter": (DIAMETER, pipe_file.diameter_unit),
    }
    for name, column in names.items():
        if column not in table:
            continue
        if name in ("laid", "removed"):
            dates = table.parsed_dates(column, None if name == "laid" else _FIRST_TWO_DIGIT_REMOVAL)
            pipes[name] = years_of(dates.values)
        elif name in measures:
            (measure, stated), usual = measures[name], getattr(pipe_file.columns, name)
            own = None if column == usual else measure.unit_in(column)
            numbers = measure.read(table, column, own or stated or measure.unit_in(usual))
            pipes[name] = np.where(numbers > 0, numbers, np.nan)
        else:
            text = table.text(column)
            pipes[name] = (text if name == "id" else blank_unknowns(text)).to_numpy()
    return pipes


def _materials(pipe_file: PipesSection, pipes: pd.DataFrame, inventory: Inventory) -> pd.Series:
    """Named as the inventory names them."""
    codes = pipes["material"].replace("", UNKNOWN_MATERIAL)
    if pipe_file.use_families:
        found = families(codes, pipe_file.families)
        codes = settle_iron(found, pipes["laid"].to_numpy()).mask(found == "", codes)
    spelling = {code.casefold(): code for code in set(inventory.pipes.get("material", ()))}
    return codes.map(lambda code: spelling.get(code.casefold(), code))


def _among(rows: pd.DataFrame, others: pd.DataFrame) -> pd.Series:
    known = set(others[list(rows.columns)].dropna().itertuples(index=False, name=None))
    return pd.Series([row in known for row in rows.itertuples(index=False, name=None)], dtype=bool)
