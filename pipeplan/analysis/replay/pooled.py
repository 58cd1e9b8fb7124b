"""All the windows together, and what they allow one to say."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from pipeplan.analysis.replay.lead import lead_verdict
from pipeplan.analysis.replay.plans import PLAN
from pipeplan.analysis.replay.ratio import observed_over_baseline, observed_over_claimed, verdict


def pool(table: pd.DataFrame, cells: pd.DataFrame) -> list[dict[str, Any]]:
    """An entry for each rule and way of planning. A lead is over the windows that both have."""
    entries = []
    for (replanned, rule), rows in table.groupby(["replanned", "rule"], sort=False):
        mode = cells[(cells["replanned"] == replanned) & cells["start"].isin(rows["start"])]
        own, plan = mode[mode["rule"] == rule], mode[mode["rule"] == PLAN]
        ratio = observed_over_claimed(own)
        distinct = _distinct(own)
        entry = {
            "rule": rule,
            "replanned": bool(replanned),
            "starts": rows["start"].tolist(),
            "spend": float(rows["spend"].sum()),
            "claimed": float(rows["claimed"].sum()),
            "observed": int(rows["observed"].sum()),
            "distinct_failures": distinct,
            "observed_over_claimed": ratio and asdict(ratio),
            "verdict": verdict(ratio, distinct) if len(own) else "nothing_renewed",
        }
        entries.append(entry if rule == PLAN else entry | _lead(plan, own))
    return entries


def _lead(plan: pd.DataFrame, baseline: pd.DataFrame) -> dict[str, Any]:
    """The plan's failures over the baseline's, less one."""
    claimed, ratio = baseline["claimed"].sum(), observed_over_baseline(plan, baseline)
    real = ratio and {name: figure - 1 for name, figure in asdict(ratio).items()}
    return {
        "plan_observed": int(plan["observed"].sum()),
        "plan_claimed_lead": float(plan["claimed"].sum() / claimed - 1) if claimed else None,
        "plan_real_lead": real,
        "lead_verdict": lead_verdict(ratio, _distinct(plan), _distinct(baseline)),
    }


def _distinct(cells: pd.DataFrame) -> int:
    """Real failures, each counted once however many windows hold it."""
    return int(cells.drop_duplicates(["id", "year"])["observed"].sum())
