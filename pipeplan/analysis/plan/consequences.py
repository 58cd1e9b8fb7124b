"""What failures do: columns of `pipes.csv`, entries of `summary.json`, and the nodes' table."""

from typing import Any

import numpy as np
import pandas as pd

from hydraulics.indices import log_non_satisfaction
from pipeplan.analysis.criticality import consumer_columns, network_summary
from pipeplan.analysis.plan.summary_types import ConsequenceTotals
from pipeplan.pipeline import Study


def consequence_columns(study: Study) -> dict[str, Any]:
    costs, impact, tree = study.costs, study.criticality.impact, study.trees.result
    columns = {
        f"failure_cost_{part}": cost.to_numpy() for part, cost in costs.failure_parts.items()
    }
    columns |= {"leakage_cost": costs.running, **consumer_columns(study.criticality)}
    if impact is None or costs.unserved_m3 is None:
        return columns
    closures = impact.table.drop(columns="id").rename(columns={"status": "closure_status"})
    share = closures["weighted_unserved_share"].to_numpy()
    log_index = log_non_satisfaction(tree.p_next_year, share)
    return {
        **columns,
        **{name: column.to_numpy() for name, column in closures.items()},
        "non_satisfaction": np.exp(log_index),
        "log_non_satisfaction": np.where(np.isfinite(log_index), log_index, np.nan),
        "unserved_m3": costs.unserved_m3,
        "unserved_m3_per_year": tree.failures[:, 0] * costs.unserved_m3,
    }


def consequence_summary(study: Study) -> ConsequenceTotals:
    """Costs are expected totals over the programme's years, under the plan and not discounted."""
    costs, impact, solution = study.costs, study.criticality.impact, study.programme.solution
    failures, next_year = solution.failures.sum(axis=1), study.trees.result.failures[:, 0]
    years_leaking = solution.leakage_factors.sum(axis=1)
    summary: ConsequenceTotals = {
        "repair_cost": float(failures @ costs.repair),
        "leakage_cost": float(years_leaking @ costs.running),
        "social_cost": float(failures @ (costs.failure - costs.repair)),
        "failure_cost_parts": {
            part: float(failures @ cost.to_numpy()) for part, cost in costs.failure_parts.items()
        },
    }
    if impact and costs.unserved_m3 is not None:
        summary["network"] = network_summary(impact) | {
            "supply_reliability": impact.network_reliability(next_year),
            "unserved_m3_per_year": float(next_year @ costs.unserved_m3),
        }
    return summary


def node_table(study: Study) -> pd.DataFrame | None:
    """Bertin's reliability of each node in the first year, with nothing renewed."""
    if (impact := study.criticality.impact) is None:
        return None
    network, failures = impact.losses.network, study.trees.result.failures[:, 0]
    table = pd.DataFrame(
        {
            "id": network.node_ids,
            "demand": network.demand,
            "weight": 1.0 if impact.weights is None else impact.weights,
            "served_share": impact.losses.shortfalls.served,
            "supply_reliability": impact.node_reliability(failures),
        }
    )
    return table[~network.is_source].reset_index(drop=True)
