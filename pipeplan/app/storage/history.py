"""What was done to a case folder, on disk, to undo and redo."""

import json
import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import TypeAdapter

_MOST_TEXTS, _MOST_CHARACTERS = 200, 20_000_000
_TRIES = 20


def write_whole(path: Path, content: bytes) -> None:
    """Whenever the process or the power stops, the file has the old content or the new."""
    aside = path.with_name(f".{path.name}.new")
    aside.unlink(missing_ok=True)
    with aside.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    for _ in range(_TRIES):  # Windows refuses while another process is reading the file
        with suppress(PermissionError):
            aside.replace(path)
            return
        time.sleep(0.05)
    aside.replace(path)


class Swap(NamedTuple):
    """A file, and the place that holds what stood under its name on the other side of a step.

    Both are paths in the case folder. `is_held` is false where there was no such file.
    """

    name: str
    aside: str
    is_held: bool


@dataclass
class Step:
    """The case file and the draft after a change, and the files that the change moved."""

    text: str
    draft: dict[str, Any] = field(default_factory=dict)
    swaps: list[Swap] = field(default_factory=list)
    gesture: str = ""


@dataclass
class UndoHistory:
    """`past` ends on the present. `undone` ends on the next to redo."""

    past: list[Step] = field(default_factory=list)
    undone: list[Step] = field(default_factory=list)

    @classmethod
    def read(cls, path: Path, present: Step) -> Self:
        """A text that was written elsewhere, as in an editor, is a step like any other.

        Earlier releases kept the texts alone.
        """
        history = cls()
        with suppress(OSError, ValueError, TypeError, AttributeError):
            stored = {
                name: [Step(one, present.draft) if isinstance(one, str) else one for one in steps]
                for name, steps in json.loads(path.read_bytes()).items()
                if name in ("past", "undone")
            }
            history = TypeAdapter(cls).validate_python(stored)
        history.add(present)
        return history

    def write(self, path: Path) -> None:
        write_whole(path, TypeAdapter(UndoHistory).dump_json(self))

    def add(self, step: Step, *, amend: bool = False) -> None:
        """With `amend`, or the last step's gesture, the two become one. One that changes nothing
        is no step. Undo never goes back past the making of the case file.
        """
        if self._is_present(step):
            return
        if not self.past or bool(step.text) != bool(self.past[-1].text):
            self.past, self.undone = [Step(step.text, step.draft)], []
            return
        is_same_gesture = step.gesture and step.gesture == self.past[-1].gesture
        if len(self.past) > 1 and (amend or is_same_gesture):
            step.swaps = [*self.past.pop().swaps, *step.swaps]
        if not self._is_present(step):
            kept = max(min(_MOST_TEXTS, _MOST_CHARACTERS // (len(step.text) + 1)), 2)
            self.past = [*self.past, step][-kept:]
        self.undone = []

    def _is_present(self, step: Step) -> bool:
        last = self.past[-1] if self.past else None
        return bool(last and (last.text, last.draft) == (step.text, step.draft) and not step.swaps)
