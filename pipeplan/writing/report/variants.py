"""What the reports of several plans must say first."""

from collections.abc import Sequence

import pandas as pd

from pipeplan.writing.report import words

_CAUTIONS = {
    "infeasible": "No plan meets the rules for {}.",
    "not_run": "The work was stopped before it came to {}.",
    "interrupted": "The search was interrupted for {}, so a better plan may exist.",
    "time_limit": "The search ran out of time for {}, so a better plan may exist.",
}


def unfinished(table: pd.DataFrame, names: Sequence[str]) -> list[str]:
    """A warning of the variants that have no plan, or none proven. `names` is by row."""
    sentences = [
        caution.format(words.listed(concerned))
        for status, caution in _CAUTIONS.items()
        if (
            concerned := [n for n, one in zip(names, table["status"], strict=True) if one == status]
        )
    ]
    return [" ".join(sentences)] if sentences else []
