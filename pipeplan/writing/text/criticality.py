"""The closures, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.text.layout import columns, remark_lines

_PIPES_SHOWN = 10


def describe_criticality(
    summary: Mapping[str, Any], pipes: pd.DataFrame, issues: pd.DataFrame
) -> str:
    share = pipes["unserved_share"]
    when = "" if summary["hour"] is None else f" at hour {summary['hour']:.4g}"
    statuses = (f"{n:,} {name.replace('_', ' ')}" for name, n in summary["statuses"].items())
    header = ["Worst pipes", "Unserved", "Cut off", f"m³ in {summary['outage_hours']:g} h"]
    rows = [
        [row.id, f"{row.unserved_share:.2%}", f"{row.cut_off_share:.2%}", f"{row.unserved_m3:,.0f}"]
        for row in pipes[share > 0].nlargest(_PIPES_SHOWN, "unserved_share").itertuples()
    ]
    lines = [
        f"{summary['name']}: {len(share):,} pipes shut in turn{when}, with a demand of "
        f"{summary['demand']:,.1f} m³/h.",
        f"Closures: {', '.join(statuses)}.",
        f"{(share > 0).sum():,} leave some demand unserved, and {(share > 0.01).sum():,} more "
        "than 1% of it.",
        *(["", *columns(header, rows)] if rows else []),
    ]
    return "\n".join(lines + remark_lines(summary["notes"], issues))
