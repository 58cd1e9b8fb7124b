"""Putting results in a folder whole, or not at all."""

import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from pipeplan.errors import InputError, is_lack_of_memory, os_reason
from pipeplan.executor import in_copies
from pipeplan.language import tr
from pipeplan.tuning import return_memory
from pipeplan.writing.files import Writer

_ASIDE, _LOCK = ".pipeplan-writing", ".pipeplan-lock"


def publish(
    folder: str | os.PathLike[str], files: Mapping[str, Writer | None], inputs: Iterable[Path]
) -> Path:
    """Write every file aside, then move them all in. Other files in the folder are left alone.

    A writer of None removes an earlier result of that name, which would now mislead.
    """
    folder = Path(folder)
    sources = [source for source in inputs if source.exists()]
    for target in (folder / name for name in files):
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(
                tr("{path} is an input, and would be replaced. Choose another --out.", path=target)
            )
        if target.is_dir():
            raise InputError(
                tr("{path} is a folder, and would be replaced. Choose another --out.", path=target)
            )
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with _lock(folder):
            _undo(folder)
            try:
                _write(folder, files)
            finally:
                _undo(folder)
    except OSError as error:
        if is_lack_of_memory(error):
            raise MemoryError(str(error)) from error
        raise InputError(
            tr(
                "Cannot write the results in {folder}: {why}. Earlier results are "
                "unchanged. Close any that are open, free some space, or choose another --out.",
                folder=folder,
                why=os_reason(error),
            )
        ) from None
    return folder


@contextmanager
def _lock(folder: Path) -> Iterator[None]:
    """Runs take turns to write to a folder, whichever account they belong to.

    The folder itself is locked. Windows and some network disks lock only files, so there a file
    in it is, which Windows then deletes.
    """
    with ExitStack() as held:
        if not _lock_itself(folder, held):
            held.enter_context(FileLock(folder / _LOCK, mode=0o666))
        yield


def _lock_itself(folder: Path, held: ExitStack) -> bool:
    if sys.platform != "win32":
        import fcntl

        with suppress(OSError):
            held.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            fcntl.flock(descriptor, fcntl.LOCK_EX)
            return True
    return False


def _write(folder: Path, files: Mapping[str, Writer | None]) -> None:
    """All old files leave before any new one comes, so the folder never holds a mixture."""
    aside = folder / _ASIDE
    aside.mkdir(exist_ok=True)
    new = [name for name, write in files.items() if write]
    old = [name for name in reversed(list(files)) if (folder / name).exists()]
    writers = [(write, aside / "new" / name) for name, write in files.items() if write]
    in_copies(_write_one, writers)
    (aside / "draft").write_text(json.dumps({"old": old, "new": new}), encoding="utf-8")
    (aside / "draft").replace(aside / "journal")
    for name in old:
        _move(folder / name, aside / "old" / name)
    for name in new:
        _move(aside / "new" / name, folder / name)
    (aside / "journal").unlink()


def _write_one(task: tuple[Writer, Path]) -> None:
    write, path = task
    path.parent.mkdir(parents=True, exist_ok=True)
    return_memory()
    write(path)


def _undo(folder: Path) -> None:
    """Reverse an unfinished swap, this run's or a killed one's, and clear what was set aside."""
    aside = folder / _ASIDE
    if (aside / "journal").exists():
        journal = json.loads((aside / "journal").read_text(encoding="utf-8"))
        for name in journal["new"]:
            if not (aside / "new" / name).exists() and (folder / name).exists():
                _move(folder / name, aside / "new" / name)
        for name in journal["old"]:
            if (aside / "old" / name).exists():
                _move(aside / "old" / name, folder / name)
        (aside / "journal").unlink()
    shutil.rmtree(aside, ignore_errors=True)


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)
