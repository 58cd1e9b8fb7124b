"""The pipe table under pipeplan's own column names."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.sections.tables import PipesSection
from pipeplan.errors import InputError, need
from pipeplan.frame_path import is_there
from pipeplan.language import tr
from pipeplan.reading.inventory.joins import join_table
from pipeplan.reading.inventory.lengths import drawing_system, settle_lengths
from pipeplan.reading.inventory.plausibility import years_shown_as_days
from pipeplan.reading.inventory.strays import stray_pipes
from pipeplan.reading.places.geometry import Shapes, read_shapes
from pipeplan.reading.tables import units
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.cells import among
from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from pipeplan.reading.values.periods import parse_periods
from pipeplan.reading.values.quantities import stated_units
from pipeplan.reading.values.words import blank_unknowns
from pipeplan.remarks import DataIssue, Remarks

_DATES = ("laid", "removed", "last_failure")
_FIGURES = ("past_failures", "renewal_cost", "failure_cost")
_READ_APART = ("geometry", "lined", "lining")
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


def read_pipes(section: PipesSection, faults: Faults) -> PipeRows:
    """Bad cells go to `faults`, and are read as empty."""
    own = read_table(need(section.file, "pipes.file", tr("the pipe inventory")), section)
    return pipe_rows(own, section, faults)


def pipe_rows(own: Table, section: PipesSection, faults: Faults) -> PipeRows:
    columns = section.columns
    if not len(own):
        raise InputError(
            tr("{file} holds no pipe. Add a row for each below the header.", file=own.path.name)
        )
    lines = read_shapes(own, columns.id, columns.geometry)
    whole, drawn = own, lines
    for join in section.join:
        joined = join_table(whole, join, columns.id)
        whole, drawn = joined.table, drawn or joined.shapes
    lines = lines if lines is not None and lines.are_lines.any() else None
    _require_columns(whole, section, has_lines=lines is not None)
    table, issues = replace(whole, faults=faults).keeping(section.keep, "pipes", columns.id)
    table, undated = _without_undated_removals(table, section)
    table = _identified(table, columns.id)
    kept = whole.cells.index.isin(table.cells.index)

    pipes = pd.DataFrame(index=table.cells.index)
    remarks = whole.remarks + Remarks.of(issues=issues + undated) + stray_pipes(table, section)
    for name, column in columns:
        if column in table and name not in _READ_APART:
            pipes[name] = _converted(table, name, column, section)
    remarks += _read_words(table, pipes, section) + years_shown_as_days(table, pipes, columns)
    if lines is not None and lines.crs is None:
        lines = drawn = replace(lines, crs=drawing_system(pipes, lines.take(kept), section))
    if drawn is not None:
        pipes["geometry"] = drawn.values[kept]
        remarks += drawn.remarks if lines is not None else Remarks()
    every_line, lines = lines, None if lines is None else lines.take(kept)
    remarks += _drop_sentinels(table, pipes, section) + settle_lengths(table, pipes, lines, section)
    _check_diameters(table, pipes, section, faults)

    listed = pd.DataFrame({"id": whole.text(columns.id), "length": pipes["length"]})
    if not kept.all() and columns.length in whole:
        left_out = replace(whole.take(~kept), faults=Faults())
        listed.loc[~kept, "length"] = units.LENGTH.read(
            left_out, columns.length, section.length_unit
        )
    if not kept.all() and every_line is not None:
        measured = shapely.length(every_line.take(~kept).lines)
        stated = listed["length"][~kept]
        listed.loc[~kept, "length"] = stated.where(stated > 0, measured)
    crs = None if drawn is None else drawn.crs
    return PipeRows(
        replace(table, faults=None), pipes, lines, crs, listed, section.diameter_unit, remarks
    )


def _require_columns(table: Table, section: PipesSection, *, has_lines: bool) -> None:
    columns = section.columns
    wanted = {"id", "laid", *columns.model_fields_set} | (set() if has_lines else {"length"})
    if any(join.optional and not is_there(join.file) for join in section.join):
        wanted -= set(_FOR_DISPLAY)
    if table.shapes is not None:
        wanted.discard("geometry")
    wanted -= {name for name in ("lined", "lining") if not getattr(columns, name)}
    table.require({f"pipes.columns.{name}": column for name, column in columns if name in wanted})


def _identified(table: Table, column: str) -> Table:
    """Without the rows whose id is at fault, so that the rest can still be checked."""
    ids = table.text(column)
    empty = (ids == "").to_numpy()
    table.reject(empty, column, tr("is empty"), tr("Give every pipe an id."))
    repeated = ids.duplicated(keep=False).to_numpy() & ~empty
    table.reject(repeated, column, tr("is a duplicate id"), tr("Give each pipe its own."))
    reject_rounded(table, column)
    if empty.all():
        raise InputError(
            tr("{file}: no row has an id. Check pipes.columns.id.", file=table.path.name)
        )
    return table.take(~empty & ~ids.duplicated().to_numpy())


def reject_rounded(table: Table, column: str) -> None:
    if "E+" in "".join(ids := table.text(column)):
        rounded = ids.str.fullmatch(r"\d([.,]\d+)?E\+\d\d").to_numpy()
        table.reject(
            rounded, column, tr("was rounded by a spreadsheet"), tr("Export the ids as text.")
        )


def _without_undated_removals(table: Table, section: PipesSection) -> tuple[Table, list[DataIssue]]:
    if not section.out_of_service:
        return table, []
    columns, out = section.columns, np.zeros(len(table), dtype=bool)
    for column, values in section.out_of_service.items():
        table.require({"pipes.out_of_service": column})
        out |= among(table.text(column), values)
    if columns.removed in table:
        removed = table.parsed_dates(columns.removed, 1970).values
        out &= ~((removed >= EARLIEST_REMOVAL) & (removed < np.datetime64("2200")))
    problem = tr("out of service, with no removal date")
    return table.take(~out), table.issues(out, columns.id, problem, tr("dropped"))


def _read_words(table: Table, pipes: pd.DataFrame, section: PipesSection) -> Remarks:
    """Adds the bounds of laying dates given as periods, and lists the diameters given in words."""
    columns, undated = section.columns, pipes["laid"].isna()
    periods = np.full((len(pipes), 3), np.nan)
    periods[undated] = parse_periods(table.text(columns.laid)[undated])
    if not np.isnan(periods).all():
        pipes[["laid_from", "laid_until", "laid_about"]] = periods
    if "diameter" not in pipes:
        return Remarks()
    worded = units.DIAMETER.are_worded(text := table.text(columns.diameter))
    read = zip(text[worded], pipes["diameter"][worded], strict=True)
    actions = [tr('"{text}": read as {size:g} mm', text=cell, size=size) for cell, size in read]
    return Remarks.of(issues=table.issues(worded, columns.id, tr("diameter in words"), actions))


def _converted(
    table: Table, name: str, column: str, section: PipesSection
) -> np.ndarray | pd.Series:
    if name in _DATES:
        is_laid = name == "laid"
        return table.parsed_dates(column, None if is_laid else 1970, worded=is_laid).values
    if name == "diameter":
        return units.DIAMETER.read(table, column, section.diameter_unit)
    if name == "length":
        numbers = units.LENGTH.read(table, column, section.length_unit)
    elif name in _FIGURES:
        numbers = table.numbers(column) * (1 if name == "past_failures" else _scale(table, column))
    else:
        return (
            table.text(column) if name == "id" else blank_unknowns(table.text(column))
        ).to_numpy()
    negative = (numbers < 0) & ~np.isin(numbers, units.SENTINELS)
    table.reject(negative, column, tr("is negative"), tr("Correct it."))
    if name == "past_failures":
        table.reject(numbers % 1 > 0, column, tr("is not a whole number"), tr("Correct it."))
    return np.where(negative, np.nan, numbers)


def _scale(table: Table, column: str) -> float:
    """That of a heading such as "Cost (k€)". A cost per metre is not a pipe's whole cost."""
    stated = stated_units(table.name(column), "money_per_length")
    if stated.length:
        raise InputError(
            tr(
                '{file}: "{column}" is a price for a length, but is named as the whole cost of a '
                "pipe. Multiply it by the pipe's length, in a column of another name.",
                file=table.path.name,
                column=column,
            )
        )
    return stated_units(table.name(column), "money").scale or 1


def _drop_sentinels(table: Table, pipes: pd.DataFrame, section: PipesSection) -> Remarks:
    """A cost can well be 9999; a count of failures cannot."""
    issues = []
    for name in pipes.columns.intersection(_FIGURES):
        odd = pipes[name].isin(units.SENTINELS) & ((pipes[name] < 0) | (name == "past_failures"))
        problem = tr("placeholder for {name}", name=name)
        issues += table.issues(odd.to_numpy(), section.columns.id, problem, tr("taken as empty"))
        pipes[name] = pipes[name].mask(odd)
    return Remarks.of(issues=issues)


def _check_diameters(
    table: Table, pipes: pd.DataFrame, section: PipesSection, faults: Faults
) -> None:
    if "diameter" not in pipes or section.diameter_unit:
        return
    diameters = pipes["diameter"].to_numpy()
    unit, usual = units.likely_diameter_unit(diameters), pipes["diameter"][diameters > 0].median()
    is_named = units.DIAMETER.unit_in(table.name(section.columns.diameter))
    if unit != "mm" and usual < 30:
        faults.messages.append(
            tr(
                "{file}: a usual diameter of {usual:g} is too small for millimetres. Set "
                'pipes.diameter_unit, probably to "{unit}".',
                file=table.path.name,
                usual=usual,
                unit=unit,
            )
        )
    elif unit != "mm" and not is_named:
        faults.messages.append(
            tr(
                "{file}: diameters such as {usual:g} are standard sizes in inches, and not in "
                'millimetres. Set pipes.diameter_unit, probably to "in".',
                file=table.path.name,
                usual=usual,
            )
        )
