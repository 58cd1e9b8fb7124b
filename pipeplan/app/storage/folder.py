"""One case folder. The disk is the only state: each change is in `case.toml` before it is shown."""

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock

from pipeplan.app.storage.bounds import files_of, within
from pipeplan.app.storage.history import UndoHistory, write_whole
from pipeplan.case import Case
from pipeplan.case.load import case_from, cases_in
from pipeplan.case.text import parse, read_text
from pipeplan.errors import InputError
from pipeplan.language import own_language, spoken, tr
from pipeplan.reading.case_file import with_lists

OWN = ".pipeplan"


@dataclass(frozen=True)
class CaseFolder:
    """`file` is the case file, which may not exist yet. Its folder's path has no link in it."""

    file: Path

    @property
    def path(self) -> Path:
        return self.file.parent

    def own(self, name: str) -> Path:
        """A path among the app's own files, none of which a plan depends on."""
        self.inside(OWN).mkdir(parents=True, exist_ok=True)
        return self.inside(f"{OWN}/{name}")

    def inside(self, name: str) -> Path:
        if not within(self.path, path := self.path / name):
            raise InputError(tr("{file} leads outside the case folder. Remove it.", file=name))
        return path

    def text(self) -> str:
        return read_text(self.inside(self.file.name)) if self.file.exists() else ""

    def keys(self, text: str | None = None) -> dict[str, Any]:
        return parse(self.file.name, self.text() if text is None else text)

    @own_language
    def cases(self, text: str) -> list[Case]:
        """The base case, then its scenarios, without their lists."""
        return cases_in(text, self.file)

    @own_language
    def files_named(self, keys: Mapping[str, Any]) -> list[Path]:
        """By these dotted keys alone. Raises if one lies outside."""
        return files_of(case_from({"language": spoken(), **keys}, self.path), self.path)

    def case(self) -> Case:
        return self.cases(self.text())[0]

    def problems(self, text: str) -> tuple[str, ...]:
        """What is wrong with the case's keys, and with the tables of prices and rules they name."""
        try:
            for case in (cases := self.cases(text)):
                files_of(case, self.path)
            with_lists(cases[0])
        except InputError as error:
            return error.problems
        return ()

    def history(self) -> UndoHistory:
        return UndoHistory.read(self.path / OWN / f"{self.file.stem}.history.json", self.text())

    def change(
        self, new_text: Callable[[str], str], *, amend: bool = False, gesture: str = ""
    ) -> None:
        """Refused if it adds a problem. With `amend`, or the same `gesture`, it and the last change
        are undone as one.
        """
        with self._changing() as history:
            new = new_text(old := self.text())
            known = self.problems(old) if old else ()
            if added := [one for one in self.problems(new) if one not in known]:
                raise InputError(*added)
            if new != old and (amend or (gesture and gesture == history.gesture)):
                history.undo()
            history.gesture = gesture if history.past[-1:] != [new] else ""
            history.add(new)

    def replace(self, text: str) -> None:
        """Whatever its problems: the files that it names may be yet to come."""
        with self._changing() as history:
            history.add(text)

    def step(self, move: Callable[[UndoHistory], None]) -> None:
        with self._changing() as history:
            move(history)

    def draft(self) -> dict[str, Any]:
        """What has been chosen on the way to a first case file, by dotted key."""
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self.path / OWN / "draft.json").read_bytes()))
        return {}

    def change_draft(self, changes: Mapping[str, Any]) -> None:
        with FileLock(self.own("lock")):
            kept = {key: one for key, one in {**self.draft(), **changes}.items() if one is not None}
            write_whole(self.own("draft.json"), json.dumps(kept).encode())

    @contextmanager
    def _changing(self) -> Iterator[UndoHistory]:
        """The history is written first: the text that is replaced is then never lost."""
        with FileLock(self.own("lock")):
            yield (history := self.history())
            if history.past and (text := history.past[-1]) != self.text():
                is_windows = self.file.exists() and b"\r\n" in self.file.read_bytes()
                history.write(self.own(f"{self.file.stem}.history.json"))
                write_whole(self.file, text.replace("\n", "\r\n" if is_windows else "\n").encode())


def fingerprint(*parts: object) -> str:
    return hashlib.sha256(json.dumps(parts, default=str, sort_keys=True).encode()).hexdigest()[:20]


def file_states(files: Sequence[Path]) -> list[tuple[object, ...]]:
    """They change whenever a file is written or replaced."""
    states: list[tuple[object, ...]] = []
    for file in files:
        with suppress(OSError):
            now = file.stat()
            states.append((str(file), now.st_size, now.st_mtime_ns, now.st_ctime_ns, now.st_ino))
    return states
