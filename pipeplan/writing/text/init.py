"""A drafted case's guesses and assumptions, for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.case.assumed import ASSUMED
from pipeplan.case.sections.model import FAILURES_TO_FIT
from pipeplan.language import marked, shown, tr, tr_n
from pipeplan.reading.drafting.draft import GUESS
from pipeplan.remarks import Remarks
from pipeplan.writing.text.layout import wrapped


def describe_draft(summary: Mapping[str, Any], keys: pd.DataFrame, remarks: Remarks) -> str:
    used = tr_n("{n:,} failure used", "{n:,} failures used", summary["failures_used"])
    lines = [
        *(line for alert in remarks.alerts for line in _remark(marked("Warning: {note}"), alert)),
        *[""] * bool(remarks.alerts),
        tr_n(
            "{n:,} pipe in service, {km:,.1f} km; {failures}.",
            "{n:,} pipes in service, {km:,.1f} km; {failures}.",
            summary["pipes"],
            km=summary["length"] / 1000,
            failures=used,
        ),
        "",
        tr("Guessed:"),
    ]
    for row in keys[keys["mark"] == GUESS].itertuples():
        value = textwrap.shorten(str(row.value), 300, placeholder=" ...")
        text = f"{row.key} = {value}  ({row.reason})"
        lines += textwrap.wrap(text, 96, initial_indent="  ", subsequent_indent="      ")
    if assumed := ", ".join(keys.loc[keys["mark"] == ASSUMED, "key"]):
        lines += ["", *wrapped(tr("Assumed, not yours: {keys}.", keys=assumed))]
    if summary["failures_used"] < FAILURES_TO_FIT and not keys["key"].str.match("model").any():
        prior = tr(
            "Until the log has {count} failures, forecasts start from published rates, which each "
            "failure corrects.",
            count=FAILURES_TO_FIT,
        )
        lines += wrapped(prior)
    if counts := Counter((issue.file, issue.problem) for issue in remarks.issues):
        lines += ["", tr("Rows dropped or changed, which pipeplan check lists:")]
        for (file, problem), count in counts.most_common():
            what = tr("{file}: {problem}", file=file, problem=problem)
            lines.append(f"  {shown(count, ','):>7}  {what}")
        lines.append("")
    for note in remarks.notes:
        lines += [] if note in remarks.alerts else _remark(marked("Note: {note}"), note)
    return "\n".join(lines)


def _remark(message: str, note: str) -> list[str]:
    return textwrap.wrap(tr(message, note=note), 96, subsequent_indent="  ")
