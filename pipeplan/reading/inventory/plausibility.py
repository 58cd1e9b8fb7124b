"""Columns whose figures, taken together, suggest a wrong unit."""

from collections.abc import Sequence

import pandas as pd

from pipeplan.case.sections.tables import PipesSection
from pipeplan.language import tr, tr_n
from pipeplan.remarks import DataIssue

_MOST_LOST = 0.05
_YEARS_AS_DAYS = ("1905-01-23", "1905-08-11")  # the serial numbers 1850 and 2050


def lost_pipes(issues: Sequence[DataIssue], kept: int) -> list[str]:
    """A sentence if cleaning dropped enough pipes to change every total."""
    lost = (tr("no length"), tr("dropped"))
    dropped = sum((issue.problem, issue.action) == lost for issue in issues)
    if dropped <= _MOST_LOST * (kept + dropped):
        return []
    return [
        tr_n(
            "Of {total:,} pipes, {n:,} has no length and is left out, with its failures. Give its "
            "length or its line.",
            "Of {total:,} pipes, {n:,} have no length and are left out, with their failures. Give "
            "their lengths or their lines.",
            dropped,
            total=kept + dropped,
        )
    ]


def odd_units(section: PipesSection, pipes: pd.DataFrame) -> list[str]:
    """A sentence for each. They are only doubts, so nothing stops on them."""
    notes = []
    length = pipes["length"].median()
    if length < 1 or length > 5000:
        notes.append(
            tr("The usual pipe is {length:.3g} m long. Check pipes.length_unit.", length=length)
        )
    if "diameter" in pipes:
        if not 30 <= (diameter := pipes["diameter"].median()) <= 2000:
            notes.append(
                tr(
                    "The usual pipe is {diameter:g} mm wide. Check pipes.diameter_unit.",
                    diameter=diameter,
                )
            )
        elif (share := (pipes["diameter"] < 15).mean()) > 0.01:
            notes.append(
                tr(
                    "{share:.0%} of diameters are under 15 mm. Are some of them in inches?",
                    share=share,
                )
            )
    if pipes["laid"][pipes["laid"].between(*_YEARS_AS_DAYS)].nunique() >= 10:
        notes.append(
            tr(
                "Many pipes are dated early 1905, as a spreadsheet shows a year in a cell "
                "formatted as a date. If so, format that column as numbers and export it again."
            )
        )
    if section.diameter_unit == "in" and section.length_unit is None and "geometry" not in pipes:
        notes.append(tr("Diameters are in inches. If lengths are in feet, set pipes.length_unit."))
    return notes
