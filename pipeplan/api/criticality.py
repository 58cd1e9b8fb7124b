"""`pipeplan.criticality`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pipeplan.analysis.criticality import closure_table, network_summary
from pipeplan.analysis.graph import GraphTables, network_graph
from pipeplan.analysis.provenance import provenance
from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.case.load import network_case
from pipeplan.errors import need
from pipeplan.executor import Executor, open_executor
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.reading.frames import with_frames_copied
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import Criticality, assess_criticality
from pipeplan.writing.files import csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.graphml import graphml_file
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.text.criticality import describe_criticality
from survival.arrays import Ints

if TYPE_CHECKING:
    import networkx as nx

_LAST_YEAR = 2500


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class CriticalityResult(Displayed):
    """`pipes` is `criticality.csv`, and `summary` is `criticality.json`."""

    summary: dict[str, Any]
    pipes: pd.DataFrame
    data_issues: pd.DataFrame
    _remarks: Remarks = field(kw_only=True)
    _graph: GraphTables = field(kw_only=True)

    def __str__(self) -> str:
        return describe_criticality(self.summary, self.pipes, self.data_issues)

    def graph(self) -> "nx.MultiGraph[str]":
        """The network in networkx. Each pipe is an edge, keyed by its id, with its results."""
        return self._graph.to_networkx()

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        files = {
            "criticality.csv": csv_file(self.pipes),
            "criticality.json": json_file(self.summary),
            "network.graphml": graphml_file(self._graph),
            "data_issues.csv": csv_file(self.data_issues),
        }
        return publish(folder, files, self._remarks.inputs)


@own_language
def criticality(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> CriticalityResult:
    """Shut each pipe in turn. `case` may also be an EPANET `.inp` file."""
    path = Path(case) if isinstance(case, str | os.PathLike) else None
    if path and path.suffix.lower() == ".inp" and not path.is_dir():
        loaded = network_case(path, scenario, with_frames_copied(overrides))
    else:
        loaded = read_case(case, scenario, overrides)
    with open_executor(workers, scheduler) as executor, loaded.named_in_errors():
        found, remarks, order = _assess(loaded, progress, executor)
    assert found.impact
    pipes = closure_table(found)
    summary = {
        "name": loaded.title,
        "pipes": len(pipes),
        **network_summary(found.impact),
        **provenance(loaded, remarks),
    }
    return CriticalityResult(
        summary,
        pipes.iloc[order].reset_index(drop=True),
        remarks.issue_table(),
        _remarks=remarks,
        _graph=network_graph(found.impact, pipes),
    )


def _assess(
    case: Case, progress: Progress, executor: Executor
) -> tuple[Criticality, Remarks, Ints | slice]:
    """With the order in which the user's file lists the pipes."""
    settings = case.network
    if not settings.has_graph:
        what = tr("an EPANET file, or give the pipes node columns and set network.sources")
        need(settings.file, "network.file", what)
        if case.pipes.file is None:
            hours = case.costs.outage_hours
            found = assess_criticality(settings, hours, None, progress=progress, executor=executor)
            return found, Remarks.of(inputs=[case.origin.path]) + found.remarks, slice(None)
    if not (case.start_year or case.failures.file or case.failures.observed_to):
        case = case.model_copy(update={"start_year": _LAST_YEAR})  # every pipe not removed
    chain = Chain(case, progress, executor)
    found, inventory = chain.criticality, chain.inventory
    return found, inventory.remarks + found.remarks, inventory.file_order
