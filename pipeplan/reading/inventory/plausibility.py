"""Columns whose figures, taken together, suggest a wrong unit."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import PipeColumns, PipesSection
from pipeplan.language import tr, tr_n
from pipeplan.reading.tables.table import Table
from pipeplan.remarks import DataIssue, Remarks

_MOST_LOST = 0.05
_YEARS = (1850, 2050)
_NEARBY = 3650  # days either side, in which pipes that were truly laid then have neighbours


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


def years_shown_as_days(table: Table, pipes: pd.DataFrame, columns: PipeColumns) -> Remarks:
    """A spreadsheet shows 1950, in a cell formatted as a date, as its 1950th day: in May 1905.

    Such laying dates are put right where they far outnumber those of the years around.
    """
    day_zero = np.datetime64("1904-01-01" if table.from_1904 else "1899-12-30")
    laid = pipes["laid"].to_numpy()
    days = (laid - day_zero) / np.timedelta64(1, "D")
    odd = (days >= _YEARS[0]) & (days <= _YEARS[1]) & (laid != laid.astype("datetime64[Y]"))
    around = np.sum(abs(days - np.mean(_YEARS)) < _NEARBY) - odd.sum()
    if odd.sum() <= around:
        return Remarks()
    facts = {
        "file": table.path.name,
        "example": str(laid[odd][0])[:10],
        "year": f"{days[odd][0]:.0f}",
    }
    if len(np.unique(days[odd])) < 2 or odd.sum() < 5 * around:
        doubt = tr(
            "{file}: laying dates such as {example} are how a spreadsheet shows the year {year} in "
            "a cell formatted as a date. They are kept. If they are years, format them as numbers.",
            **facts,
        )
        return Remarks.of(alerts=[doubt])
    years = days[odd].astype(int)
    pipes.loc[odd, "laid"] = (years - 1970).astype("datetime64[Y]").astype(laid.dtype)
    alert = tr(
        "{file}: laying dates such as {example} are how a spreadsheet shows the year {year} in a "
        "cell formatted as a date, and are read as years. If they are true dates, give only their "
        "year.",
        **facts,
    )
    actions = [tr('read as "{code}"', code=str(year)) for year in years]
    issues = table.issues(odd, columns.id, tr("laying year shown as a date"), actions)
    return Remarks.of(issues=issues, alerts=[alert])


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
    if section.diameter_unit == "in" and section.length_unit is None and "geometry" not in pipes:
        notes.append(tr("Diameters are in inches. If lengths are in feet, set pipes.length_unit."))
    return notes
