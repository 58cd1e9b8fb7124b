"""The closures, as tables and as entries of a summary."""

from typing import Any

import numpy as np
import pandas as pd

from hydraulics.losses import ClosureStatus
from hydraulics.network import Floats
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.criticality.impact import Impact


def closure_table(criticality: Criticality) -> pd.DataFrame:
    """`criticality.csv`."""
    impact = criticality.impact
    assert impact
    table = impact.table.assign(unserved_m3=impact.unserved_m3, **consumer_columns(criticality))
    return table.assign(hours_followed=impact.hours_followed) if impact.closed.in_time else table


def consumer_columns(criticality: Criticality) -> dict[str, Floats]:
    return {f"deprived_{kind}": count.to_numpy() for kind, count in criticality.consumers.items()}


def network_summary(impact: Impact) -> dict[str, Any]:
    """How the closures were made. Demand is in m³/h."""
    network = impact.losses.network
    hydraulic = (impact.losses.shortfalls.status != ClosureStatus.CONNECTIVITY).any()
    pressures = impact.settings.model_dump(include={"minimum_pressure", "required_pressure"})
    return {
        "method": "hydraulic" if hydraulic else "connectivity",
        "hour": impact.hour,
        **(pressures if hydraulic else {}),
        "demand": float(network.demand.sum()),
        "mean_demand": network.mean_demand,
        "served_share": impact.losses.served_share(),
        "outage_hours": impact.outage_hours,
        "outages_followed": int((impact.hours_followed > 0).sum()),
        "screened": int(np.sum(impact.table.get("screened", 0))),
        "statuses": impact.table["status"].value_counts().sort_index().to_dict(),
    }
