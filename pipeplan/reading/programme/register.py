"""The works register: what was built, when, and at what final cost."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.case.sections.works import Register
from pipeplan.csv_text import unguarded
from pipeplan.language import tr
from pipeplan.reading.programme import labels
from pipeplan.reading.programme.sheets import read_sheets
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.words import fold
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import calendar_year

NAMING = ("id", "job", "worksite", "street")
_HEADINGS = {  # untranslated: folded, in English and French, the surest first
    "id": "id pipe pipeid assetid troncon idtroncon conduite",
    "job": "job jobname operation project projet",
    "worksite": "worksite chantier",
    "street": "street streets streetname road rue rues voie",
    "status": "status state statut etat avancement",
    "date": "builton realisele datebuilt completed completiondate datedefin datedereception "
    "datederealisation date year annee",
    "cost": "finalcost actualcost coutfinal coutreel montantfinal cost cout montant amount",
}
_STATUSES = {  # untranslated: folded, in English and French
    "built": "built done complete completed finished commissioned yes realise realisee realises "
    "fait faite termine terminee termines acheve achevee receptionne receptionnee pose posee oui",
    "under_way": "underway inprogress started ongoing committed contracted awarded ordered "
    "encours engage engagee commande commandee notifie",
    "planned": "planned scheduled notstarted notbuilt notdone no prevu prevue programme "
    "programmee afaire nonrealise nonrealisee non",
    "postponed": "postponed deferred delayed slipped onhold reporte reportee differe differee",
    "cancelled": "cancelled canceled dropped annule annulee abandonne abandonnee",
}


class RegisterRow(NamedTuple):
    """`kind` is the column of `NAMING` that holds `name`. `year` and `cost` may be NaN."""

    kind: str
    name: str
    status: str
    year: float
    cost: float
    origin: DataIssue

    def issue(self, problem: str, action: str) -> DataIssue:
        return self.origin._replace(problem=problem, action=action)


@dataclass(frozen=True)
class WorksRegister:
    rows: list[RegisterRow]
    remarks: Remarks


def read_register(section: Register, previous: Path | None) -> WorksRegister:
    """With no file of its own, the register is the last round's workbook, if that was named."""
    path = section.file or previous
    wording = _own_wording(path) if path and not section.sheets else None
    if path is None or (section.file is None and wording is None):
        return WorksRegister([], Remarks())
    if wording:
        section = section.model_copy(update={"sheet": wording[labels.JOBS_SHEET]})
    table = read_table(path, section)
    columns = _columns(table, section, wording)
    if wording and "status" not in columns and section.file is None:
        return WorksRegister([], Remarks())  # a workbook of an earlier release
    naming = [kind for kind in NAMING if kind in columns]
    if not naming or (wording and "status" not in columns):
        table.require({"replan.built.columns.status": "status"} if naming else {})
        table.require({"replan.built.columns.job": "job"})
    table, dropped = table.keeping(section.keep, "replan.built", columns[naming[0]])
    year, cost = _years(table, columns.get("date")), _costs(table, columns.get("cost"))
    status = _statuses(table, columns, section.statuses, np.isfinite(year), np.isfinite(cost))
    names = np.array([table.text(columns[kind]).map(unguarded) for kind in naming], dtype=object)
    unnamed = (status != "") & (names == "").all(axis=0)
    remedy = tr("Name its pipe, job or street, or delete the row.")
    table.reject(unnamed, columns[naming[0]], tr("is empty"), remedy)
    first = (names != "").argmax(axis=0)
    origins = table.issues(np.ones(len(table), bool), "", "", "")
    rows = [
        RegisterRow(
            naming[k], names[k, n], status[n], year[n], cost[n], at._replace(id=names[k, n])
        )
        for n, (k, at) in enumerate(zip(first, origins, strict=True))
        if status[n]
    ]
    read = table.remarks.files if wording else table.remarks
    return WorksRegister(rows, read + Remarks.of(issues=dropped))


def _own_wording(path: Path) -> labels.Wording | None:
    """The language of a workbook that pipeplan wrote."""
    if path.suffix.lower() not in (".xlsx", ".xlsm") or not path.is_file():
        return None
    sheets = read_sheets(path, (), with_rows=False)
    needed = (labels.RECORD_SHEET, labels.JOBS_SHEET)
    return next((w for w in labels.every_wording() if all(w[n] in sheets for n in needed)), None)


def _columns(table: Table, section: Register, wording: labels.Wording | None) -> dict[str, str]:
    """The file's name for each column that it has."""
    stated = {key: name for key, name in section.columns if name is not None}
    table.require({f"replan.built.columns.{key}": name for key, name in stated.items()})
    own = {fold(re.sub(r"\(.*\)", "", name)): name for name in reversed(table.cells.columns)}
    headings = {key: names.split() for key, names in _HEADINGS.items()}
    if wording:  # its Year and Cost are the planned ones
        headings |= {key: [fold(wording[label])] for key, label in labels.REGISTER.items()}
    found = {key: own[n] for key, names in headings.items() for n in names[::-1] if n in own}
    return {key: name for key, name in found.items() if name not in stated.values()} | stated


def _years(table: Table, column: str | None) -> np.ndarray:
    if column is None:
        return np.full(len(table), np.nan)
    dates = table.parsed_dates(column, century_from=2000).values
    return np.where(np.isnat(dates), np.nan, calendar_year(dates))


def _costs(table: Table, column: str | None) -> np.ndarray:
    if column is None:
        return np.full(len(table), np.nan)
    cost = table.numbers(
        column, table.text(column).str.replace(r"^[€$£]\s*|\s*[€$£]$", "", regex=True)
    )
    table.reject(cost < 0, column, tr("is negative"), tr("Correct it."))
    return cost


def _statuses(
    table: Table,
    columns: Mapping[str, str],
    stated: Mapping[str, str],
    is_dated: np.ndarray,
    is_costed: np.ndarray,
) -> np.ndarray:
    """With none written, a row with a date or a cost is built, as is any row of a bare list.

    Empty for a row that says nothing.
    """
    if "status" not in columns:
        return np.where(is_dated | is_costed | ("date" not in columns), "built", "").astype(object)
    known = {word: status for status, words in _STATUSES.items() for word in words.split()}
    known |= {fold(word): status for word, status in stated.items()}
    written = table.text(columns["status"])
    status = pd.Series([known.get(fold(word), "") for word in written], dtype=object).to_numpy()
    is_blank = (written == "").to_numpy()
    remedy = tr(
        "Write built, under way, planned, postponed or cancelled, or give its meaning in "
        "replan.built.statuses."
    )
    table.reject((status == "") & ~is_blank, columns["status"], tr("is no known status"), remedy)
    if fold(columns.get("date", "")) in ("year", "annee"):  # it may be the year planned
        is_dated = np.zeros_like(is_dated)
    return np.where(is_blank & (is_dated | is_costed), "built", status)
