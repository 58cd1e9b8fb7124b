"""`pipeplan.check`, and what it returns."""

import os
import textwrap
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.case import Case, CaseSource, Overrides, load_case
from pipeplan.errors import InputError
from pipeplan.pipeline import Chain
from pipeplan.reading.checking.warnings import RULES
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.failures import DAY
from pipeplan.reading.tables.faults import MUST_CORRECT, Faults
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.islands import find_islands
from pipeplan.writing.files import csv_file
from pipeplan.writing.folder import publish

_KEPT = "kept"
_KINDS = {"error": "To correct", "changed": "Dropped or changed", "doubt": "Kept, but worth a look"}


@dataclass(frozen=True, repr=False, eq=False)
class CheckResult:
    """What is wrong with a case's data.

    errors: what stops a run, in sentences.
    problems: one row for each `kind` (error, changed, doubt), `file` and `problem`, with its
        number of `rows`, the `length` of the pipes concerned, and its `first_row`.
    data_issues: every such row.
    summary: what was read; empty if the files could not be.
    """

    errors: tuple[str, ...]
    problems: pd.DataFrame
    data_issues: pd.DataFrame
    notes: tuple[str, ...]
    summary: dict[str, Any]
    _inputs: tuple[Path, ...] = field(kw_only=True)

    def __str__(self) -> str:
        lines = [_headline(self.summary)] if self.summary else []
        for kind, title in _KINDS.items():
            if len(problems := self.problems[self.problems["kind"] == kind]):
                lines += ["", f"{title}:", f"  {'Rows':>9}  {'km':>9}"]
                lines += [
                    f"  {row.rows:>9,}  {f'{row.length / 1000:,.2f}' if row.length else '-':>9}  "
                    f"{row.file}: {row.problem} (row {row.first_row}{', ...' * (row.rows > 1)})"
                    for row in problems.itertuples()
                ]
        if self.notes:
            lines += ["", "Notes:"]
        for note in self.notes:
            lines += textwrap.wrap(note, 96, initial_indent="  - ", subsequent_indent="    ")
        verdict = "The data need correcting." if self.errors else "The data can be used."
        return "\n".join([*lines, "", verdict]).lstrip()

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write `data_issues.csv`."""
        return publish(folder, {"data_issues.csv": csv_file(self.data_issues)}, self._inputs)


def check(
    case: CaseSource, *, scenario: str | None = None, overrides: Overrides | None = None
) -> CheckResult:
    """Read a case's data and report every problem at once. Bad data do not raise: see `errors`."""
    loaded = load_case(case, scenario, overrides)
    faults, inventory = Faults(), None
    named = (loaded.pipes.file, loaded.failures.file, loaded.network.nodes)
    remarks = Remarks.of(inputs=filter(None, [*named, *(join.file for join in loaded.pipes.join)]))
    try:
        inventory = Chain(loaded, faults=faults).inventory
        remarks += inventory.remarks + _doubts(loaded, inventory, faults)
    except InputError as error:
        faults.messages += error.problems
    # A bad cell is read as empty, and what cleaning then makes of its row would only mislead.
    bad = {(issue.file, issue.row) for issue in faults.issues}
    others = [issue for issue in remarks.issues if (issue.file, issue.row) not in bad]
    issues = Remarks.of(issues=[*faults.issues, *others]).issue_table()
    listed = pd.DataFrame({"id": [], "length": []}) if inventory is None else inventory.listed
    pipe_row = _pipe_rows(loaded, issues, listed)
    issues["id"] = issues["id"].mask(issues["id"] == "", pipe_row.map(listed["id"]).fillna(""))
    return CheckResult(
        errors=tuple(dict.fromkeys(faults.messages)),
        problems=_grouped(issues, pipe_row, listed["length"]),
        data_issues=issues,
        notes=remarks.notes,
        summary={} if inventory is None else _summary(loaded, inventory),
        _inputs=remarks.inputs,
    )


def _doubts(case: Case, inventory: Inventory, faults: Faults) -> Remarks:
    doubts, remarks = [doubt for rule in RULES for doubt in rule(case, inventory)], Remarks()
    try:
        with case.named_in_errors():
            islands, remarks = find_islands(case, inventory)
        doubts += islands
    except InputError as error:
        faults.messages += error.problems
    issues = []
    for doubt in doubts:
        rows, action = np.asarray(doubt.rows), f"{_KEPT}: {doubt.advice}"
        issues += inventory.active_table.issues(rows, inventory.id_column, doubt.problem, action)
    return remarks + Remarks.of(issues=issues)


def _pipe_rows(case: Case, issues: pd.DataFrame, listed: pd.DataFrame) -> pd.Series:
    """For each entry, the row of the pipe file that it concerns, or -1."""
    pipes, failures = (table.file and table.file.name for table in (case.pipes, case.failures))
    first = listed[listed["id"] != ""].drop_duplicates("id")
    by_id = issues["id"].map(pd.Series(first.index, first["id"].to_numpy(), dtype=float))
    rows = by_id.where(issues["file"] == failures, -1).fillna(-1)
    own = issues["file"] == pipes
    if pipes == failures:  # two sheets of one workbook
        own &= ~issues["problem"].str.contains("failure") & (
            by_id.isna() | (by_id == issues["row"])
        )
    return rows.mask(own, issues["row"]).astype(int)


def _grouped(issues: pd.DataFrame, pipe_row: pd.Series, lengths: pd.Series) -> pd.DataFrame:
    """A pipe counts once in a group's length, however many of its failures are in it."""
    action = issues["action"].astype(str)
    marks = [action.str.startswith(MUST_CORRECT), action.str.startswith(f"{_KEPT}:")]
    keys = ["kind", "file", "problem"]
    table = issues.assign(kind=np.select(marks, ["error", "doubt"], "changed"), pipe=pipe_row)
    table["length"] = pipe_row.map(lengths).astype(float).mask(table.duplicated([*keys, "pipe"]))
    grouped = table.groupby(keys, as_index=False).agg(
        rows=("row", "size"), length=("length", "sum"), first_row=("row", "min")
    )
    return grouped.sort_values(
        ["length", "rows"], ascending=False, kind="stable", ignore_index=True
    )


def _summary(case: Case, inventory: Inventory) -> dict[str, Any]:
    first, end = inventory.records.first, inventory.records.end
    return {
        "name": case.title,
        "pipes": len(inventory.active),
        "length": float(inventory.active["length"].sum()),
        "pipes_removed": int((~inventory.in_service).sum()),
        "failures_used": len(inventory.failure_pipe),
        "observed_from": None if first is None else str(first),
        "observed_to": None if end is None else str(end - DAY),
    }


def _headline(summary: dict[str, Any]) -> str:
    text = "{name}: {pipes:,} pipes in service, {km:,.1f} km; {pipes_removed:,} removed."
    if summary["observed_from"] and summary["observed_to"]:
        text += "\n{failures_used:,} failures used, recorded from {observed_from} to {observed_to}."
    return text.format(km=summary["length"] / 1000, **summary)
