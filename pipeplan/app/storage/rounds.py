"""The plans adopted in a case folder, the step to the next round, and the app's own register."""

import csv
import io
import shutil
from collections.abc import Mapping
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any, Literal

from filelock import FileLock
from pydantic import BaseModel

from pipeplan.app.storage.comments import unmarked
from pipeplan.app.storage.editing import edited, value_at
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.storage.history import write_whole
from pipeplan.app.storage.uploads import REPLACED
from pipeplan.case.text import parse
from pipeplan.csv_text import guarded
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.programme.details import typed_columns
from pipeplan.reading.tables.table import read_table

ADOPTED = "adopted"
_NOT_RESULTS = ("view.json", "results.zip")
_BY_YEAR = (
    "budget.annual",
    *(
        f"works.{key}"
        for key in ("min_length", "max_length", "min_rate", "max_rate", "max_failures")
    ),
)
_OF_ONE_ROUND = (
    *("replan.committed_until", "replan.edits", "finance.savings", "finance.earlier_loans"),
)


class RegisterEntry(BaseModel):
    """One cell of the app's register. None empties it."""

    job: str
    column: Literal["status", "date", "cost"]
    value: str | float | None = None


def adopted_plans(folder: CaseFolder) -> dict[int, Path]:
    """By first year, the earliest first."""
    with suppress(InputError):
        plans = (one.parent for one in folder.inside(ADOPTED).glob("*/summary.json"))
        return dict(sorted((int(plan.name), plan) for plan in plans if plan.name.isdecimal()))
    return {}


def adopt(folder: CaseFolder, results: Path, year: int) -> None:
    """Keep a copy of the results, and of the case. An earlier one of that year is set aside."""
    target, aside = folder.inside(f"{ADOPTED}/{year}"), folder.own("adopting")
    with FileLock(folder.own("lock")):
        shutil.rmtree(aside, ignore_errors=True)
        shutil.copytree(results, aside, ignore=shutil.ignore_patterns(*_NOT_RESULTS))
        shutil.copyfile(folder.file, aside / "case_as_adopted.txt")
        target.parent.mkdir(exist_ok=True)
        if target.exists():
            folder.inside(REPLACED).mkdir(exist_ok=True)
            names = (folder.inside(f"{REPLACED}/{ADOPTED} {year} ({n})") for n in count(1))
            target.rename(next(name for name in names if not name.exists()))
        aside.rename(target)


def with_next_round(year: int, text: str) -> str:
    """From the plan adopted for `year`. Figures given year by year move on, the last repeating."""
    keys = parse("case.toml", text)
    start = max(keys.get("start_year", year), year + 1)
    changes: dict[str, Any] = {"start_year": start, "replan.previous": f"{ADOPTED}/{year}"}
    changes |= dict.fromkeys(_OF_ONE_ROUND)
    is_table = isinstance(value_at(keys, ("replan", "built")), Mapping)
    changes["replan.built.file" if is_table else "replan.built"] = None
    for key in _BY_YEAR:
        figures = value_at(keys, key.split("."))
        if isinstance(figures, list) and all(isinstance(one, int | float) for one in figures):
            moved = start - keys.get("start_year", year)
            changes[key] = (figures + figures[-1:] * moved)[moved:]
    for key, value in changes.items():
        if value != value_at(keys, path := key.split(".")):
            text = edited(unmarked(text, tuple(path)), path, value)
    return text


def own_register(year: int) -> str:
    return f"register-{year}.csv"


def round_state(folder: CaseFolder, keys: Mapping[str, Any]) -> dict[str, Any]:
    """`jobs` are those of the adopted plan that the case starts from, with their entries."""
    plans, previous = adopted_plans(folder), value_at(keys, ("replan", "previous"))
    year = next((one for one in plans if previous == f"{ADOPTED}/{one}"), None)
    state: dict[str, Any] = {"adopted": list(plans), "previous": year, "register": None, "jobs": []}
    with suppress(InputError):
        if year is not None:
            table = read_table(folder.inside(f"{ADOPTED}/{year}/jobs.csv"))
            jobs = typed_columns(table, ["job"], ["year", "length", "cost"]).dropna()
            entries = _entries(folder.inside(own_register(year)))
            rows = [job | {"entry": entries.get(job["job"], {})} for job in jobs.to_dict("records")]
            state |= {"register": own_register(year), "jobs": rows}
    return state


def enter(folder: CaseFolder, year: int, entry: RegisterEntry) -> None:
    path, value = folder.inside(own_register(year)), entry.value
    if entry.column == "cost" and value is not None and (isinstance(value, str) or value < 0):
        raise InputError(tr("Write the final cost as a number, 0 or more."))
    with FileLock(folder.own("lock")):
        entries = _entries(path)
        entries.setdefault(entry.job, {})[entry.column] = value
        text = io.StringIO()
        rows = csv.writer(text)
        rows.writerow(["job", "status", "date", "cost"])
        for job, own in entries.items():
            cells = [job, own.get("status"), own.get("date"), own.get("cost")]
            rows.writerow(guarded(cell) if isinstance(cell, str) else cell for cell in cells)
        write_whole(path, text.getvalue().encode("utf-8-sig"))


def _entries(path: Path) -> dict[str, dict[Any, Any]]:
    if not path.is_file():
        return {}
    table = typed_columns(read_table(path), ["job", "status", "date"], ["cost"])
    rows = table.astype(object).where(table.notna() & (table != ""), None).to_dict("records")
    return {row["job"]: row for row in rows}
