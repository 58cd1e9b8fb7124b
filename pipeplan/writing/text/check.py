"""A case's data problems, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.text.layout import with_remarks

_KINDS = {"error": "To correct", "changed": "Dropped or changed", "doubt": "Kept, but worth a look"}


def describe_check(summary: Mapping[str, Any], problems: pd.DataFrame, *, usable: bool) -> str:
    lines = [_headline(summary)] if "pipes" in summary else []
    for kind, title in _KINDS.items():
        if len(rows := problems[problems["kind"] == kind]):
            lines += ["", f"{title}:", f"  {'Rows':>9}  {'km':>9}"]
            lines += [
                f"  {row.rows:>9,}  {f'{row.length / 1000:,.2f}' if row.length else '-':>9}  "
                f"{row.file}: {row.problem} (row {row.first_row}{', ...' * (row.rows > 1)})"
                for row in rows.itertuples()
            ]
    verdict = "The data can be used." if usable else "The data need correcting."
    return f"{with_remarks(lines, summary, pd.DataFrame())}\n\n{verdict}".lstrip()


def _headline(summary: Mapping[str, Any]) -> str:
    text = "{name}: {pipes:,} pipes in service, {km:,.1f} km; {pipes_removed:,} removed."
    if summary["observed_from"] and summary["observed_to"]:
        text += "\n{failures_used:,} failures used, recorded from {observed_from} to {observed_to}."
    return text.format(km=summary["length"] / 1000, **summary)
