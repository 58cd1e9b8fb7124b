"""The pipes' stated lengths, against those of their lines."""

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.sections.tables import PipesSection
from pipeplan.case.systems import local_grid
from pipeplan.language import tr
from pipeplan.reading.places.geometry import Shapes
from pipeplan.reading.tables import units
from pipeplan.reading.tables.table import Table
from pipeplan.remarks import Remarks
from survival.arrays import Floats


def drawing_system(pipes: pd.DataFrame, lines: Shapes, section: PipesSection) -> str | None:
    """For lines with no system: a local grid if they are drawn in feet, else None."""
    foot, ratio = units.LENGTH.factors["ft"], None
    if "length" in pipes:
        ratio = units.length_ratio(pipes["length"].to_numpy(), shapely.length(lines.lines))
    in_feet = section.length_unit == "ft" if ratio is None else abs(ratio / foot - 1) < 0.1
    return local_grid(foot) if in_feet else None


def settle_lengths(
    table: Table, pipes: pd.DataFrame, lines: Shapes | None, section: PipesSection
) -> Remarks:
    """Measure the lines where no length is stated, and hold the stated ones against them."""
    if lines is None:
        return Remarks()
    drawn: Floats = shapely.length(lines.lines)
    file, notes, alerts = table.path.name, [], []
    stated = pipes["length"].to_numpy() if "length" in pipes else np.full(len(pipes), np.nan)
    measured = ~(stated > 0) & (drawn > 0)
    ratio = units.length_ratio(stated, drawn)
    if lines.crs is None and ratio is not None:
        drawn = drawn * (1 if abs(ratio - 1) < 0.1 else ratio)  # the drawing's unit is unknown
    elif lines.crs is None:
        own = section.length_unit or "m"
        drawn = drawn * units.LENGTH.factors[own]
        notes.append(
            tr(
                "Coordinates in {file} are taken to be in {unit}. If not, set pipes.crs.",
                file=file,
                unit=own,
            )
        )
    if ratio is not None and abs(ratio - 1) > 0.1:
        problem = tr(
            "Lengths in {file} are about {ratio:.3g} times those of its lines.",
            file=file,
            ratio=ratio,
        )
        unit = units.unit_giving(ratio)
        if lines.crs and unit and section.length_unit is None and table.faults is not None:
            table.faults.messages.append(
                f"{problem} " + tr('Set pipes.length_unit, probably to "{unit}".', unit=unit)
            )
        else:
            alerts.append(f"{problem} " + tr("Check pipes.length_unit and pipes.crs."))
    issues = []
    if "length" in pipes:
        actions = [
            tr("measured {length:.1f} m on its line", length=length) for length in drawn[measured]
        ]
        issues = table.issues(measured, section.columns.id, tr("no length"), actions)
    else:
        notes.append(tr("Lengths are measured on the lines of {file}.", file=file))
    pipes["length"] = np.where(measured, drawn, stated)
    return Remarks.of(notes, issues, alerts=alerts)
