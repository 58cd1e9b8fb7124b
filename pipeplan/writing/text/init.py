"""A drafted case's guesses and assumptions, for the terminal."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from pipeplan.reading.drafting.draft import ASSUMED, GUESS
from pipeplan.writing.text.layout import wrapped


def describe_draft(summary: Mapping[str, Any], keys: pd.DataFrame, notes: Sequence[str]) -> str:
    lines = [
        f"{summary['pipes']:,} pipes in service, {summary['length'] / 1000:,.1f} km; "
        f"{summary['failures_used']:,} failures used.",
        "",
        "Guessed:",
    ]
    for row in keys[keys["mark"] == GUESS].itertuples():
        text = f"{row.key} = {row.value}  ({row.reason})"
        lines += textwrap.wrap(text, 96, initial_indent="  ", subsequent_indent="      ")
    if assumed := ", ".join(keys.loc[keys["mark"] == ASSUMED, "key"]):
        lines += ["", *wrapped(f"Assumed, not yours: {assumed}.")]
    for note in notes:
        lines += textwrap.wrap(f"Note: {note}", 96, subsequent_indent="  ")
    return "\n".join(lines)
