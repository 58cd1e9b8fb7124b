"""`pipeplan.compare`: a run for each scenario, and how they differ."""

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pipeplan.analysis.plan.margins import margin_table
from pipeplan.analysis.variants import moves as moved
from pipeplan.analysis.variants.plan_summary import (
    PlanSummary,
    Variants,
    common_remarks,
    figure_table,
    solved,
    stacked_years,
)
from pipeplan.analysis.variants.scenarios import folder_names, study_scenarios
from pipeplan.analysis.variants.solving import Unsolved
from pipeplan.analysis.variants.tables import summarise_variants
from pipeplan.api.run import RunResult, result_of
from pipeplan.api.side_by_side import SideBySide
from pipeplan.case import Case, CaseSource, Overrides
from pipeplan.case.differences import changed_keys, differences
from pipeplan.case.load import COMPLETE
from pipeplan.case.root import BASE
from pipeplan.errors import InputError
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language, speak, tr
from pipeplan.pipeline import Study
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.remarks import Remarks
from pipeplan.writing.files import csv_file
from pipeplan.writing.folder import publish
from pipeplan.writing.outputs import run_files
from pipeplan.writing.report.compare_page import compare_page
from pipeplan.writing.report.files import report_file
from pipeplan.writing.text.variants import describe_comparison


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class CompareResult(SideBySide):
    """`moves` lists the worksites that differ from base's. `runs` has each scenario with a plan."""

    stem = "comparison"
    moves: pd.DataFrame
    runs: dict[str, RunResult]

    def __str__(self) -> str:
        objectives = {name: run.summary["objective"] for name, run in self.runs.items()}
        return describe_comparison(self._tables, objectives)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, and a folder for each scenario, whole or not at all."""
        folders = dict(zip(self.table["scenario"], self.table["folder"], strict=True))
        data = {scenario: run._data for scenario, run in self.runs.items()}
        runs = {
            f"{folders[scenario]}/{name}": writer
            for scenario, run in data.items()
            for name, writer in run_files(run).items()
        }
        report = report_file(partial(compare_page, runs=data), self._tables)
        own = {"comparison_moves.csv": csv_file(self.moves), **report}
        return publish(folder, {**runs, **own, **self._files()}, self._inputs)


@own_language
def compare(
    case: CaseSource,
    *,
    scenarios: Sequence[str] | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> CompareResult:
    """Plan `base` and each scenario, or those named. `overrides` are laid over every one."""
    language = {key: value for key, value in (overrides or {}).items() if key == "language"}
    written = read_case(case, None, language).scenarios
    chosen = [scenarios] if isinstance(scenarios, str) else scenarios or written
    base = read_case(case, BASE, overrides)
    cases: dict[str, Case | Unsolved] = {BASE: base}
    for name in (name for name in chosen if name != BASE):
        try:
            cases[name] = read_case(case, name, overrides)
        except InputError as error:
            if name not in written:
                raise
            cases[name] = Unsolved.invalid(error)
    speak(base.language)
    with open_executor(workers, scheduler) as executor:
        answers = study_scenarios(cases, progress, executor)
    progress(tr("Simulating each plan"), None)
    studies = {name: one for name, one in answers.items() if isinstance(one, Study)}
    runs = {name: result_of(study) for name, study in studies.items()}
    variants = {
        name: PlanSummary.of(a) if isinstance(a, Study) else a for name, a in answers.items()
    }

    reference = next(iter(studies.values()))
    plans = moved.on_same_worksites(solved(variants), reference)
    moves = moved.move_table(plans, BASE, "scenario")
    table = _comparison(variants, studies, runs, moves)
    table["folder"] = [folder_names([BASE, *written])[n] if n in runs else "" for n in table.index]
    table["changes"] = [_changes(written.get(n, {}), base, cases[n]) for n in table.index]
    table["differences"] = [
        "; ".join(differences(base, one)) if isinstance(one := cases[name], Case) else ""
        for name in table.index
    ]
    table = table.join(margin_table({name: run.summary for name, run in runs.items()}))
    stages = (study.stage_remarks for study in studies.values())
    remarks = sum(stages, Remarks.of(_cautions(table, written, overrides or {})))
    remarks += common_remarks(variants)
    return CompareResult(
        summary=summarise_variants(reference, variants, remarks),
        table=table.reset_index(names="scenario"),
        years=stacked_years(variants, "scenario"),
        worksites=moved.worksite_table(plans),
        moves=moves,
        runs=runs,
        _inputs=remarks.inputs,
    )


def _comparison(
    variants: Variants,
    studies: Mapping[str, Study],
    runs: Mapping[str, RunResult],
    moves: pd.DataFrame,
) -> pd.DataFrame:
    table = figure_table(variants)
    for column in ("spend", "expected_cost", "expected_failures", "length_renewed"):
        extra = column.removeprefix("expected_").removesuffix("_renewed")
        table[f"extra_{extra}"] = table[column] - table.loc[BASE, column]
    base = studies.get(BASE)
    alike = {name: _same_footing(base, study) for name, study in studies.items() if base}
    drawn = {name: run.summary["simulation"] for name, run in runs.items()}
    return table.join(moved.count_moves(moves, "scenario", list(alike))).assign(
        same_assumptions=pd.Series(alike, dtype="boolean"),
        objective=pd.Series({name: study.case.plan.objective for name, study in studies.items()}),
        failures_low=pd.Series({name: one["failures"]["low"] for name, one in drawn.items()}),
        failures_high=pd.Series({name: one["failures"]["high"] for name, one in drawn.items()}),
        overrun_chance=pd.Series(
            {n: one["overrun_chance"] for n, one in drawn.items()}, dtype=float
        ),
    )


def _same_footing(base: Study, study: Study) -> bool:
    """Whether the same works would come to the same in both. Actions and rules only change which
    works may be chosen.
    """

    def footing(one: Study) -> tuple[Any, ...]:
        prices = one.costs.renewal, one.costs.failure, one.costs.running, one.case.costs.worksite
        terms = one.case.discount_rate, one.case.tree.convention, one.forecast.replacement_material
        return *prices, *terms, one.trees.expectations.failures

    return all(map(_is_same, footing(base), footing(study)))


def _is_same(first: Any, second: Any) -> bool:
    """Trees with actions reach the same expected failures by other sums."""
    if isinstance(first, np.ndarray) and first.shape == second.shape:
        return np.allclose(first, second, rtol=1e-5, atol=1e-12)
    return np.array_equal(first, second)


def _dotted(keys: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in keys.items():
        if isinstance(value, Mapping):
            yield from _dotted(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _changes(keys: Mapping[str, Any], base: Case, case: Case | Unsolved) -> str:
    """A complete scenario writes every key, so only those that differ are given."""
    if keys.get(COMPLETE) and isinstance(case, Case):
        keys = {key: value for key, (_, value) in changed_keys(base, case).items()}
    changes = (
        f"{key} = {json.dumps(value, default=str, ensure_ascii=False)}"
        for key, value in _dotted(keys)
    )
    return "; ".join(changes)


def _cautions(table: pd.DataFrame, written: Mapping[str, Any], overrides: Overrides) -> list[str]:
    notes = []
    if not written:
        notes.append(
            tr("The case has no scenario. Add one, such as [scenarios.tight] with its keys.")
        )
    if others := [name for name, same in table["same_assumptions"].dropna().items() if not same]:
        notes.append(
            tr(
                "Prices, risks or years differ from base's in {scenarios}. There "
                "the difference in expected cost comes from those too, not only from the plan.",
                scenarios=", ".join(map(str, others)),
            )
        )
    for name in table.index[1:]:
        if hidden := sorted(dict(_dotted(written[name])).keys() & overrides.keys()):
            notes.append(
                tr("--set replaces {scenario}'s own {keys}.", scenario=name, keys=", ".join(hidden))
            )
    return notes
