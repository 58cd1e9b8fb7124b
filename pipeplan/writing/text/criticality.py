"""The closures, for the terminal."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pipeplan.language import marked, tr
from pipeplan.writing.text.layout import table_lines, with_remarks

_PIPES_SHOWN = 10
_LEAST_M3 = 1
_STATUSES = {
    "solved": marked("{n:,} solved"),
    "tank_emptied": marked("{n:,} tank emptied"),
    "not_converged": marked("{n:,} not converged"),
    "connectivity": marked("{n:,} connectivity"),
    "not_in_network": marked("{n:,} not in network"),
}


def describe_criticality(
    summary: Mapping[str, Any], pipes: pd.DataFrame, issues: pd.DataFrame
) -> str:
    share = pipes["unserved_share"]
    shut = {"name": summary["name"], "pipes": len(share), "demand": summary["demand"]}
    statuses = [tr(_STATUSES[name], n=n) for name, n in summary["statuses"].items()]
    lines = [
        tr("{name}: {pipes:,} pipes shut in turn, with a demand of {demand:,.1f} m³/h.", **shut)
        if summary["hour"] is None
        else tr(
            "{name}: {pipes:,} pipes shut in turn at hour {hour:.4g}, with a demand of "
            "{demand:,.1f} m³/h.",
            hour=summary["hour"],
            **shut,
        ),
        tr("Closures: {counts}.", counts=", ".join(statuses)),
        tr(
            "{some:,} leave some demand unserved, and {much:,} more than 1% of it.",
            some=(share > 0).sum(),
            much=(share > 0.01).sum(),
        ),
    ]
    if screened := summary["screened"]:
        lines.append(
            tr(
                "{count:,} were screened: an estimate shows that they take no pressure from "
                "anyone. network.screening = false has EPANET solve them too.",
                count=screened,
            )
        )
    if followed := summary["outages_followed"]:
        later = ((share == 0) & (pipes["unserved_m3"] >= _LEAST_M3)).sum()
        lines.append(
            tr(
                "{count:,} were followed through the outage, as tanks may matter; {later:,} lose "
                "water only after the moment of closing.",
                count=followed,
                later=later,
            )
        )
    losing = (share > 0) | (pipes["unserved_m3"] > 0)
    worst = pipes[losing].nlargest(_PIPES_SHOWN, ["unserved_m3", "unserved_share"])
    layout = {
        "id": (tr("Worst pipes"), ""),
        "unserved_share": (tr("Unserved"), ".2%"),
        "cut_off_share": (tr("Cut off"), ".2%"),
        "unserved_m3": (tr("m³ in {hours:g} h", hours=summary["outage_hours"]), ",.0f"),
    }
    lines += ["", *table_lines(worst, layout)] if len(worst) else []
    return with_remarks(lines, summary, issues)
