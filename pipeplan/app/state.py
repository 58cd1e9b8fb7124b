"""A case as the page sees it."""

from contextlib import suppress
from datetime import date
from functools import cache
from typing import Any

from pipeplan.app.doubts import doubts
from pipeplan.app.storage.assumed import assumed_rows
from pipeplan.app.storage.changes import with_decisions_apart
from pipeplan.app.storage.editing import plain
from pipeplan.app.storage.folder import CaseFolder, file_states, fingerprint
from pipeplan.app.storage.rounds import adopted_plans, round_state
from pipeplan.app.storage.uploads import MOST_BYTES, data_files
from pipeplan.case import Case
from pipeplan.case.assumed import PRICES, illustration
from pipeplan.case.differences import differences
from pipeplan.case.marks import marks_in
from pipeplan.errors import InputError
from pipeplan.language import ENGLISH, languages, spoken


def case_language(folder: CaseFolder) -> str:
    """Until there is a case that reads, the page's own."""
    with suppress(InputError):
        if text := folder.text():
            language = folder.keys(text).get("language")
            return language if language in languages() else ENGLISH
    return spoken()


def revision(folder: CaseFolder) -> str:
    """It changes with anything that `case_state` tells."""
    return fingerprint(
        file_states([folder.file, *data_files(folder.path), *adopted_plans(folder).values()]),
        folder.draft(),
    )


def case_state(folder: CaseFolder) -> dict[str, Any]:
    """`keys` is None if the case file is not TOML. Before there is one, it holds the draft."""
    told: dict[str, Any] = {
        "revision": revision(folder),
        "path": str(folder.path),
        "language": case_language(folder),
        "files": [{"name": f.name, "bytes": f.stat().st_size} for f in data_files(folder.path)],
        "most_bytes": MOST_BYTES,
        "defaults": _defaults(),
        "exists": folder.file.exists(),
        "draft": folder.draft(),
        "text": "",
        "keys": None,
        "marks": {},
        "illustration": "",
        "faults": (),
        "doubts": [],
        "differences": {},
    }
    try:
        told["text"] = text = folder.text()
        history = folder.history()
        told |= {"can_undo": len(history.past) > 1, "can_redo": bool(history.undone)}
        told["keys"] = keys = folder.keys(text)
        told["round"] = round_state(folder, keys)
        told["marks"] = {
            ".".join(key): {"kind": mark.kind, "reason": mark.reason}
            for key, mark in marks_in(text).items()
        }
        told["before_decision"] = _before_decision(
            folder, [one.text for one in history.past[-2:-1]], keys
        )
        case, *others = folder.cases(text)
        told["doubts"] = [doubt._asdict() for doubt in doubts(case, date.today())]
        scenarios = zip(case.scenarios, others, strict=True)
        told["differences"] = {name: differences(case, other) for name, other in scenarios}
        assumed = illustration(case)
        told |= {"is_valid": True, "illustration": assumed.warning}
        told["marks"] = _price_marks_as_ruled(told["marks"], assumed.keys)
        told["assumed_rows"] = {
            key: assumed_rows(text, tuple(key.split("."))) for key in assumed.keys
        }
        told["faults"] = folder.problems(text)
    except InputError as error:
        told["faults"] = error.problems
    return plain(told)


def _price_marks_as_ruled(marks: dict[str, Any], assumed: list[str]) -> dict[str, Any]:
    """A drafted price that was changed by hand keeps its comment, but is no longer assumed."""
    settled = {f"costs.{name}" for name in PRICES} - set(assumed)
    kept = {k: mark for k, mark in marks.items() if k not in settled or mark["kind"] != "assumed"}
    return {key: {"kind": "assumed", "reason": ""} for key in assumed} | kept


def _before_decision(
    folder: CaseFolder, earlier: list[str], keys: dict[str, Any]
) -> dict[str, Any] | None:
    """The pipes forced and excluded before the last change, if it changed nothing else."""
    with suppress(InputError, IndexError):
        (before, then), (now, since) = map(with_decisions_apart, (folder.keys(earlier[0]), keys))
        return before if before != now and then == since else None
    return None


@cache
def _defaults() -> dict[str, Any]:
    return Case().model_dump(mode="json")
