"""The [pipes] section of a drafted case."""

import re
from functools import reduce
from pathlib import Path

import numpy as np
import shapely

from pipeplan.errors import InputError
from pipeplan.language import marked, tr
from pipeplan.reading.drafting.columns import choose_column, not_found
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.filters import filter_pipes
from pipeplan.reading.drafting.lining import draft_lining
from pipeplan.reading.drafting.names import PIPE_COLUMNS, named_like
from pipeplan.reading.drafting.opening import open_table
from pipeplan.reading.places.geometry import Shapes, read_shapes
from pipeplan.reading.tables import units
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.materials import family_of
from pipeplan.reading.values.words import fold
from pipeplan.reading.vocabulary import files_in, split

_NEEDED = {
    "id": marked("a pipe's id"),
    "laid": marked("a laying date"),
    "length": marked("a length"),
}
_MANY_CODES = 8  # with more, each has too few failures for an effect of its own


def draft_pipes(draft: Draft, path: Path) -> Table:
    """Enter the section's keys, and return the whole table."""
    draft.set("pipes.file", path)
    table = open_table(draft, "pipes", [path], _known_columns)
    found = {
        name: choose_column(draft, "pipes", table, name, PIPE_COLUMNS) for name in PIPE_COLUMNS
    }
    lines = read_shapes(table, "", draft.pipes.columns.geometry)
    lines = lines if lines is not None and lines.are_lines.any() else None
    missing = [name for name in _NEEDED if not found[name] and not (name == "length" and lines)]
    if missing:
        raise InputError(*(not_found(table, f"pipes.columns.{n}", tr(_NEEDED[n])) for n in missing))
    mains = filter_pipes(draft, table, found["removed"])
    in_inches = bool(found["diameter"]) and _diameter_unit(draft, mains, str(found["diameter"]))
    if found["length"]:
        _length_unit(draft, table, found["length"], lines, in_inches=in_inches)
    if found["material"]:
        _families(draft, mains, found["material"])
    draft_lining(draft, table)
    return table


def _known_columns(table: Table) -> int:
    """Lines count for more than a column, and points against."""
    named = sum(bool(named_like(patterns, table.cells)) for patterns in PIPE_COLUMNS.values())
    if table.shapes is None:
        return named
    return named + 2 if Shapes(table.shapes, None).are_lines.any() else named // 2


def _diameter_unit(draft: Draft, table: Table, column: str) -> bool:
    """Returns whether diameters are in inches."""
    unit = units.likely_diameter_unit(units.DIAMETER.read(table, column, None))
    if unit != "mm":
        draft.set(
            "pipes.diameter_unit", unit, GUESS, tr("the figures are usual sizes in that unit")
        )
    elif named := units.DIAMETER.unit_in(column):
        draft.set("pipes.diameter_unit", named, GUESS, tr("from the column's name"))
    return draft.pipes.diameter_unit == "in"


def _length_unit(
    draft: Draft, table: Table, column: str, lines: Shapes | None, *, in_inches: bool
) -> None:
    figures = units.LENGTH.read(table, column, "m")
    is_placed = lines is not None and lines.crs
    ratio = (
        units.length_ratio(figures, shapely.length(lines.lines)) if lines and is_placed else None
    )
    by_gis = re.fullmatch(PIPE_COLUMNS["length"][-1], fold(column))
    if ratio and abs(ratio - 1) > 0.01 and by_gis and "pipes.columns.length" not in draft.given:
        del draft.entries["pipes.columns.length"]  # in map units, which may be far from true
        return
    if ratio and (unit := units.unit_giving(ratio)):
        reason = tr("it agrees with the lines")
    elif unit := units.LENGTH.unit_in(column):
        reason = tr("from the column's name")
    elif (figures > 0).any() and np.median(figures[figures > 0]) < 1:
        unit, reason = "km", tr("the figures are too small for metres")
    elif in_inches:
        unit, reason = "ft", tr("diameters are in inches")
    else:
        unit, reason = "m", tr('nothing says otherwise; or "ft", "km"')
    draft.set("pipes.length_unit", unit, GUESS, reason)


def _families(draft: Draft, table: Table, column: str) -> None:
    codes = sorted(set(table.text(column)) - {""})
    is_decided = any(key.startswith("pipes.families") for key in draft.given)
    for standard in () if is_decided else files_in("standards"):
        if "material_numbers" in standard and standard["known_by"] in table:
            numbers = standard["material_numbers"]
            listed = {int(n): family for family in numbers for n in split(numbers[family])}
            reason = tr("by the list of {standard}", standard=standard["name"])
            for code in (code for code in codes if code.isdecimal() and int(code) in listed):
                draft.set(f"pipes.families.{code}", listed[int(code)], GUESS, reason)
    overrides = draft.pipes.families
    members: dict[str, list[str]] = {}
    for code in codes:
        members.setdefault(family_of(code, overrides) or "", []).append(code)
    merges = any(len(own) > 1 for family, own in members.items() if family)
    if overrides or "iron" in members or (merges and len(codes) > _MANY_CODES):
        each = (
            tr("{family}: {codes}", family=family or tr("as written"), codes=", ".join(own[:8]))
            for family, own in members.items()
        )
        groups = reduce(lambda one, other: tr("{one}; {other}", one=one, other=other), each)
        reason = tr(
            "codes are grouped as follows. Correct any in pipes.families. {groups}", groups=groups
        )
        draft.set("pipes.use_families", True, GUESS, reason)
