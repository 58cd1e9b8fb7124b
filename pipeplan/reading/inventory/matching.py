"""Which pipe each logged failure befell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from pipeplan.case.tables import Failures
from pipeplan.errors import InputError
from pipeplan.reading.inventory.failures import Log, failure_points
from pipeplan.reading.inventory.pipes import PipeRows
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.places.nearest import nearest_pipes
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.units import DIAMETER
from pipeplan.reading.values.words import blank_unknowns, match_ids
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Bools


def name_pipes(section: Failures, log: Log, rows: PipeRows) -> Log:
    """The log with each failure's pipe, by its id or else by its place."""
    table, known = log.table, rows.pipes["id"]
    has_ids = log.id_column in table
    written = table.text(log.id_column) if has_ids else pd.Series("", table.cells.index)
    pipe = match_ids(known, written)
    ids = np.where(pipe >= 0, known.to_numpy()[pipe], "")
    loose = (pipe >= 0) & (ids != written.to_numpy())
    actions = [f'read as "{name}"' for name in ids[loose]]
    remarks = Remarks.of(issues=table.issues(loose, log.id_column, "id spelt otherwise", actions))
    unnamed = (pipe < 0) & (blank_unknowns(written) == "").to_numpy()
    unnamed |= (pipe < 0) & written.isin(["0", "-1"]).to_numpy()
    if (pipe < 0).all() and not unnamed.all():
        raise InputError(
            f'{table.path.name}: no {log.id_column}, such as "{written[~unnamed].iloc[0]}", is the '
            f'id of a pipe, such as "{known.iloc[0]}". Name the right one in failures.columns.pipe.'
        )
    points = (
        failure_points(section.columns, table.take(unnamed))
        if unnamed.any() and rows.lines
        else None
    )
    if points is not None:
        ids[unnamed], placed = _place(section, log, unnamed, points, rows)
        remarks += placed
    if len(ids) and (ids == "").all():
        reason = (
            f"none lies within {section.max_distance:g} m of one. Check failures.crs, "
            "pipes.crs and failures.max_distance"
            if points is not None
            else "placing them needs their coordinates and the pipes' own lines. "
            "Name the column of pipe ids in failures.columns.pipe"
        )
        raise InputError(f"{table.path.name}: no failure names its pipe, and {reason}.")
    log = replace(log, ids=ids, astray=unnamed & (ids == "") & (points is not None))
    return _spread_over_years(replace(log, remarks=log.remarks + remarks))


def _place(
    section: Failures, log: Log, unnamed: Bools, points: Shapes, rows: PipeRows
) -> tuple[np.ndarray, Remarks]:
    assert rows.lines is not None
    columns, table = section.columns, log.table.take(unnamed)
    failures = pd.DataFrame({"date": log.dates[unnamed]})
    if columns.diameter in table:
        lenient = replace(table, faults=Faults())
        failures["diameter"] = DIAMETER.read(lenient, columns.diameter, rows.diameter_unit)
    if columns.material in table:
        failures["material"] = blank_unknowns(table.text(columns.material)).to_numpy()
    pipe, metres = nearest_pipes(
        rows.lines.placing(points),
        failures,
        rows.lines.lines,
        rows.pipes,
        section.max_distance,
    )
    found = pipe >= 0
    ids = np.where(found, rows.pipes["id"].to_numpy()[pipe], "")
    problem, file = "failure with only coordinates", table.path.name
    issues = [
        DataIssue(file, row, name, problem, f"placed on this pipe, {distance:.1f} m away")
        for row, name, distance in zip(
            table.cells.index[found].tolist(), ids[found], metres[found], strict=True
        )
    ]
    return ids, Remarks.of(issues=issues)


def _spread_over_years(log: Log) -> Log:
    """A pipe's failures known only by their year are spaced evenly through it, so none is lost."""
    rows = log.year_only
    if not rows.any():
        return log
    alike = pd.DataFrame({"id": log.ids[rows], "year": log.dates[rows]}).groupby(["id", "year"])
    share = (alike.cumcount() + 0.5) / alike["id"].transform("size")
    dates = log.dates.copy()
    dates[rows] += (share.to_numpy() * 365).astype("timedelta64[D]")
    actions = [f"dated {day}" for day in dates[rows]]
    issues = log.table.issues(rows, log.id_column, "failure with only a year", actions)
    return replace(log, dates=dates, remarks=log.remarks + Remarks.of(issues=issues))
