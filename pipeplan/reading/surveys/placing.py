"""Which pipes each survey speaks of: by its id, else its coordinates, else its address."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.sections.surveys import ConditionSection
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.pipes import reject_rounded
from pipeplan.reading.places.geometry import Shapes, read_points
from pipeplan.reading.places.nearest import NearbyPipes, nearest_pipes
from pipeplan.reading.places.streets import StreetFinder
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.table import Table
from pipeplan.reading.tables.units import DIAMETER
from pipeplan.reading.values.words import blank_unknowns, match_ids
from pipeplan.remarks import Remarks
from survival.arrays import Dates, Ints


class Placed(NamedTuple):
    """Pairs of a row of the table and a position in `Inventory.pipes`. A row may be in several."""

    row: Ints
    pipe: Ints
    remarks: Remarks


def place_surveys(
    section: ConditionSection, table: Table, dates: Dates, inventory: Inventory
) -> Placed:
    columns = section.columns
    points = read_points(table, columns.pipe, columns.x, columns.y, columns.geometry)
    if points is None and columns.address not in table:
        table.require({"condition.columns.pipe": columns.pipe})
    if columns.pipe in table:
        reject_rounded(table, columns.pipe)
    written = _text(table, columns.pipe)
    pipe = match_ids(inventory.pipes["id"], written)
    unnamed = (pipe < 0) & ((blank_unknowns(written) == "") | written.isin(["0", "-1"])).to_numpy()
    facts = _facts(section, table, dates, inventory)
    found = [Placed(np.flatnonzero(pipe >= 0), pipe[pipe >= 0], Remarks())]
    if points is not None and inventory.lines is not None:
        located = unnamed & ~shapely.is_missing(points.values)
        near = np.flatnonzero(located)
        found.append(_by_coordinates(section, table, points, facts, near, inventory))
        unnamed = unnamed & ~located
    if columns.address in table and "street" in inventory.pipes:
        found.append(_by_address(section, table, facts, np.flatnonzero(unnamed), inventory))
    rows, pipes, remarks = zip(*found, strict=True)
    return Placed(np.concatenate(rows), np.concatenate(pipes), sum(remarks, Remarks()))


def _text(table: Table, column: str) -> pd.Series:
    return table.text(column) if column in table else pd.Series("", table.cells.index)


def _facts(
    section: ConditionSection, table: Table, dates: Dates, inventory: Inventory
) -> pd.DataFrame:
    """What the file says of each pipe surveyed."""
    columns, facts = section.columns, pd.DataFrame({"date": dates})
    if columns.diameter in table:
        lenient, unit = replace(table, faults=Faults()), inventory.section.diameter_unit
        facts["diameter"] = DIAMETER.read(lenient, columns.diameter, unit)
    for name, column in (("material", columns.material), ("zone", columns.zone)):
        if column in table:
            facts[name] = blank_unknowns(table.text(column)).to_numpy()
    return facts


def _by_coordinates(
    section: ConditionSection,
    table: Table,
    points: Shapes,
    facts: pd.DataFrame,
    rows: Ints,
    inventory: Inventory,
) -> Placed:
    """A stretch that is drawn as a line is placed by its middle: its ends touch other pipes."""
    lines, pipes = inventory.lines, inventory.pipes
    assert lines is not None
    if not len(rows):
        return Placed(rows, rows, Remarks())
    places = lines.placing(points.take(rows)).copy()
    drawn = shapely.get_dimensions(places) == 1
    places[drawn] = shapely.line_interpolate_point(places[drawn], 0.5, normalized=True)
    pipe, metres = nearest_pipes(places, facts.iloc[rows], lines.lines, pipes, section.max_distance)
    rows, pipe, metres = rows[pipe >= 0], pipe[pipe >= 0], metres[pipe >= 0]
    actions = [tr("placed on this pipe, {metres:.1f} m away", metres=one) for one in metres]
    marked = np.isin(np.arange(len(table)), rows)
    issues = table.issues(marked, "", tr("survey with only coordinates"), actions)
    ids = pipes["id"].to_numpy()[pipe]
    named = [one._replace(id=name) for one, name in zip(issues, ids, strict=True)]
    return Placed(rows, pipe, Remarks.of(issues=named))


def _by_address(
    section: ConditionSection, table: Table, facts: pd.DataFrame, rows: Ints, inventory: Inventory
) -> Placed:
    """Failures are shared out among a street's pipes, as only their total matters. A result that
    was put on one of them at random would single it out, so it goes to all that fit.
    """
    pipes, address = inventory.pipes, table.text(section.columns.address).to_numpy()
    streets, nearby = StreetFinder(pipes), NearbyPipes(facts, pipes)
    fitting: dict[int, Ints] = {}
    for row in rows.tolist():
        if (own := streets.pipes_at(address[row])) is not None:
            absent, differs = nearby.faults(np.full(len(own), row), own)
            demerit = 10 * absent + differs
            fitting[row] = own[demerit == demerit.min()]
    actions = [
        tr_n(
            "applied to the {n} pipe of {street} that fits",
            "applied to the {n} pipes of {street} that fit",
            len(own),
            street=pipes["street"].iloc[own[0]],
        )
        for own in fitting.values()
    ]
    counts = np.array([len(own) for own in fitting.values()], dtype=np.int64)
    note = tr_n(
        "{n:,} survey has only an address, so its result is applied to every pipe of that street "
        "that fits. Give the pipe's id or coordinates to narrow it.",
        "{n:,} surveys have only an address, so each result is applied to every pipe of that "
        "street that fits. Give the pipes' ids or coordinates to narrow them.",
        (counts > 1).sum(),
    )
    placed = np.array(list(fitting), dtype=np.int64)
    marked = np.isin(np.arange(len(table)), placed)
    issues = table.issues(marked, "", tr("survey with only an address"), actions)
    remarks = Remarks.of([note] * bool((counts > 1).any()), issues)
    return Placed(placed.repeat(counts), np.concatenate([placed[:0], *fitting.values()]), remarks)
