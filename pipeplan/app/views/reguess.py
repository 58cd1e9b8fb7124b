"""Guessing again how one table of a case is read."""

from functools import reduce
from typing import Any

import pipeplan
from pipeplan.app.storage.editing import edited, plain
from pipeplan.app.views.task import Task, View
from pipeplan.case.marks import marks_in
from pipeplan.errors import InputError, need
from pipeplan.language import tr
from pipeplan.reading.drafting.draft import Draft

_GUESSED = (
    *("columns", "keep", "drop", "out_of_service", "sheet", "aliases"),
    *("length_unit", "diameter_unit", "observed_from", "observed_to"),
)


def reguess(task: Task) -> View:
    """The case's new `text`, and the one `seen`. A start year and a model that were drafted for
    the earlier log, or for none, follow the new one.
    """
    folder, section = (
        task.job.folder,
        "pipes" if task.job.asked["section"] == "pipes" else "failures",
    )
    keys, case = folder.keys(seen := folder.text()), folder.case()
    given: dict[str, Any] = {name: dict(keys.get(name, {})) for name in ("pipes", "failures")}
    given[section] = {name: one for name, one in given[section].items() if name not in _GUESSED}
    task.progress(tr("Reading pipes and failures"), None)
    try:
        pipes = need(case.pipes.file, "pipes.file", tr("the pipe inventory"))
        overrides = {**Draft(given).given, "language": case.language}
        values = pipeplan.init(pipes, case.failures.files, overrides=overrides)._draft.values
    except InputError as error:
        raise InputError(*(one for one in error.problems if "KEY=" not in one)) from None
    changes: dict[tuple[str, ...], Any] = {
        (section, name): _gathered(values, f"{section}.{name}") for name in _GUESSED
    }
    for key in {("start_year",), ("model", "given")} & marks_in(seen).keys():
        if section == "failures":
            changes[key] = plain(values.get(".".join(key)))
    return {
        "text": reduce(lambda text, one: edited(text, *one), changes.items(), seen),
        "seen": seen,
    }


def _gathered(values: dict[str, Any], key: str) -> Any:
    """The value of a dotted key, or the table of the keys below it."""
    below = {k.removeprefix(f"{key}."): v for k, v in values.items() if k.startswith(f"{key}.")}
    return values.get(key, below or None)
