"""A job is named by all that its answer depends on, so an answer on disk is never out of date."""

import shutil
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

from pipeplan.app.storage.bounds import files_of
from pipeplan.app.storage.folder import CaseFolder, file_states, fingerprint
from pipeplan.cache.code import code_version
from pipeplan.case.assumed import illustration
from pipeplan.language import own_language, spoken

PLANNING = (
    *("draft", "tables", "reguess", "check", "plan", "explain", "decisions"),
    *("handover", "edits", "review"),
)
"""They share a process, which keeps the case loaded."""
STUDIES = ("compare", "frontier", "replay", "priorities", "outlook")
VIEW = "view.json"
_KEPT = {"plan": 12, "explain": 30, "decisions": 12}
_OTHERS_KEPT = 2


@dataclass(frozen=True)
class Job:
    """`keys` and `files` are fingerprints of the case as it was when the job was asked for."""

    kind: str
    folder: CaseFolder
    language: str
    keys: str
    files: str
    asked: dict[str, Any] = field(default_factory=dict)

    @classmethod
    def of(cls, kind: str, folder: CaseFolder, asked: dict[str, Any]) -> Self:
        """Raises if the case is not valid, or names a file outside its folder."""
        keys, files = _inputs(kind, folder)
        files += [folder.inside(str(asked.get("file")))] if kind == "edits" else []
        prints = fingerprint(keys, spoken(), code_version()), fingerprint(file_states(files))
        return cls(kind, folder, spoken(), *prints, asked)

    @property
    def name(self) -> str:
        return f"{self.kind}-{fingerprint(self.keys, self.files, self.asked)}"

    @property
    def answer(self) -> Path:
        """A folder, which is complete once it has a `VIEW`."""
        return answers_of(self.folder) / self.name

    def now(self) -> Self:
        """The same question, on the case as it now stands."""
        return self.of(self.kind, self.folder, self.asked)


def answers_of(folder: CaseFolder) -> Path:
    return folder.own("answers")


def answers(folder: CaseFolder, kind: str) -> list[Path]:
    """Those that are complete, the latest first."""
    views = answers_of(folder).glob(f"{kind}-*/{VIEW}")
    return [view.parent for view in sorted(views, key=lambda view: -view.stat().st_mtime)]


def clear_old(job: Job) -> None:
    kept = answers(job.folder, job.kind)[: _KEPT.get(job.kind, _OTHERS_KEPT)]
    for answer in set(answers_of(job.folder).glob(f"{job.kind}-*")) - set(kept):
        with suppress(OSError):  # its view goes first, or what is left would pass for complete
            (answer / VIEW).unlink(missing_ok=True)
            shutil.rmtree(answer, ignore_errors=True)


@own_language
def _inputs(kind: str, folder: CaseFolder) -> tuple[object, list[Path]]:
    if kind == "draft":
        return folder.draft(), folder.files_named(folder.sound_draft()[0])
    cases = folder.cases(text := folder.text())
    keys = folder.keys(text) | {"assumed": illustration(cases[0]).warning}
    if kind == "reguess":
        keys = {"text": text, "chosen": folder.draft()}
    if kind == "tables":
        keys = {section: keys.get(section) for section in ("pipes", "failures")}
    if kind == "compare":
        keys["assumed"] = [illustration(case).warning for case in cases]
    else:
        cases = cases[:1]
        keys.pop("scenarios", None)
    return keys, [file for case in cases for file in files_of(case, folder.path)]
