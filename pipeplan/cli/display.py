"""What surrounds a result: its language, and progress on stderr, as a bar or as lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from pipeplan.language import ENGLISH, speaking, tr
from pipeplan.progress import Progress

_SECONDS_BETWEEN_LINES = 10


def language_of(answer: object) -> AbstractContextManager[None]:
    """A result and an error each keep the language of the case that they come from."""
    return speaking(getattr(answer, "language", ENGLISH))


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _Lines()
        return
    from rich import progress
    from rich.console import Console

    text = progress.TextColumn("{task.description}", markup=False)
    parts = (text, progress.BarColumn(), progress.TimeElapsedColumn())
    with progress.Progress(*parts, console=Console(stderr=True), transient=True) as bar:
        tasks: dict[str, progress.TaskID] = {}

        def show(step: str, done: float | None) -> None:
            if step not in tasks:
                while tasks:
                    bar.remove_task(tasks.popitem()[1])
                tasks[step] = bar.add_task(step, total=None if done is None else 1)
            bar.update(tasks[step], completed=done)

        yield show


class _Lines:
    def __init__(self) -> None:
        self._step, self._shown_at = "", 0.0

    def __call__(self, step: str, done: float | None) -> None:
        if step != self._step or time.monotonic() - self._shown_at > _SECONDS_BETWEEN_LINES:
            self._step, self._shown_at = step, time.monotonic()
            line = tr("{step}: {done:.0%}", step=step, done=done) if done else step
            print(line, file=sys.stderr, flush=True)
