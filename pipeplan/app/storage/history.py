"""The earlier texts of a case file, on disk, to undo and redo."""

import os
import time
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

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


@dataclass
class UndoHistory:
    """`past` ends on the present text. `undone` ends on the next to redo."""

    past: list[str] = field(default_factory=list)
    undone: list[str] = field(default_factory=list)
    gesture: str = ""

    @classmethod
    def read(cls, path: Path, present: str) -> Self:
        """A text that was written elsewhere, as in an editor, is a step like any other."""
        history = cls()
        with suppress(OSError, ValueError):
            history = TypeAdapter(cls).validate_json(path.read_bytes())
        if present:
            history.add(present)
        return history

    def write(self, path: Path) -> None:
        write_whole(path, TypeAdapter(UndoHistory).dump_json(self))

    def add(self, text: str) -> None:
        if self.past[-1:] != [text]:
            kept = max(min(_MOST_TEXTS, _MOST_CHARACTERS // (len(text) + 1)), 2)
            self.past, self.undone = [*self.past, text][-kept:], []

    def undo(self) -> None:
        if len(self.past) > 1:
            self.undone.append(self.past.pop())

    def redo(self) -> None:
        if self.undone:
            self.past.append(self.undone.pop())
