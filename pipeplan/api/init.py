"""`pipeplan.init`, and what it returns."""

import os
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import pandas as pd

from pipeplan.case import Overrides
from pipeplan.case.load import case_from
from pipeplan.errors import InputError
from pipeplan.pipeline import Chain
from pipeplan.reading.drafting.draft import GUESS, Draft
from pipeplan.reading.drafting.failures import draft_failures
from pipeplan.reading.drafting.figures import draft_figures
from pipeplan.reading.drafting.pipes import draft_pipes
from pipeplan.reading.inventory import Inventory
from pipeplan.writing.files import text_file
from pipeplan.writing.folder import publish
from pipeplan.writing.text.init import describe_draft

_HOW_TO_SET = "With init, give a key as --set KEY=VALUE. It is then written into the case."


@dataclass(frozen=True, repr=False, eq=False)
class InitResult:
    """`keys` has a row for each `key`: its `value`, `mark` (GUESS, ASSUMED or "") and `reason`."""

    keys: pd.DataFrame
    _draft: Draft = field(kw_only=True)
    _inventory: Inventory = field(kw_only=True)

    def __str__(self) -> str:
        return describe_draft(self._inventory.summary, self.keys, self._inventory.remarks.notes)

    def write(self, folder: str | os.PathLike[str]) -> Path:
        """Write `case.toml`, with paths from that folder. An existing case is never replaced."""
        if (path := Path(folder, "case.toml")).exists():
            raise InputError(f"{path} already exists. Move it, or choose another --out.")
        return publish(folder, {path.name: text_file(self._draft.text(Path(folder)))}, ())


def init(
    pipes: str | os.PathLike[str],
    failures: str | os.PathLike[str] | None = None,
    *,
    overrides: Overrides | None = None,
) -> InitResult:
    """Draft a case, and prove that it reads. `overrides` are written as given, not guessed."""
    for path in filter(None, (pipes, failures)):
        if not Path(path).exists():
            raise InputError(f"{path}: there is no such file. Check its name and folder.")
    draft = Draft(overrides or {})
    try:
        table = draft_pipes(draft, Path(pipes))
        if failures is not None:
            draft_failures(draft, Path(failures), table)
        del table  # a large one should not be held twice
        if last_day := draft.failures.observed_to:
            draft.set("start_year", last_day.year + 1, GUESS, "the year after the records end")
        else:
            draft.set("start_year", date.today().year + 1, GUESS, "next year")
        inventory = Chain(case_from(draft.values)).inventory
    except InputError as error:
        names_a_key = "--set" not in str(error) and any(
            section in str(error) for section in (" pipes.", " failures.", "(pipes.", "(failures.")
        )
        raise InputError(*error.problems, *[_HOW_TO_SET] * names_a_key) from None
    draft_figures(draft, inventory)
    rows = [(key, *entry) for key, entry in draft.entries.items()]
    keys = pd.DataFrame(rows, columns=["key", "value", "mark", "reason"])
    return InitResult(keys, _draft=draft, _inventory=inventory)
