"""The closures, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.writing.text.layout import columns, with_remarks

_PIPES_SHOWN = 10
_LEAST_M3 = 1


def describe_criticality(
    summary: Mapping[str, Any], pipes: pd.DataFrame, issues: pd.DataFrame
) -> str:
    share = pipes["unserved_share"]
    when = "" if summary["hour"] is None else f" at hour {summary['hour']:.4g}"
    statuses = (f"{n:,} {name.replace('_', ' ')}" for name, n in summary["statuses"].items())
    header = ["Worst pipes", "Unserved", "Cut off", f"m³ in {summary['outage_hours']:g} h"]
    losing = (share > 0) | (pipes["unserved_m3"] > 0)
    worst = pipes[losing].nlargest(_PIPES_SHOWN, ["unserved_m3", "unserved_share"])
    rows = [
        [row.id, f"{row.unserved_share:.2%}", f"{row.cut_off_share:.2%}", f"{row.unserved_m3:,.0f}"]
        for row in worst.itertuples()
    ]
    lines = [
        f"{summary['name']}: {len(share):,} pipes shut in turn{when}, with a demand of "
        f"{summary['demand']:,.1f} m³/h.",
        f"Closures: {', '.join(statuses)}.",
        f"{(share > 0).sum():,} leave some demand unserved, and {(share > 0.01).sum():,} more "
        "than 1% of it.",
    ]
    if screened := summary["screened"]:
        lines.append(
            f"{screened:,} were screened: an estimate shows that they take no pressure from "
            "anyone. network.screening = false has EPANET solve them too."
        )
    if followed := summary["outages_followed"]:
        later = ((share == 0) & (pipes["unserved_m3"] >= _LEAST_M3)).sum()
        lines.append(
            f"{followed:,} were followed through the outage, as tanks may matter; {later:,} lose "
            "water only after the moment of closing."
        )
    lines += ["", *columns(header, rows)] if rows else []
    return with_remarks(lines, summary, issues)
