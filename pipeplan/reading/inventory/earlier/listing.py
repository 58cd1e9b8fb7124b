"""What became of each pipe of an older export, and of its failures, for `data_issues.csv`."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeplan.language import marked, tr, tr_n
from pipeplan.reading.inventory.earlier.export import Export
from pipeplan.reading.inventory.earlier.fates import Fate, FateKind
from pipeplan.reading.inventory.earlier.lineage import Lineage
from pipeplan.reading.inventory.failures import Log
from pipeplan.reading.inventory.log_problems import LogProblem
from pipeplan.remarks import Remarks
from survival.arrays import Bools

_SURE = {
    FateKind.REMOVED: marked("removed since this export"),
    FateKind.RELAID: marked("laid anew under the same id since this export"),
    FateKind.RENUMBERED: marked("renumbered since this export"),
    FateKind.SPLIT: marked("split since this export"),
    FateKind.MERGED: marked("merged since this export"),
    FateKind.SHORTENED: marked("shortened since this export"),
}
_PROBABLE = {
    FateKind.REMOVED: marked("probably removed since"),
    FateKind.RELAID: marked("probably laid anew under the same id since"),
    FateKind.RENUMBERED: marked("probably renumbered since"),
    FateKind.SPLIT: marked("probably split since"),
    FateKind.MERGED: marked("probably merged since"),
    FateKind.SHORTENED: marked("probably shortened since"),
}


def fate_remarks(
    old: Export, new: Export, fates: Mapping[int, Fate], gone: pd.DataFrame
) -> Remarks:
    table, issues = old.rows.table, []
    for change, sure in dict.fromkeys((fate.change, fate.sure) for fate in fates.values()):
        rows = sorted(row for row, one in fates.items() if (one.change, one.sure) == (change, sure))
        problem = tr((_SURE if sure else _PROBABLE)[change])
        actions = [
            _action(fates[row], gone.loc[row] if row in gone.index else None) for row in rows
        ]
        marked = np.isin(np.arange(len(table)), rows)
        issues += table.issues(marked, old.section.columns.id, problem, actions)
    count = Counter(fate.change for fate in fates.values())
    notes = [
        tr_n(
            "Between {old_file} and {new_file}, {n:,} pipe was removed, {km:,.1f} km in all; "
            "{renumbered:,} were renumbered, {split:,} split and {merged:,} merged. "
            "data_issues.csv lists each.",
            "Between {old_file} and {new_file}, {n:,} pipes were removed, {km:,.1f} km in all; "
            "{renumbered:,} were renumbered, {split:,} split and {merged:,} merged. "
            "data_issues.csv lists each.",
            len(gone),
            old_file=old.name,
            new_file=new.name,
            km=gone["length"].sum() / 1000,
            renumbered=count[FateKind.RENUMBERED],
            split=count[FateKind.SPLIT],
            merged=count[FateKind.MERGED],
        )
    ]
    if doubtful := sum(not fate.sure for fate in fates.values()):
        notes.append(
            tr_n(
                "What became of {n:,} pipe of {file} is a guess among like pipes. Exports with "
                "the pipes' lines would settle it.",
                "What became of {n:,} pipes of {file} is a guess among like pipes. Exports with "
                "the pipes' lines would settle it.",
                doubtful,
                file=old.name,
            )
        )
    return Remarks.of(notes, issues)


def _action(fate: Fate, removed: pd.Series | None) -> str:
    if fate.change is FateKind.SHORTENED:
        return tr("taken as a correction, not a removal")
    parts = (
        [tr("lives on as {ids}", ids=", ".join(sorted(fate.successors)))] if fate.successors else []
    )
    if removed is not None:
        message = (
            marked('{metres:.0f} m put back as "{id}", removal imputed {day}')
            if removed["is_imputed"]
            else marked('{metres:.0f} m put back as "{id}", removed on {day}')
        )
        day = removed["removed"].date()
        parts.append(tr(message, metres=removed["length"], id=removed["id"], day=day))
    if len(parts) > 1:
        return tr("{one}; {other}", one=parts[0], other=parts[1])
    return parts[0] if parts else tr("left out: it has no length")


def failure_issues(log: Log, lineage: Lineage, moved: Bools) -> Remarks:
    issues = []
    for problem, rows in (
        (LogProblem.PIPE_SPLIT, moved & lineage.shared),
        (LogProblem.ID_CHANGED, moved & ~lineage.shared),
    ):
        actions = [tr('put on "{name}"', name=name) for name in lineage.ids[rows]]
        issues += log.table.issues(rows, log.id_column, tr(problem), actions)
    return Remarks.of(issues=issues)
