"""`pipeplan.outlook`, and what it returns."""

import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import pandas as pd

from pipeplan.analysis.materials import MaterialNames, material_names
from pipeplan.analysis.outlook.alternatives import safest_for_the_money
from pipeplan.analysis.outlook.curves import curve_table, service_life_table
from pipeplan.analysis.outlook.data import OutlookData
from pipeplan.analysis.outlook.study import OutlookStudy, study_outlook
from pipeplan.analysis.outlook.tables import strategy_table, treatment_table, year_table
from pipeplan.analysis.provenance import provenance
from pipeplan.case import CaseSource, Overrides
from pipeplan.case.sections.outlook import STATUS_QUO
from pipeplan.executor import open_executor
from pipeplan.language import keeps_language, own_language
from pipeplan.progress import Progress, silent
from pipeplan.reading.case_file import read_case
from pipeplan.remarks import Remarks
from pipeplan.writing.files import Writer, csv_file, json_file
from pipeplan.writing.folder import publish
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.report.files import report_file
from pipeplan.writing.report.outlook_page import outlook_page
from pipeplan.writing.text.outlook import describe_outlook


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class OutlookResult(Displayed):
    """Each attribute holds the content of the result file of the same name."""

    summary: dict[str, Any]
    outlook: pd.DataFrame
    strategies: pd.DataFrame
    strategy_years: pd.DataFrame
    service_life: pd.DataFrame
    curves: pd.DataFrame
    laying_dates: pd.DataFrame
    effects: pd.DataFrame
    residuals: pd.DataFrame
    data_issues: pd.DataFrame
    _inputs: tuple[Path, ...] = field(kw_only=True)
    _materials: MaterialNames = field(kw_only=True)

    def __str__(self) -> str:
        return describe_outlook(self._data)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write the result files, whole or not at all."""
        return publish(folder, self._files(), self._inputs)

    @property
    def _data(self) -> OutlookData:
        """With the materials' names."""
        names, new = self._materials, self.summary["replacement_material"]
        tables = [part.name for part in fields(OutlookData) if part.name != "summary"]
        return OutlookData(
            summary=self.summary | {"replacement_material": new and names.of(new)},
            **{name: names.in_table(getattr(self, name)) for name in tables},
        )

    def _files(self) -> dict[str, Writer]:
        """Empty tables are written too, so that none is left over from an earlier outlook."""
        tables = {name: one for name, one in vars(self).items() if isinstance(one, pd.DataFrame)}
        files = {f"{name}.csv": csv_file(table) for name, table in tables.items()}
        report = report_file(outlook_page, self._data)
        return files | report | {"outlook.json": json_file(self.summary)}


@own_language
def outlook(
    case: CaseSource,
    *,
    scenario: str | None = None,
    overrides: Overrides | None = None,
    progress: Progress = silent,
    workers: int | None = None,
    scheduler: str | None = None,
) -> OutlookResult:
    """Estimate service lives and project the need for renewal. Nothing is written until `write`."""
    with open_executor(workers, scheduler) as executor:
        study = study_outlook(read_case(case, scenario, overrides), progress, executor)
    years = {name: year_table(study, pathway) for name, pathway in study.pathways.items()}
    strategies = strategy_table(study, years)
    service_life, notes = service_life_table(study.assets)
    remarks = study.remarks + Remarks.of(notes)
    stacked = pd.concat(years, names=["strategy", None]).reset_index("strategy")
    return OutlookResult(
        summary=_summary(study, strategies) | provenance(study.case, remarks),
        outlook=years[STATUS_QUO],
        strategies=strategies,
        strategy_years=stacked.reset_index(drop=True),
        service_life=service_life,
        curves=curve_table(study.assets),
        laying_dates=treatment_table(study),
        effects=study.effects,
        residuals=study.residuals,
        data_issues=remarks.issue_table(),
        _inputs=remarks.inputs,
        _materials=material_names(study.assets.inventory),
    )


def _summary(study: OutlookStudy, strategies: pd.DataFrame) -> dict[str, Any]:
    assets, register = study.assets, study.assets.register
    start, length = assets.inventory.start_year, float(assets.stock.length.sum())
    first, last = assets.window or (0, 0)
    gone = (register.removed >= first) & (register.removed <= last)
    past_rate = float(register.length[gone].sum()) / length / (last - first + 1)
    status_quo = strategies.drop(columns=["strategy", "description"]).to_dict("records")[0]
    return {
        "name": study.case.title,
        "currency": study.case.currency,
        "start_year": start,
        "until": start + assets.years - 1,
        "pipes": len(assets.stock.length),
        "length": length,
        "assumed": assets.life.is_assumed,
        "replacement_material": assets.strata.material,
        "removals": int(gone.sum()),
        "removals_from": first or None,
        "removals_to": last or None,
        "past_renewal_rate": past_rate if assets.window else None,
        **status_quo,
        "safest_for_the_money": safest_for_the_money(strategies, study.policies),
    }
