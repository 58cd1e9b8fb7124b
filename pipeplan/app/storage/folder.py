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
from pipeplan.app.storage.history import Step, Swap, UndoHistory, write_whole
from pipeplan.app.storage.roles import is_part_of, role_guessed, without_role
from pipeplan.app.storage.swaps import place_aside, swapped
from pipeplan.app.storage.uploads import data_files, move_in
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

    @own_language
    def sound_draft(self) -> tuple[dict[str, Any], tuple[str, ...]]:
        """The draft without the choices that cannot stand together, and their problems."""
        draft, language = self.draft(), {"language": spoken()}
        try:
            case_from(language | draft)
        except InputError as error:
            sound: dict[str, Any] = {}
            for key, value in draft.items():
                with suppress(InputError):
                    case_from(language | sound | {key: value})
                    sound[key] = value
            return sound, error.problems
        return draft, ()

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
        return UndoHistory.read(
            self.path / OWN / self._history_name, Step(self.text(), self.draft())
        )

    def change(
        self,
        new_text: Callable[[str], str],
        *,
        amend: bool = False,
        gesture: str = "",
        chosen: Mapping[str, Any] | None = None,
    ) -> None:
        """Refused if it adds a problem. With `amend`, or the same `gesture`, it and the last change
        are undone as one. `chosen` joins the draft.
        """
        with self._changing() as history:
            new = new_text(old := self.text())
            known = self.problems(old) if old else ()
            if added := [one for one in self.problems(new) if one not in known]:
                raise InputError(*added)
            history.add(Step(new, {**self.draft(), **(chosen or {})}, [], gesture), amend=amend)

    def replace(self, text: str, gesture: str = "") -> None:
        """Whatever its problems: the files that it names may be yet to come."""
        with self._changing() as history:
            history.add(Step(text, {}, [], gesture))

    def add_file(self, upload: Path, gesture: str = "") -> str | None:
        """Returns where the earlier file of that name is now kept, if there was one."""
        with self._changing() as history:
            name, draft = upload.name, self.draft()
            is_new = not (self.path / name).exists()
            moved = move_in(upload, self.path)
            kept = moved.relative_to(self.path).as_posix() if moved else None
            swaps = [Swap(name, kept or place_aside(name), bool(kept))] if kept or is_new else []
            draft |= {} if self.file.exists() else role_guessed(name, draft)
            history.add(Step(self.text(), draft, swaps, gesture))
        return kept

    def remove_file(self, name: str) -> None:
        """It is put aside, with the other parts of a Shapefile. One that the case reads stays."""
        with self._changing() as history:
            files = [one for one in data_files(self.path) if is_part_of(one.name, name)]
            if not files:
                raise InputError(tr("The case has no file {file} any more.", file=name))
            text, draft = self.text(), self.draft()
            for case in self.cases(text) if text else ():
                if self.path / name in files_of(case, self.path):
                    raise InputError(
                        tr(
                            "{file} is in use, by the plan or by a scenario. Take it out of those "
                            "first: beside its name, choose “Not used”.",
                            file=name,
                        )
                    )
            swaps = [Swap(one.name, place_aside(one.name), is_held=False) for one in files]
            draft = draft if text else without_role(name, draft)
            history.add(Step(text, draft, swapped(swaps, self.inside)))

    def step(self, *, back: bool) -> None:
        """Undoes the last step, or redoes the last undone."""
        with self._changing() as history:
            source, target = (history.past, history.undone)[:: 1 if back else -1]
            if len(source) <= back:
                return
            step = source[-1]
            lost = [
                one for one in step.swaps if one.is_held and not self.inside(one.aside).exists()
            ]
            step.swaps = [one for one in step.swaps if one not in lost]
            if not lost:
                step.swaps, step.gesture = swapped(step.swaps, self.inside), ""
                target.append(source.pop())
        if lost:
            raise InputError(
                tr(
                    "{path} has been deleted, so that file cannot come back. Try again to go on "
                    "without it.",
                    path=lost[0].aside,
                )
            )

    def draft(self) -> dict[str, Any]:
        """What the user has chosen about their tables, by dotted key. The first case file is made
        from it. From then on, it tells their choices from guesses.
        """
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self.path / OWN / "draft.json").read_bytes()))
        return {}

    def change_draft(self, changes: Mapping[str, Any]) -> None:
        with self._changing() as history:
            kept = {key: one for key, one in {**self.draft(), **changes}.items() if one is not None}
            history.add(Step(self.text(), kept))

    @property
    def _history_name(self) -> str:
        return f"{self.file.stem}.history.json"

    @contextmanager
    def _changing(self) -> Iterator[UndoHistory]:
        """The history is written first: the text that is replaced is then never lost."""
        with FileLock(self.own("lock")):
            yield (history := self.history())
            history.write(self.own(self._history_name))
            text, draft = history.past[-1].text, history.past[-1].draft
            if draft != self.draft():
                write_whole(self.own("draft.json"), json.dumps(draft).encode())
            if text != self.text():
                is_windows = self.file.exists() and b"\r\n" in self.file.read_bytes()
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
