"""`pipeplan.check`, and what it returns."""

import os
from dataclasses import dataclass, field
from fnmatch import fnmatch
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.case.plausibility import figure_alerts
from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.priorities import PRIORITY_COLUMNS
from pipeplan.case.walk import sections_in
from pipeplan.errors import InputError
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case
from pipeplan.reading.checking.losses import big_losses
from pipeplan.reading.checking.problems import group_issues, pipe_rows
from pipeplan.reading.checking.warnings import find_warnings
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.lists.against_pipes import check_lists
from pipeplan.reading.tables.faults import Faults
from pipeplan.remarks import DataIssue, Remarks
from pipeplan.stages.criticality.islands import find_islands
from pipeplan.stages.forecast.treatments import done_actions, find_treatments
from pipeplan.stages.prices import idle_values
from pipeplan.stages.priorities import check_class_names, rating_faults
from pipeplan.stages.selection import Selector
from pipeplan.writing.files import csv_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.text.check import describe_check


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class CheckResult(Displayed):
    """What is wrong with a case's data.

    errors: what stops a run, in sentences.
    problems: one row for each `kind` (error, changed, doubt), `file` and `problem`, with its
        number of `rows`, the `length` of the pipes concerned, and its `first_row`.
    data_issues: every such row.
    summary: what was read; empty if the files could not be.
    alerts: those of the `notes` that a run would put above its results, after any large loss
        of mains or failures.
    lists: each `row` of each price list, budget or list of rules, by `key` and `file`, as it is
        `written` and as it was `understood`.
    """

    errors: tuple[str, ...]
    problems: pd.DataFrame
    data_issues: pd.DataFrame
    notes: tuple[str, ...]
    summary: dict[str, Any]
    alerts: tuple[str, ...] = field(default=(), kw_only=True)
    lists: pd.DataFrame = field(default_factory=pd.DataFrame, kw_only=True)
    _inputs: tuple[Path, ...] = field(kw_only=True)
    _inventory: Inventory | None = field(kw_only=True)
    _pipe_ids: pd.Series = field(kw_only=True)  # the pipe, if any, of each of the data issues

    def __str__(self) -> str:
        summary = {**self.summary, "notes": self.notes, "alerts": self.alerts}
        return describe_check(summary, self.problems, self.lists, usable=not self.errors)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write `data_issues.csv`."""
        return publish(folder, {"data_issues.csv": csv_file(self.data_issues)}, self._inputs)


@own_language
def check(
    case: CaseSource, *, scenario: str | None = None, overrides: Overrides | None = None
) -> CheckResult:
    """Read a case's data and report every problem at once. Bad data do not raise: see `errors`."""
    loaded = read_case(case, scenario, overrides)
    faults, inventory = Faults(), None
    doubts: list[DataIssue] = []
    named = (loaded.pipes.file, *loaded.failures.files, loaded.network.nodes)
    remarks = Remarks.of(inputs=filter(None, [*named, *(join.file for join in loaded.pipes.join)]))
    remarks += loaded.remarks + figure_alerts(loaded)
    try:
        chain = Chain(loaded, faults=faults)
        inventory = chain.inventory
        remarks = Remarks.of(alerts=big_losses(inventory)) + remarks
        doubts, of_network = _doubts(loaded, inventory, faults)
        remarks += inventory.remarks + of_network + Remarks.of(issues=doubts)
        remarks += _names_in_rules(loaded, inventory, faults)
        if not faults.messages and chain.surveys:
            remarks += chain.surveys.remarks
        remarks += check_lists(loaded, inventory)
        if not faults.messages:
            with loaded.named_in_errors():
                done = done_actions(loaded.actions)
                remarks += find_treatments(loaded.model.linings, done, inventory)[1]
        is_log_empty = loaded.failures.file is not None and not len(inventory.failure_pipe)
        if (loaded.model.given or is_log_empty) and not faults.messages:
            remarks += Remarks.of(alerts=chain.modelling(backtest=False).remarks.alerts)
    except InputError as error:
        faults.messages += error.problems
    # A bad cell is read as empty, and what cleaning then makes of its row would only mislead.
    bad = {(issue.file, issue.sheet, issue.row) for issue in faults.issues}
    others = [issue for issue in remarks.issues if (issue.file, issue.sheet, issue.row) not in bad]
    issues = Remarks.of(issues=[*faults.issues, *others]).issue_table()
    listed = pd.DataFrame({"id": [], "length": []}) if inventory is None else inventory.listed
    logs = [path for path in remarks.inputs if _is_log(path, loaded.failures.files)]
    pipe_row = pipe_rows(issues, listed, loaded.pipes.file, logs)
    pipe_ids = pipe_row.map(listed["id"]).fillna("")
    issues["id"] = issues["id"].mask(issues["id"] == "", pipe_ids)
    return CheckResult(
        errors=tuple(dict.fromkeys(faults.messages)),
        problems=group_issues(
            issues, pipe_row, listed["length"], errors=faults.issues, doubts=doubts
        ),
        data_issues=issues,
        notes=remarks.notes,
        summary={} if inventory is None else {"name": loaded.title, **inventory.summary},
        alerts=remarks.alerts,
        lists=lists_as_read(loaded),
        _inputs=remarks.inputs,
        _inventory=inventory,
        _pipe_ids=pipe_ids,
    )


def lists_as_read(case: Case) -> pd.DataFrame:
    rows = [(one.of, one.file.name, *row) for one in case.lists for row in one.as_read.rows]
    return pd.DataFrame(rows, columns=["key", "file", "row", "written", "understood"])


def _is_log(path: Path, named: tuple[Path, ...]) -> bool:
    return any(one in (path, path.parent) or fnmatch(path.name, one.name) for one in named)


def _doubts(case: Case, inventory: Inventory, faults: Faults) -> tuple[list[DataIssue], Remarks]:
    """The rows that are kept but look wrong, and the remarks of reading the network."""
    warnings, remarks = find_warnings(inventory, case.model.covariates or ()), Remarks()
    try:
        with case.named_in_errors():
            islands, remarks = find_islands(case.network, inventory)
        warnings += islands
    except InputError as error:
        faults.messages += error.problems
    issues = []
    for warning in warnings:
        rows, action = np.asarray(warning.rows), tr("kept: {advice}", advice=warning.advice)
        issues += inventory.active_table.issues(rows, inventory.id_column, warning.problem, action)
    return issues, remarks


def _names_in_rules(case: Case, inventory: Inventory, faults: Faults) -> Remarks:
    """Every `where` of the case is tried, a column at a time so that no fault hides another."""
    select = Selector(inventory)
    for key, section in sections_in(case):
        for column, wanted in (getattr(section, "where", None) or {}).items():
            try:
                with case.named_in_errors():
                    if column in PRIORITY_COLUMNS and column not in inventory.table:
                        check_class_names(key, column, wanted, case.priorities.classes)
                    elif isinstance(section, Band):
                        select.alerts.extend(idle_values(inventory, key.split("[")[0], [section]))
                    else:
                        select(key, {column: wanted}, optional=getattr(section, "optional", False))
            except InputError as error:
                faults.messages += error.problems
    faults.messages += rating_faults(case.priorities, inventory, case.costs)
    return select.remarks
