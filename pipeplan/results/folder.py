"""Putting results in a folder whole, or not at all."""

import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path

from pipeplan.errors import InputError
from pipeplan.results.files import Writer


def publish(
    folder: str | os.PathLike[str], files: Mapping[str, Writer], inputs: Iterable[Path]
) -> Path:
    """Write every file aside, then move them all in. Other files in the folder are left alone."""
    folder = Path(folder)
    sources = [source for source in inputs if source.exists()]
    for target in (folder / name for name in files):
        if target.exists() and any(target.samefile(source) for source in sources):
            raise InputError(f"{target} is an input, and would be replaced. Choose another --out.")
        if target.is_dir():
            raise InputError(f"{target} is a folder, and would be replaced. Choose another --out.")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            for name, write in files.items():
                Path(aside, "new", name).parent.mkdir(parents=True, exist_ok=True)
                write(Path(aside, "new", name))
            _swap(folder, Path(aside), list(files))
    except OSError as error:
        raise InputError(
            f"Cannot write the results in {folder}: {error.strerror or error}. Earlier results are "
            "unchanged. Close any that are open, free some space, or choose another --out."
        ) from None
    return folder


def _swap(folder: Path, aside: Path, names: list[str]) -> None:
    """Move old files out and new ones in. If one move fails, undo the others."""
    moves = [(folder / name, aside / "old" / name) for name in names if (folder / name).exists()]
    moves += [(aside / "new" / name, folder / name) for name in names]
    done = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
            done.append((source, target))
    except BaseException:
        for source, target in reversed(done):
            target.replace(source)
        raise
