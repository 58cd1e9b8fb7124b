"""A drafted case's guesses and assumptions, for the terminal."""

import textwrap
from collections import Counter
from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.reading.drafting.draft import ASSUMED, GUESS
from pipeplan.remarks import Remarks
from pipeplan.writing.text.layout import wrapped


def describe_draft(summary: Mapping[str, Any], keys: pd.DataFrame, remarks: Remarks) -> str:
    lines = [
        f"{summary['pipes']:,} pipes in service, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used.",
        "",
        "Guessed:",
    ]
    for row in keys[keys["mark"] == GUESS].itertuples():
        value = textwrap.shorten(str(row.value), 300, placeholder=" ...")
        text = f"{row.key} = {value}  ({row.reason})"
        lines += textwrap.wrap(text, 96, initial_indent="  ", subsequent_indent="      ")
    if assumed := ", ".join(keys.loc[keys["mark"] == ASSUMED, "key"]):
        lines += ["", *wrapped(f"Assumed, not yours: {assumed}.")]
    if counts := Counter((issue.file, issue.problem) for issue in remarks.issues):
        lines += ["", "Rows dropped or changed, which pipeplan check lists:"]
        lines += [f"  {n:>7,}  {file}: {what}" for (file, what), n in counts.most_common()]
        lines.append("")
    for note in remarks.notes:
        label = "Warning" if note in remarks.alerts else "Note"
        lines += textwrap.wrap(f"{label}: {note}", 96, subsequent_indent="  ")
    return "\n".join(lines)
