"""`pipeplan.init`, and what it returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from pipeplan.case import Overrides
from pipeplan.case.load import case_from, speak_as_set
from pipeplan.errors import InputError
from pipeplan.frame_path import is_there
from pipeplan.language import keeps_language, marked, own_language, tr
from pipeplan.pipeline import Chain
from pipeplan.reading.checking.losses import big_losses
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.failures import draft_failures
from pipeplan.reading.drafting.figures import draft_figures
from pipeplan.reading.drafting.guesses import Guesses, guesses_of
from pipeplan.reading.drafting.pipes import draft_pipes
from pipeplan.reading.frames import copy_frame, with_frames_copied
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.tables.sheets import expand
from pipeplan.remarks import Remarks
from pipeplan.writing.files import text_file
from pipeplan.writing.folder import publish
from pipeplan.writing.frame_files import with_frames_as_files
from pipeplan.writing.notebook import Displayed
from pipeplan.writing.text.init import describe_draft

TableSource: TypeAlias = str | os.PathLike[str] | pd.DataFrame
Logs: TypeAlias = TableSource | Sequence[TableSource] | None
_HOW_TO_SET = marked("With init, give a key as --set KEY=VALUE. It is then written into the case.")


@keeps_language
@dataclass(frozen=True, repr=False, eq=False)
class InitResult(Displayed):
    """`keys` has a row for each `key`: its `value`, `mark` (GUESS, ASSUMED or "") and `reason`.

    `guesses` holds each table's columns, units and filters, with sample rows, as plain data.
    """

    keys: pd.DataFrame
    guesses: Guesses = field(kw_only=True)
    _draft: Draft = field(kw_only=True)
    _inventory: Inventory = field(kw_only=True)

    @property
    def case(self) -> dict[str, Any]:
        """The drafted keys, which any command takes as its case. Frames are as `init` saw them."""
        return with_frames_copied(self._draft.values)

    def __str__(self) -> str:
        remarks = Remarks.of(alerts=self.guesses.warnings) + self._inventory.remarks
        return describe_draft(self._inventory.summary, self.keys, remarks)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write `case.toml`, with paths from that folder. Each DataFrame is saved beside it as a
        CSV file. No existing file is replaced.
        """
        draft, tables = with_frames_as_files(self._draft, Path(folder))
        files = {"case.toml": text_file(draft.text(Path(folder))), **tables}
        for name in files:
            if (path := Path(folder, name)).exists():
                raise InputError(
                    tr("{path} already exists. Move it, or choose another --out.", path=path)
                )
        return publish(folder, files, ())


@own_language
def init(
    pipes: TableSource, failures: Logs = None, *, overrides: Overrides | None = None
) -> InitResult:
    """Draft a case, and prove that it reads. `overrides` are written as given, not guessed.

    `failures` may be several files, a folder, or a pattern such as `leaks_*.csv`. A DataFrame
    may stand for any file.
    """
    speak_as_set(overrides)
    draft = Draft(with_frames_copied(overrides or {}))
    try:
        _draft_tables(draft, pipes, failures)
        guesses = guesses_of(draft)
        draft.tables.clear()  # a large one should not be held twice
        inventory = Chain(case_from(draft.values)).inventory
    except InputError as error:
        names_a_key = "--set" not in str(error) and any(
            section in str(error) for section in (" pipes.", " failures.", "(pipes.", "(failures.")
        )
        raise InputError(*error.problems, *[tr(_HOW_TO_SET)] * names_a_key) from None
    guesses = _with_warnings(guesses, draft, inventory)
    draft_figures(draft, inventory)
    rows = [(key, *entry) for key, entry in draft.entries.items()]
    keys = pd.DataFrame(rows, columns=["key", "value", "mark", "reason"])
    return InitResult(keys, guesses=guesses, _draft=draft, _inventory=inventory)


@own_language
def guess(
    pipes: TableSource, failures: Logs = None, *, overrides: Overrides | None = None
) -> Guesses:
    """What `init` makes of the files, also where it would stop, and why it would."""
    speak_as_set(overrides)
    draft = Draft(with_frames_copied(overrides or {}))
    case_from(draft.values)  # a wrong key is the caller's fault, and raises
    try:
        _draft_tables(draft, pipes, failures)
        inventory = Chain(case_from(draft.values)).inventory
    except InputError as error:
        return guesses_of(draft, error.problems)
    return _with_warnings(guesses_of(draft), draft, inventory)


def _with_warnings(guesses: Guesses, draft: Draft, inventory: Inventory) -> Guesses:
    return replace(guesses, warnings=(*big_losses(inventory), *draft.warnings))


def _path(table: TableSource, key: str) -> Path:
    return copy_frame(table, key) if isinstance(table, pd.DataFrame) else Path(table)


def _draft_tables(draft: Draft, pipes: TableSource, failures: Logs) -> None:
    pipe_file = _path(pipes, "pipes.file")
    if isinstance(failures, str | os.PathLike | pd.DataFrame):
        logs = [_path(failures, "failures.file")]
    else:
        logs = [_path(log, f"failures.file[{n}]") for n, log in enumerate(failures or (), start=1)]
    for path in (pipe_file, *expand(logs)):
        if not is_there(path):
            raise InputError(
                tr("{path}: there is no such file. Check its name and folder.", path=path)
            )
    table = draft_pipes(draft, pipe_file)
    if logs:
        draft_failures(draft, logs, table)
    if last_day := draft.failures.observed_to:
        draft.set("start_year", last_day.year + 1, GUESS, tr("the year after the records end"))
    else:
        draft.set("start_year", date.today().year + 1, GUESS, tr("next year"))
