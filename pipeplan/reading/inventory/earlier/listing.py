"""What became of each pipe of an older export, and of its failures, for `data_issues.csv`."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeplan.reading.inventory.earlier.export import Export
from pipeplan.reading.inventory.earlier.fates import Change, Fate
from pipeplan.reading.inventory.earlier.lineage import Lineage
from pipeplan.reading.inventory.failures import Log
from pipeplan.remarks import Remarks
from survival.arrays import Bools


def fate_remarks(
    old: Export, new: Export, fates: Mapping[int, Fate], gone: pd.DataFrame
) -> Remarks:
    table, issues = old.rows.table, []
    for change, sure in dict.fromkeys((fate.change, fate.sure) for fate in fates.values()):
        rows = sorted(row for row, one in fates.items() if (one.change, one.sure) == (change, sure))
        problem = f"{change.value} since this export" if sure else f"probably {change.value} since"
        actions = [
            _action(fates[row], gone.loc[row] if row in gone.index else None) for row in rows
        ]
        marked = np.isin(np.arange(len(table)), rows)
        issues += table.issues(marked, old.section.columns.id, problem, actions)
    count = Counter(fate.change for fate in fates.values())
    notes = [
        f"Between {old.name} and {new.name}, {len(gone):,} pipe(s) were removed, "
        f"{gone['length'].sum() / 1000:,.1f} km in all; {count[Change.RENUMBERED]:,} were "
        f"renumbered, {count[Change.SPLIT]:,} split and {count[Change.MERGED]:,} merged. "
        "data_issues.csv lists each."
    ]
    if doubtful := sum(not fate.sure for fate in fates.values()):
        notes.append(
            f"What became of {doubtful:,} pipe(s) of {old.name} is a guess among like pipes. "
            "Exports with the pipes' lines would settle it."
        )
    return Remarks.of(notes, issues)


def _action(fate: Fate, removed: pd.Series | None) -> str:
    if fate.change is Change.SHORTENED:
        return "taken as a correction, not a removal"
    parts = [f"lives on as {', '.join(sorted(fate.heirs))}"] if fate.heirs else []
    if removed is not None:
        what = f'{removed["length"]:.0f} m put back as "{removed["id"]}"'
        day = removed["removed"].date()
        known = not removed["is_imputed"]
        parts.append(f"{what}, removed on {day}" if known else f"{what}, removal imputed {day}")
    return "; ".join(parts) or "left out: it has no length"


def failure_issues(log: Log, lineage: Lineage, moved: Bools) -> Remarks:
    issues = []
    for problem, rows in (
        ("failure on a pipe since split", moved & lineage.shared),
        ("failure under an id since changed", moved & ~lineage.shared),
    ):
        actions = [f'put on "{name}"' for name in lineage.ids[rows]]
        issues += log.table.issues(rows, log.id_column, problem, actions)
    return Remarks.of(issues=issues)
