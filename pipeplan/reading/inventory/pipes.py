"""The pipe table under pipeplan's own column names."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.tables import Pipes
from pipeplan.errors import InputError, need
from pipeplan.reading.inventory.joins import join_table
from pipeplan.reading.places.geometry import Shapes, read_shapes
from pipeplan.reading.tables import units
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.words import blank_unknowns
from pipeplan.remarks import Remarks
from survival.arrays import Floats

_DATES = ("laid", "removed", "last_failure")
_FIGURES = ("past_failures", "renewal_cost", "failure_cost")
_FOR_DISPLAY = ("street", "geometry")


@dataclass(frozen=True)
class PipeRows:
    """The rows that the case keeps, as written and converted. Absent columns stay absent.

    lines: the pipes' own geometry, by row; not a side table's.
    listed: the id and length of every row of the file, kept or not.
    """

    table: Table
    pipes: pd.DataFrame
    lines: Shapes | None
    crs: str | None
    listed: pd.DataFrame
    diameter_unit: str | None
    remarks: Remarks


def read_pipes(section: Pipes, faults: Faults) -> PipeRows:
    """Bad cells go to `faults`, and are read as empty."""
    columns = section.columns
    own = read_table(need(section.file, "pipes.file", "the pipe inventory"), section)
    if not len(own):
        raise InputError(f"{own.path.name} holds no pipe. Add a row for each below the header.")
    lines = read_shapes(own, columns.id, columns.geometry)
    whole, drawn = own, lines
    for join in section.join:
        joined = join_table(whole, join, columns.id)
        whole, drawn = joined.table, drawn or joined.shapes
    lines = lines if lines is not None and lines.are_lines.any() else None
    _require_columns(whole, section, has_lines=lines is not None)
    table, issues = replace(whole, faults=faults).keeping(section.keep, "pipes", columns.id)
    table = _identified(table, columns.id)
    kept = whole.cells.index.isin(table.cells.index)

    pipes = pd.DataFrame(index=table.cells.index)
    remarks = whole.remarks + Remarks.of(issues=issues)
    for name, column in columns:
        if column in table and name != "geometry":
            pipes[name] = _converted(table, name, column, section)
    if drawn is not None:
        pipes["geometry"] = drawn.values[kept]
        remarks += drawn.remarks if lines is not None else Remarks()
    lines = None if lines is None else lines.take(kept)
    remarks += _drop_sentinels(table, pipes, section) + _settle_lengths(
        table, pipes, lines, section
    )
    _check_diameters(table, pipes, section, faults)

    listed = pd.DataFrame({"id": whole.text(columns.id), "length": pipes["length"]})
    if not kept.all() and columns.length in whole:
        left_out = replace(whole.take(~kept), faults=Faults())
        listed.loc[~kept, "length"] = units.LENGTH.read(
            left_out, columns.length, section.length_unit
        )
    crs = None if drawn is None else drawn.crs
    return PipeRows(
        replace(table, faults=None), pipes, lines, crs, listed, section.diameter_unit, remarks
    )


def _require_columns(table: Table, section: Pipes, *, has_lines: bool) -> None:
    columns = section.columns
    wanted = {"id", "laid", *columns.model_fields_set} | (set() if has_lines else {"length"})
    if any(join.optional and not join.file.exists() for join in section.join):
        wanted -= set(_FOR_DISPLAY)
    if table.shapes is not None:
        wanted.discard("geometry")
    table.require({f"pipes.columns.{name}": column for name, column in columns if name in wanted})


def _identified(table: Table, column: str) -> Table:
    """Without the rows whose id is at fault, so that the rest can still be checked."""
    ids = table.text(column)
    empty = (ids == "").to_numpy()
    table.reject(empty, column, "is empty", "Give every pipe an id.")
    repeated = ids.duplicated(keep=False).to_numpy() & ~empty
    table.reject(repeated, column, "is a duplicate id", "Give each pipe its own.")
    if "E+" in "".join(ids):
        rounded = ids.str.fullmatch(r"\d[.,]\d+E\+\d\d").to_numpy()
        table.reject(rounded, column, "was rounded by a spreadsheet", "Export the ids as text.")
    if empty.all():
        raise InputError(f"{table.path.name}: no row has an id. Check pipes.columns.id.")
    return table.take(~empty & ~ids.duplicated().to_numpy())


def _converted(table: Table, name: str, column: str, section: Pipes) -> np.ndarray | pd.Series:
    if name in _DATES:
        return table.parsed_dates(column, None if name == "laid" else 1970).values
    if name == "diameter":
        return units.DIAMETER.read(table, column, section.diameter_unit)
    if name == "length":
        numbers = units.LENGTH.read(table, column, section.length_unit)
    elif name in _FIGURES:
        numbers = table.numbers(column)
    else:
        return (
            table.text(column) if name == "id" else blank_unknowns(table.text(column))
        ).to_numpy()
    negative = (numbers < 0) & ~np.isin(numbers, units.SENTINELS)
    table.reject(negative, column, "is negative", "Correct it.")
    if name == "past_failures":
        table.reject(numbers % 1 > 0, column, "is not a whole number", "Correct it.")
    return np.where(negative, np.nan, numbers)


def _drop_sentinels(table: Table, pipes: pd.DataFrame, section: Pipes) -> Remarks:
    """A cost can well be 9999; a count of failures cannot."""
    issues = []
    for name in pipes.columns.intersection(_FIGURES):
        odd = pipes[name].isin(units.SENTINELS) & ((pipes[name] < 0) | (name == "past_failures"))
        problem = f"placeholder for {name}"
        issues += table.issues(odd.to_numpy(), section.columns.id, problem, "taken as empty")
        pipes[name] = pipes[name].mask(odd)
    return Remarks.of(issues=issues)


def _settle_lengths(
    table: Table, pipes: pd.DataFrame, lines: Shapes | None, section: Pipes
) -> Remarks:
    """Measure the lines where no length is stated, and hold the stated ones against them."""
    if lines is None:
        return Remarks()
    drawn: Floats = shapely.length(lines.lines)
    file, notes = table.path.name, []
    stated = pipes["length"].to_numpy() if "length" in pipes else np.full(len(pipes), np.nan)
    measured = ~(stated > 0) & (drawn > 0)
    ratio = units.length_ratio(stated, drawn)
    if lines.crs is None and ratio is not None:
        drawn = drawn * (1 if abs(ratio - 1) < 0.1 else ratio)  # the drawing's unit is unknown
    elif lines.crs is None:
        own = section.length_unit or "m"
        drawn = drawn * units.LENGTH.factors[own]
        notes.append(f"Coordinates in {file} are taken to be in {own}. If not, set pipes.crs.")
    if ratio is not None and abs(ratio - 1) > 0.1:
        problem = f"Lengths in {file} are about {ratio:.3g} times those of its lines."
        unit = units.unit_giving(ratio)
        if lines.crs and unit and section.length_unit is None and table.faults is not None:
            table.faults.messages.append(f'{problem} Set pipes.length_unit, probably to "{unit}".')
        else:
            notes.append(f"{problem} Check pipes.length_unit and pipes.crs.")
    issues = []
    if "length" in pipes:
        actions = [f"measured {length:.1f} m on its line" for length in drawn[measured]]
        issues = table.issues(measured, section.columns.id, "no length", actions)
    else:
        notes.append(f"Lengths are measured on the lines of {file}.")
    pipes["length"] = np.where(measured, drawn, stated)
    return Remarks.of(notes, issues)


def _check_diameters(table: Table, pipes: pd.DataFrame, section: Pipes, faults: Faults) -> None:
    if "diameter" not in pipes or section.diameter_unit:
        return
    diameters = pipes["diameter"].to_numpy()
    if (unit := units.likely_diameter_unit(diameters)) != "mm":
        faults.messages.append(
            f"{table.path.name}: a usual diameter of {np.median(diameters[diameters > 0]):g} is "
            f'too small for millimetres. Set pipes.diameter_unit, probably to "{unit}".'
        )
