"""The pressure in each year, with the plan and with no works, as EPANET gives it."""

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.analysis.plan.findings import Findings
from pipeplan.analysis.plan.summary_types import CapacitySummary
from pipeplan.pipeline import Study


def pressure_held(study: Study) -> Findings:
    """Only where the case has [capacity]."""
    held, model, solution = study.programme.pressure, study.capacity, study.programme.solution
    if held is None or model is None:
        return Findings(tables={"pressure": None})
    required = np.array([demand.required for demand in model.demands])
    cases = {"": slice(0, 1)} | ({"fire_": slice(1, None)} if len(required) > 1 else {})
    nodes, years = {"id": np.array(model.network.node_ids)}, {}
    for prefix, demands in cases.items():
        counts = np.isfinite(required[demands])
        planned, idle = (
            np.where(counts, one[:, demands], np.inf) for one in (held.planned, held.idle)
        )
        below = (idle < required[demands]).any(axis=1)
        first = pd.Series(study.inventory.start_year + below.argmax(axis=0), dtype="Int64")
        nodes[f"{prefix}first_year_below"] = first.where(below.any(axis=0))
        for name, pressure in {
            "least_pressure": planned,
            "least_pressure_if_no_works": idle,
        }.items():
            nodes[prefix + name] = _finite(pressure.min(axis=(0, 1)))
            years[prefix + name] = _finite(pressure.min(axis=(1, 2)))
    table = pd.DataFrame(nodes)[np.isfinite(required).any(axis=0)].reset_index(drop=True)
    first = table.filter(like="first_year_below").min(axis=1)
    pipes = held.sizing.rule.pipes if held.sizing else np.empty(0, dtype=np.int64)
    larger = solution.renewed[held.size[solution.renewed] > model.size[solution.renewed]]
    summary: CapacitySummary = {
        "minimum_pressure": study.case.capacity.minimum_pressure,
        "nodes_below": int(first.notna().sum()),
        "first_year_below": None if first.isna().all() else int(first.min()),
        "pipes_required": len(pipes),
        "length_required": float(solution.problem.length[pipes].sum()),
        "length_enlarged": float(solution.problem.length[larger].sum()),
        "cost": held.cost,
    }
    return Findings(summary={"capacity": summary}, years=years, tables={"pressure": table})


def _finite(pressure: Floats) -> Floats:
    return np.where(np.isfinite(pressure), pressure, np.nan)
