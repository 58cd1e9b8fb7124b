"""`pipeplan.criticality`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from hydraulics.losses import Status
from hydraulics.network import Floats
from pipeplan.analysis.provenance import provenance
from pipeplan.case import Case, CaseSource, Overrides, load_case
from pipeplan.case.load import network_case
from pipeplan.executor import Executor, open_executor
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import Criticality, assess_criticality, assess_model
from pipeplan.stages.criticality.impact import Impact
from pipeplan.writing.files import csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.text.layout import columns, remark_lines

_PIPES_SHOWN = 10
_LAST_YEAR = 2500


@dataclass(frozen=True, repr=False, eq=False)
class CriticalityResult:
    """`pipes` is `criticality.csv`, and `summary` is `criticality.json`."""

    summary: dict[str, Any]
    pipes: pd.DataFrame
    data_issues: pd.DataFrame
    _remarks: Remarks = field(kw_only=True)

    def __str__(self) -> str:
        summary, share = self.summary, self.pipes["unserved_share"]
        when = "" if summary["hour"] is None else f" at hour {summary['hour']:.4g}"
        statuses = (f"{n:,} {name.replace('_', ' ')}" for name, n in summary["statuses"].items())
        worst = self.pipes[share > 0].nlargest(_PIPES_SHOWN, "unserved_share")
        rows = [
            [
                row.id,
                f"{row.unserved_share:.2%}",
                f"{row.cut_off_share:.2%}",
                f"{row.unserved_m3:,.0f}",
            ]
            for row in worst.itertuples()
        ]
        header = ["Worst pipes", "Unserved", "Cut off", f"m³ in {summary['outage_hours']:g} h"]
        lines = [
            f"{summary['name']}: {len(share):,} pipes shut in turn{when}, with a demand of "
            f"{summary['demand']:,.1f} m³/h.",
            f"Closures: {', '.join(statuses)}.",
            f"{(share > 0).sum():,} leave some demand unserved, and {(share > 0.01).sum():,} more "
            "than 1% of it.",
            *(["", *columns(header, rows)] if rows else []),
        ]
        return "\n".join(lines + remark_lines(summary["notes"], self.data_issues))

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        files = {
            "criticality.csv": csv_file(self.pipes),
            "criticality.json": json_file(self.summary),
            "data_issues.csv": csv_file(self.data_issues),
        }
        return publish(folder, files, self._remarks.inputs)


def criticality(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> CriticalityResult:
    """Shut each pipe in turn. `case` is a `case.toml`, its folder, or an EPANET `.inp` file."""
    path = Path(case)
    if path.suffix.lower() == ".inp" and not path.is_dir():
        loaded = network_case(path, scenario, overrides)
    else:
        loaded = load_case(case, scenario, overrides)
    with open_executor(workers, scheduler) as executor:
        found, remarks = _assess(loaded, progress, executor)
    assert found.impact
    hours = loaded.costs.outage_hours
    pipes = found.impact.table.assign(
        unserved_m3=found.unserved_m3(hours), **consumer_columns(found)
    )
    summary = {
        "name": loaded.title,
        "pipes": len(pipes),
        **network_summary(loaded, found.impact),
        **provenance(loaded, remarks),
    }
    return CriticalityResult(summary, pipes, remarks.issue_table(), _remarks=remarks)


def _assess(case: Case, progress: Progress, executor: Executor) -> tuple[Criticality, Remarks]:
    if not case.network.has_graph:
        what = "an EPANET file, or give the pipes node columns and set network.sources"
        path = case.need(case.network.file, "network.file", what)
        if case.pipes.file is None:
            found = assess_model(case, path, progress, executor)
            return found, Remarks.of(inputs=[case.origin.path]) + found.remarks
    if not (case.start_year or case.failures.file or case.failures.observed_to):
        case = case.model_copy(update={"start_year": _LAST_YEAR})  # every pipe not removed
    progress("Reading pipes and failures", None)
    inventory = Chain(case).inventory
    found = assess_criticality(case, inventory, progress, executor)
    return found, inventory.remarks + found.remarks


def consumer_columns(found: Criticality) -> dict[str, Floats]:
    return {f"deprived_{kind}": count.to_numpy() for kind, count in found.consumers.items()}


def network_summary(case: Case, impact: Impact) -> dict[str, Any]:
    """How the closures were made. Demand is in m³/h."""
    network, settings = impact.losses.network, case.network
    hydraulic = (impact.losses.shortfalls.status != Status.CONNECTIVITY).any()
    pressures = settings.model_dump(include={"minimum_pressure", "required_pressure"})
    return {
        "method": "hydraulic" if hydraulic else "connectivity",
        "hour": impact.hour,
        **(pressures if hydraulic else {}),
        "demand": float(network.demand.sum()),
        "mean_demand": network.mean_demand,
        "served_share": impact.losses.served_share(),
        "outage_hours": case.costs.outage_hours,
        "statuses": impact.table["status"].value_counts().sort_index().to_dict(),
    }
