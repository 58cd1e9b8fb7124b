"""Today's pipes and failures, with what the older exports add to them."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import PipesSection
from pipeplan.language import tr
from pipeplan.reading.inventory.earlier import checks
from pipeplan.reading.inventory.earlier.export import Export, read_export
from pipeplan.reading.inventory.earlier.fates import Fate, FateKind, trace_fates
from pipeplan.reading.inventory.earlier.lineage import IdSuccession, Lineage
from pipeplan.reading.inventory.earlier.listing import failure_issues, fate_remarks
from pipeplan.reading.inventory.earlier.rows import with_rows
from pipeplan.reading.inventory.failures import DAY, Log
from pipeplan.reading.inventory.pipes import PipeRows
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import Remarks
from survival.arrays import Dates

_FOR_EVER = np.datetime64("9999-12-31")
_GOLDEN = (np.sqrt(5) - 1) / 2


@dataclass(frozen=True)
class Restored:
    """`exported` holds the days of the oldest export and of today's."""

    rows: PipeRows
    log: Log | None
    exported: tuple[np.datetime64, np.datetime64]


def restore_removed(
    section: PipesSection,
    rows: PipeRows,
    log: Log | None,
    last_day: np.datetime64 | None,
    faults: Faults,
) -> Restored:
    """`log` has not been matched with the pipes yet, and `last_day` is that of its records."""
    older = [read_export(one, section, faults) for one in section.earlier]
    older.sort(key=lambda export: export.day)
    today = Export(section, rows, _export_day(section, rows, last_day))
    exports, remarks = [*older, today], Remarks()
    if section.date is None:
        note = tr(
            "{file} is taken to be exported on {day}. If not, set pipes.date.",
            file=today.name,
            day=today.day.item(),
        )
        remarks = Remarks.of([note])
    plane = next((one.rows.lines for one in reversed(exports) if one.rows.lines), None)
    tables = [one.comparable(plane) for one in exports]
    lineage = Lineage.of(log, (name for table in reversed(tables) for name in table["id"]))
    named, taken = lineage.ids.copy(), set(rows.listed["id"][rows.pipes.index])

    for step, (old, new) in enumerate(pairwise(exports)):
        before, after = tables[step], _with_returns(tables[step], tables[step + 1 :])
        checks.check_dates(old, new)
        checks.check_ids(old, new, before, after)
        fates = trace_fates(before, after, old.day)
        fates = _with_own_removals(fates, old, before)
        gone = _removed_parts(fates, before, taken | set(after["id"]), old)
        lineage.hand_down(_successions(fates, before, after, gone, old, lineage))
        gone = gone.assign(**_removal_dates(gone, lineage.last_failures(gone["id"]), old, new))
        remarks += checks.check_removals(
            old, new, gone["length"][np.isnat(old.removed[gone.index])]
        )
        remarks += fate_remarks(old, new, fates, gone) + old.rows.remarks.files
        if len(gone):
            rows = with_rows(rows, section.columns, old, gone.drop(columns="is_imputed"))
            taken |= set(gone["id"])

    if log is not None and (moved := lineage.ids != named).any():
        issues, cells = failure_issues(log, lineage, moved), log.table.cells.copy()
        cells.loc[moved, log.table.name(log.id_column)] = lineage.ids[moved]
        log = replace(log, table=replace(log.table, cells=cells), remarks=log.remarks + issues)
    return Restored(replace(rows, remarks=rows.remarks + remarks), log, (older[0].day, today.day))


def _export_day(
    section: PipesSection, rows: PipeRows, last_day: np.datetime64 | None
) -> np.datetime64:
    if section.date is not None:
        return np.datetime64(section.date, "D")
    if last_day is not None:
        return last_day
    latest = rows.pipes["laid"][rows.pipes["laid"].dt.year < 2200].max()
    return np.datetime64(f"{1800 if pd.isna(latest) else latest.year}-12-31")


def _with_returns(before: pd.DataFrame, later: list[pd.DataFrame]) -> pd.DataFrame:
    """The next export, and the pipes that it omits although a still later one has them again."""
    after = later[0]
    for table in later[1:]:
        missing = before[match_ids(after["id"], before["id"]) < 0]
        found = match_ids(table["id"], missing["id"])
        same = table["laid"].to_numpy()[found] == missing["laid"].to_numpy()
        after = pd.concat([after, missing[(found >= 0) & same].filter(after)], ignore_index=True)
    return after


def _with_own_removals(
    fates: Mapping[int, Fate], old: Export, before: pd.DataFrame
) -> dict[int, Fate]:
    """A pipe that the export already gives as removed has no successor, and keeps its date."""
    own = {
        row: Fate(FateKind.REMOVED, {}, before["length"][row], old.removed[row])
        for row, fate in fates.items()
        if not np.isnat(old.removed[row]) and fate.change in (FateKind.REMOVED, FateKind.RELAID)
    }
    return {**fates, **own}


def _removed_parts(
    fates: Mapping[int, Fate], before: pd.DataFrame, taken: set[str], old: Export
) -> pd.DataFrame:
    """By position in the export. An id that is still in use gets the export's year."""
    rows = sorted(row for row, fate in fates.items() if fate.removed > 0)
    ids = before["id"][rows].tolist()
    in_use = match_ids(pd.Series(sorted(taken), dtype=object), pd.Series(ids, dtype=object)) >= 0
    year = str(old.day)[:4]
    for at in np.flatnonzero(in_use):
        plain = f"{ids[at]} ({year})"
        ids[at] = f"{ids[at]} ({old.day})" if plain in taken else plain
    parts = {
        "id": np.array(ids, dtype=object),
        "length": np.array([fates[row].removed for row in rows], dtype=float),
        "removed": np.array([fates[row].on for row in rows], dtype="datetime64[D]"),
    }
    return pd.DataFrame(parts, index=np.array(rows, dtype=np.int64))


def _successions(
    fates: Mapping[int, Fate],
    before: pd.DataFrame,
    after: pd.DataFrame,
    gone: pd.DataFrame,
    old: Export,
    lineage: Lineage,
) -> dict[str, IdSuccession]:
    """An id that lives on hands down only the failures from before the change; and none, if the
    log names new pieces before they were made, since it has then been brought up to date.
    """
    same = match_ids(after["id"], before["id"])
    pieces = {
        successor
        for row, fate in fates.items()
        if fate.change is FateKind.SPLIT
        for successor in fate.successors
    }
    is_relinked = lineage.names_before(pieces - set(before["id"]), old.day)
    successions, ids = {}, before["id"].tolist()
    for row, fate in fates.items():
        name, until = ids[row], _FOR_EVER
        if same[row] >= 0:
            name, relaid = after["id"][same[row]], after["laid"].to_numpy()[same[row]]
            until = relaid if fate.removed or fate.change is FateKind.RELAID else old.day + DAY
            if name in fate.successors and (is_relinked or len(fate.successors) == 1):
                continue
        removed = (gone["id"][row], fate.removed) if row in gone.index else None
        if fate.successors or removed:
            successions[name] = successions[ids[row]] = IdSuccession(
                fate.successors, removed, until
            )
    return successions


def _removal_dates(
    gone: pd.DataFrame, failed: Dates, old: Export, new: Export
) -> dict[str, np.ndarray]:
    """Unknown dates are spread evenly between the exports, each after its pipe's last failure."""
    known = gone["removed"].to_numpy().astype("datetime64[D]")
    seen = np.fmax(failed, old.day)
    rank = np.argsort(np.argsort(gone["id"].to_numpy(dtype=str)))
    days = np.maximum(np.divide(new.day - seen, DAY), 0) * ((0.5 + rank * _GOLDEN) % 1)
    spread = seen + np.ceil(days).astype("timedelta64[D]")
    unknown = np.isnat(known)
    dated = np.where(np.isnat(old.removed[gone.index]), np.fmax(known, failed), known)
    return {"removed": np.where(unknown, spread, dated), "is_imputed": unknown}
