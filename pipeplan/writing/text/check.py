"""A case's data problems, for the terminal."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from pipeplan.language import marked, shown, tr, tr_n
from pipeplan.writing.text.layout import with_remarks

_MOST_ROWS = 40  # of one list
_KINDS = {
    "error": marked("To correct:"),
    "changed": marked("Dropped or changed:"),
    "doubt": marked("Kept, but worth a look:"),
}


def describe_check(
    summary: Mapping[str, Any], problems: pd.DataFrame, lists: pd.DataFrame, *, usable: bool
) -> str:
    lines = _headline(summary) if "pipes" in summary else []
    for kind, title in _KINDS.items():
        if len(rows := problems[problems["kind"] == kind]):
            lines += ["", tr(title), "  " + tr("Rows").rjust(9) + "km".rjust(11)]
            lines += [_line(row) for row in rows.itertuples()]
    for (key, file), rows in lists.groupby(["key", "file"], sort=False) if len(lists) else ():
        lines += ["", tr("{key}, as read from {file}:", key=key, file=file), *_list_lines(rows)]
    verdict = tr("The data can be used.") if usable else tr("The data need correcting.")
    return f"{with_remarks(lines, summary, pd.DataFrame())}\n\n{verdict}".lstrip()


def _list_lines(rows: pd.DataFrame) -> list[str]:
    first = rows.head(_MOST_ROWS)
    width = min(first["written"].str.len().max(), 44)
    lines = [f"  {row.written:<{width}}  ->  {row.understood}" for row in first.itertuples()]
    if left := len(rows) - len(first):
        lines.append("  " + tr_n("And {n:,} more.", "And {n:,} more.", left))
    return lines


def _line(group: Any) -> str:
    km = shown(group.length / 1000, ",.2f") if group.length else "-"
    what = tr_n(
        "{file}: {problem} (row {row})",
        "{file}: {problem} (row {row}, ...)",
        group.rows,
        file=group.file,
        problem=group.problem,
        row=group.first_row,
    )
    return f"  {shown(group.rows, ','):>9}  {km:>9}  {what}"


def _headline(summary: Mapping[str, Any]) -> list[str]:
    lines = [
        tr_n(
            "{name}: {n:,} pipe in service, {km:,.1f} km; {removed:,} removed.",
            "{name}: {n:,} pipes in service, {km:,.1f} km; {removed:,} removed.",
            summary["pipes"],
            name=summary["name"],
            km=summary["length"] / 1000,
            removed=summary["pipes_removed"],
        )
    ]
    if (first := summary["observed_from"]) and (last := summary["observed_to"]):
        lines.append(
            tr_n(
                "{n:,} failure used, recorded from {first} to {last}.",
                "{n:,} failures used, recorded from {first} to {last}.",
                summary["failures_used"],
                first=date.fromisoformat(first),
                last=date.fromisoformat(last),
            )
        )
    return lines
