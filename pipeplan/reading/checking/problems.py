"""Data issues in groups, each with the length of pipe that it concerns."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from pipeplan.language import tr
from pipeplan.reading.inventory.log_problems import LogProblem
from pipeplan.remarks import DataIssue


def pipe_rows(
    issues: pd.DataFrame, listed: pd.DataFrame, pipe_file: Path | None, log_files: Sequence[Path]
) -> pd.Series:
    """For each entry, the row of the pipe file that it concerns, or -1."""
    pipes, failures = pipe_file and pipe_file.name, [path.name for path in log_files]
    first = listed[listed["id"] != ""].drop_duplicates("id")
    by_id = issues["id"].map(pd.Series(first.index, first["id"].to_numpy(), dtype=float))
    rows = by_id.where(issues["file"].isin(failures), -1).fillna(-1)
    own = issues["file"] == pipes
    if pipes in failures:  # two sheets of one workbook
        of_a_failure = issues["problem"].isin([tr(problem) for problem in LogProblem])
        own &= (by_id == issues["row"]) | (by_id.isna() & ~of_a_failure)
    if "sheet" in issues:  # a row's number does not tell it from those of other sheets
        rows, own = rows.mask(own, by_id.fillna(-1)), own & (issues["sheet"] == "")
    return rows.mask(own, issues["row"]).astype(int)


def group_issues(
    issues: pd.DataFrame,
    pipe_row: pd.Series,
    lengths: pd.Series,
    *,
    errors: Sequence[DataIssue],
    doubts: Sequence[DataIssue],
) -> pd.DataFrame:
    """A pipe counts once in a group's length, however many of its failures are in it."""
    marks = [issues["action"].isin({issue.action for issue in own}) for own in (errors, doubts)]
    keys = ["kind", "file", "problem"]
    table = issues.assign(kind=np.select(marks, ["error", "doubt"], "changed"), pipe=pipe_row)
    table["length"] = pipe_row.map(lengths).astype(float).mask(table.duplicated([*keys, "pipe"]))
    grouped = table.groupby(keys, as_index=False).agg(
        rows=("row", "size"), length=("length", "sum"), first_row=("row", "min")
    )
    return grouped.sort_values(
        ["length", "rows"], ascending=False, kind="stable", ignore_index=True
    )
