"""`pipeplan.run`, and what it returns."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from optim.trees.result import policy
from pipeplan.analysis.graph import network_graph, pipe_graph
from pipeplan.analysis.plan.run_data import RunData, run_data
from pipeplan.analysis.plan.summary_types import RunSummary
from pipeplan.analysis.reasons.sentences import reasons
from pipeplan.api.explain import Explanation, PlaceExplanation, explanation, find_pipe
from pipeplan.api.renewal_tree import RenewalTree, renewal_tree
from pipeplan.case import CaseSource, Overrides
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language, tr
from pipeplan.pipeline import Chain, Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.outputs import run_files
from pipeplan.writing.text.run import describe_run

if TYPE_CHECKING:
    import networkx as nx


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class RunResult(Displayed):
    """Each attribute holds the content of the result file of the same name."""

    summary: RunSummary
    pipes: pd.DataFrame
    programme: pd.DataFrame
    years: pd.DataFrame
    tree_spend: pd.DataFrame
    data_issues: pd.DataFrame
    changes: pd.DataFrame | None
    """None unless the case sets `replan.previous`."""
    _study: Study = field(kw_only=True)
    _data: RunData = field(kw_only=True)

    @property
    def jobs(self) -> pd.DataFrame:
        return self._data.jobs

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The further CSV files that this run has, by name without `.csv`."""
        return {name: table for name, table in self._data.tables.items() if table is not None}

    @property
    def delivery(self) -> pd.DataFrame | None:
        """What became of the last plan's jobs. None unless the case sets `replan.previous`."""
        return self.tables.get("delivery")

    @property
    def scorecard(self) -> pd.DataFrame | None:
        """The last forecast against the real failures, if `replan.previous` is a folder."""
        return self.tables.get("scorecard")

    @property
    def learnt_prices(self) -> pd.DataFrame | None:
        """The prices that the register's final costs give. None where it has none."""
        return self.tables.get("learnt_prices")

    @property
    def watch_list(self) -> pd.DataFrame:
        """The pipes that one or two more failures would bring into the programme."""
        return self.tables["watch_list"]

    def __str__(self) -> str:
        return describe_run(self._data)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        return publish(folder, run_files(self._data), self._study.remarks.inputs)

    def explain(self, pipe: str) -> Explanation | PlaceExplanation:
        """Why a pipe, a street, a worksite or a job has its date, or has none."""
        return explanation(self._study, str(pipe).strip(), self._data)

    def graph(self) -> "nx.MultiGraph[str]":
        """The network in networkx. Each pipe is an edge, keyed by its id, with its results."""
        if impact := self._study.criticality.impact:
            return network_graph(impact, self._data.pipes).to_networkx()
        return pipe_graph(self._study.inventory.active, self._data.pipes).to_networkx()

    def tree(self, pipe: str) -> RenewalTree:
        """One pipe's renewal tree, as a table, as text and as a picture."""
        index = find_pipe(self._study.inventory, pipe)
        return renewal_tree(self._study, index, reasons(self._study)[index])

    def policy(self, pipe: str) -> pd.DataFrame:
        """The tree's decision for one pipe, in each year and each state that it can reach."""
        trees = self._study.trees
        index = find_pipe(self._study.inventory, pipe)
        table = policy(
            trees.tree, index, trees.result.horizons[index], self._study.priced_actions.names
        )
        first = self.summary["start_year"]
        last = (table["last_failure"] + first).astype("Int64").mask(table["last_failure"] < 0)
        return table.assign(year=table["year"] + first, last_failure=last)


@own_language
def run(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> RunResult:
    """Plan a case, given as a `case.toml`, its folder or a dictionary. Nothing is written yet."""
    with open_executor(workers, scheduler) as executor:
        study = Chain(read_case(case, scenario, overrides), progress, executor).study()
        progress(tr("Weighing the plan against other futures"), None)
        return result_of(study, executor.workers)


def result_of(study: Study, workers: int = 1) -> RunResult:
    data = run_data(study, workers)
    return RunResult(
        summary=data.summary,
        pipes=data.listed_pipes,
        programme=data.programme,
        years=data.years,
        tree_spend=data.tree_spend,
        data_issues=data.data_issues,
        changes=data.tables["changes"],
        _study=study,
        _data=data,
    )
