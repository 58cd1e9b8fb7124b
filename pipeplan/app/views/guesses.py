"""How the pipes and the failures are read: each column, unit and filter, beside sample rows."""

from contextlib import suppress
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import pipeplan
from pipeplan.analysis.materials import FAMILY_NAMES
from pipeplan.api.init import guess
from pipeplan.app.storage.roles import FAILURES, PIPES
from pipeplan.app.views.task import Task, View
from pipeplan.case import Case
from pipeplan.case.load import case_from
from pipeplan.case.sections.tables import PipesSection
from pipeplan.errors import InputError, need
from pipeplan.language import ENGLISH, tr
from pipeplan.reading.drafting.draft import Draft, key_for
from pipeplan.reading.drafting.guesses import Guesses, guesses_of
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.files.formats import open_sheets
from pipeplan.reading.tables.files.grid import Part
from pipeplan.reading.tables.sheets import expand
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.materials import family_of

_MOST_MATERIALS = 200
_BY_COLUMN = ("columns", "keep", "drop", "out_of_service")


def draft(task: Task) -> View:
    """Before there is a case file. `text` is that file, once nothing is in the way."""
    chosen, problems = task.job.folder.sound_draft()
    chosen |= {} if task.job.language == ENGLISH else {"language": task.job.language}
    case = case_from(chosen)
    pipes, logs = (
        need(chosen.pop(PIPES, None), PIPES, tr("the pipe inventory")),
        chosen.pop(FAILURES, None),
    )
    task.progress(tr("Reading pipes and failures"), None)
    if problems:
        return _shown(guess(pipes, logs, overrides=chosen), case, {}) | {"problems": problems}
    try:
        result = pipeplan.init(pipes, logs, overrides=chosen)
    except InputError:
        return _shown(guess(pipes, logs, overrides=chosen), case, {})
    keys = {row["key"]: row for row in result.keys.to_dict("records")}
    inventory = result._inventory
    told: View = {"text": result._draft.text(Path()), "summary": inventory.summary}
    told["alerts"] = [*result.guesses.warnings, *inventory.remarks.alerts]
    told |= _materials(inventory.table, result._draft.pipes)
    return {**_shown(result.guesses, case, keys), **told}


def tables(task: Task) -> View:
    """As the case file has them, with nothing guessed."""
    keys, case = task.job.folder.keys(), task.job.folder.case()
    given: dict[str, Any] = {"language": case.language}
    for section in ("pipes", "failures"):
        for name, value in keys.get(section, {}).items():
            inner = value if name in _BY_COLUMN else {}
            given |= {key_for(f"{section}.{name}", column): one for column, one in inner.items()}
    read, problems = Draft(given), list[str]()
    task.progress(tr("Reading pipes and failures"), None)
    for section, files in _files(case).items():
        try:
            table = read_table(expand(files), getattr(case, section))
        except InputError as error:
            problems += error.problems
            continue
        read.tables[section] = replace(table, faults=Faults())
        for role, column in dict(getattr(case, section).columns).items():
            if column in table:
                read.given = {k: v for k, v in read.given.items() if v != column}
                read.set(f"{section}.columns.{role}", table.name(column))
    view = _shown(guesses_of(read, tuple(problems)), case, {})
    return view | (_materials(read.tables["pipes"], case.pipes) if "pipes" in read.tables else {})


def _materials(table: Table, section: PipesSection) -> View:
    """The family of each material as it is written, and the families to choose from."""
    column = section.columns.material
    written = sorted(set(table.text(column)) - {""}) if column in table else []
    names = {family: tr(name) for family, name in FAMILY_NAMES.items()}
    return {
        "materials": [[one, family_of(one, section.families)] for one in written[:_MOST_MATERIALS]],
        "families": {
            "iron": tr("Iron, by the year of laying"),
            **names,
            "unknown": tr("Not known"),
        },
    }


def _files(case: Case) -> dict[str, list[Path]]:
    named = {"pipes": [case.pipes.file] if case.pipes.file else [], "failures": case.failures.files}
    return {section: list(files) for section, files in named.items() if files}


def _shown(guesses: Guesses, case: Case, keys: dict[str, Any]) -> View:
    """`sheets` are listed even if the table could not be read. `read` are those that were."""
    sheets: dict[str, list[str]] = {}
    read: dict[str, list[str]] = {}
    for section, files in _files(case).items():
        parts = [part for one in guesses.tables if one.section == section for part in one.parts]
        file = expand(files)[0] if files[0].exists() else files[0]
        sheets[section] = []
        with suppress(InputError), open_sheets(file, getattr(case, section)) as found:
            sheets[section] = [sheet.name for sheet in found if sheet.name]
        read[section] = [name for name in sheets[section] if Part(file.name, name).label in parts]
    return {**asdict(guesses), "sheets": sheets, "read": read, "keys": keys}
