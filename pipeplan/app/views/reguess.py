"""Guessing again how a case's tables are read. What the user chose is never guessed over."""

from collections.abc import Iterator, Mapping
from typing import Any

import pipeplan
from pipeplan.app.storage.changes import with_start_following
from pipeplan.app.storage.comments import marked_guess, unmarked
from pipeplan.app.storage.editing import edited, plain, value_at
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.views.task import Task, View
from pipeplan.case.assumed import Key
from pipeplan.case.differences import change_in_words
from pipeplan.case.marks import marks_in
from pipeplan.case.text import parse
from pipeplan.errors import InputError, need
from pipeplan.language import tr
from pipeplan.reading.drafting.draft import DraftedKey, key_for
from pipeplan.reading.values.words import fold

_TABLES = ("pipes", "failures")
_BY_COLUMN = ("columns", "keep", "drop", "out_of_service", "aliases")
_GUESSED = (*_BY_COLUMN, "sheet", "length_unit", "diameter_unit", "observed_from", "observed_to")
_LAST_DAY = ("failures", "observed_to")


def reguess(task: Task) -> View:
    """Of the `section` asked for, or else of both tables."""
    task.progress(tr("Reading pipes and failures"), None)
    section = task.job.asked.get("section")
    return guessed_again(task.job.folder, (section,) if section in _TABLES else _TABLES)


def guessed_again(folder: CaseFolder, sections: tuple[str, ...]) -> View:
    """The case's new `text`, the one `seen`, and the `changes` in words. `later_end` is the day on
    which the log now ends, where the user has set an earlier one.
    """
    keys = folder.keys(seen := folder.text())
    written = dict(_written(keys))
    chosen = _chosen(written, seen, folder.draft(), sections)
    guesses = _guesses(folder, {key: one for key, one in chosen.items() if key != _LAST_DAY})
    own = {_dotted(key) for key in chosen}
    places = {dotted: _key(dotted) for dotted in guesses} | {_dotted(key): key for key in written}
    text = seen
    for dotted, key in places.items():
        if key[0] in sections and key[1:] and key[1] in _GUESSED and dotted not in own:
            text = _with_guess(text, key, guesses.get(dotted))
    if "failures" in sections:
        text = with_start_following(text)
        if ("model", "given") in marks_in(seen):  # drafted for an earlier log, or for none
            given = guesses.get("model.given")
            text = edited(text, ("model", "given"), given and plain(given.value))
    new = parse(folder.file.name, text)
    changes = [
        change_in_words(".".join(key), value_at(keys, key), value_at(new, key))
        for key in [*places.values(), ("model", "given")]
        if value_at(keys, key) != value_at(new, key)
    ]
    ends, kept = guesses.get(_dotted(_LAST_DAY)), value_at(new, _LAST_DAY)
    is_later = "failures" in sections and ends and kept and str(ends.value) > str(kept)
    return {
        "text": text,
        "seen": seen,
        "changes": list(dict.fromkeys(changes)),
        "later_end": ends.value if ends and is_later else None,
    }


def _written(keys: Mapping[str, Any]) -> Iterator[tuple[Key, Any]]:
    for table in _TABLES:
        for name, value in keys.get(table, {}).items():
            if name in _BY_COLUMN:
                yield from (((table, name, column), one) for column, one in value.items())
            else:
                yield (table, name), value


def _chosen(
    written: Mapping[Key, Any], text: str, draft: Mapping[str, Any], sections: tuple[str, ...]
) -> dict[Key, Any]:
    """All that is no guess. A key that the user took out is here too, and is empty.

    A guess has its mark, but for a column that bears the very name of its role.
    """
    marks = marks_in(text)

    def is_guess(key: Key, value: Any) -> bool:
        if key[0] not in sections or key[1] not in _GUESSED:
            return False
        if key in marks:
            return marks[key].kind == "guess"
        is_namesake = key[1] == "columns" and fold(str(value)) == fold(key[-1])
        return is_namesake and _dotted(key) not in draft

    taken_out = [_key(dotted) for dotted, value in draft.items() if value == ""]
    own = {key: value for key, value in written.items() if not is_guess(key, value)}
    return {key: "" for key in taken_out if key not in written} | own


def _guesses(folder: CaseFolder, chosen: Mapping[Key, Any]) -> dict[str, DraftedKey]:
    case = folder.case()
    given = {
        _dotted(key): value
        for key, value in chosen.items()
        if key[-1] != "file" and (value != "" or key[1] == "columns" or key[1].endswith("_unit"))
    }
    try:
        pipes = need(case.pipes.file, "pipes.file", tr("the pipe inventory"))
        overrides = {**given, "language": case.language}
        return pipeplan.init(pipes, case.failures.files, overrides=overrides)._draft.entries
    except InputError as error:
        raise InputError(*(one for one in error.problems if "KEY=" not in one)) from None


def _with_guess(text: str, key: Key, guess: DraftedKey | None) -> str:
    value = guess.value if guess else None
    if plain(value_at(parse("case.toml", text), key)) == plain(value):
        return text
    text = edited(unmarked(text, key), key, value)
    return marked_guess(text, key, guess.reason) if guess and guess.mark else text


def _dotted(key: Key) -> str:
    return key_for(".".join(key[:-1]), key[-1])


def _key(dotted: str) -> Key:
    return tuple(dotted.split(".", 2))
