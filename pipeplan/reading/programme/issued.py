"""The last round's plan as it was issued: a programme file, or a whole result folder."""

import json
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pipeplan.errors import InputError
from pipeplan.frame_path import FramePath
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.details import NUMBERS, TEXTS, typed_columns
from pipeplan.reading.programme.listing import Listing
from pipeplan.reading.programme.workbook import read_programme
from pipeplan.reading.tables.hashing import read_and_hash
from pipeplan.reading.tables.table import read_table
from pipeplan.remarks import Remarks

BUILT_TEXTS = ("id", "job", "action", "street", "worksite", "costed_with")
BUILT_NUMBERS = ("year", "length", "diameter", "planned_cost", "actual_cost")
SCORECARD = (
    *("year", "forecast", "forecast_low", "forecast_high", "observed", "share_observed"),
    *("forecast_if_nothing_renewed", "top_length_share", "observed_on_top"),
)
_PIPE_NUMBERS = (*NUMBERS, "past_failures", "failures_next_year", "renewal_cost", "failure_cost")
_YEAR_NUMBERS = (
    *("year", "budget", "carried_in", "borrowed", "left", "expected_failures"),
    *("failures_low", "failures_high", "failures_if_nothing_renewed"),
)
_TABLES = {
    "pipes": (("id", "laid_imputed", *TEXTS), _PIPE_NUMBERS),
    "years": ((), _YEAR_NUMBERS),
    "built": (BUILT_TEXTS, BUILT_NUMBERS),
    "scorecard": ((), SCORECARD),
}


@dataclass(frozen=True)
class IssuedPlan:
    """Only a folder has the last five. What a file does not give is empty, or NaN.

    works: a row a pipe, with `id`, `year`, `action` and the columns of `details`.
    start: the programme's first year.
    built: the works that earlier rounds found built.
    """

    name: str
    listing: Listing
    works: pd.DataFrame
    start: int
    remarks: Remarks
    pipes: pd.DataFrame | None = None
    years: pd.DataFrame | None = None
    built: pd.DataFrame | None = None
    scorecard: pd.DataFrame | None = None
    summary: dict[str, Any] = field(default_factory=dict)


def read_issued(path: Path, inventory: Inventory) -> IssuedPlan:
    if isinstance(path, FramePath) or not path.is_dir():
        return issued_in(read_programme(path, inventory), path.name, inventory)
    if not (path / "programme.csv").is_file():
        raise InputError(
            tr(
                "{folder} holds no programme.csv. In replan.previous, name the folder in which "
                "last round's run wrote its results.",
                folder=path,
            )
        )
    plan = issued_in(read_programme(path / "programme.csv", inventory), path.name, inventory)
    tables: dict[str, Any] = {}
    remarks = plan.remarks
    for name, (texts, numbers) in _TABLES.items():
        if (file := path / f"{name}.csv").is_file():
            table = read_table(file)
            tables[name] = typed_columns(table, texts, numbers)
            remarks += table.remarks.files
    summary, reads = read_and_hash([path / "summary.json"], lambda: _summary(path / "summary.json"))
    start = int(summary.get("start_year", plan.start))
    remarks += Remarks.of(reads=reads)
    return replace(plan, start=start, remarks=remarks, summary=summary, **tables)


def issued_in(listing: Listing, name: str, inventory: Inventory) -> IssuedPlan:
    rows = [(pipe, *one.work, one.job) for pipe, one in listing.entries.items() if one.work]
    works = pd.DataFrame(rows, columns=["id", "year", "action", "listed_job"], dtype=object)
    details = listing.details.reindex(index=works["id"], columns=[*TEXTS, *NUMBERS])
    works[list(TEXTS)] = details[list(TEXTS)].astype(object).fillna("").to_numpy()
    works[list(NUMBERS)] = details[list(NUMBERS)].to_numpy(float)
    for fallback in ("listed_job", "worksite", "id"):
        works["job"] = works["job"].mask(works["job"] == "", works[fallback])
    works = works.drop(columns="listed_job").astype({"year": int})
    # Without the old laying years, only a pipe laid since the plan can be told to be a new one.
    latest = inventory.start_year - int(works["laid"].isna().all())
    remarks = Remarks.of(listing.notes, reads=listing.reads)
    return IssuedPlan(name, listing, works, min([latest, *works["year"]]), remarks)


def _summary(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {}
    try:
        return dict(json.loads(path.read_text(encoding="utf-8-sig")))
    except (OSError, TypeError, ValueError):
        raise InputError(
            tr(
                "{file} is damaged. Restore it, or name the programme.csv beside it in "
                "replan.previous.",
                file=path,
            )
        ) from None
