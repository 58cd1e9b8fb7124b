"""Keeping the app to its case folder: the files that a case names must all lie within it."""

import os
from collections.abc import Iterator
from pathlib import Path

from pipeplan.case import Case
from pipeplan.case.walk import sections_in
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.sheets import files_behind


def within(folder: Path, path: Path) -> bool:
    """Links are followed, but only once the name itself is within: a share is never asked for."""
    try:
        named = Path(os.path.abspath(path)).is_relative_to(folder)  # noqa: PTH100
        return named and path.resolve().is_relative_to(folder)
    except (OSError, ValueError, RuntimeError):
        return False


def files_of(case: Case, folder: Path) -> list[Path]:
    """Every file that reading the case may open."""
    files, strays = [], []
    for key, path in _paths(case):
        behind = files_behind(path) if within(folder, path) else [path]
        if key == "replan.previous" and within(folder, path) and path.is_dir():
            behind = sorted(path.iterdir())
        files += behind
        strays += [
            tr(
                "{key}: {file} is outside the case folder, and the app reads nothing there. "
                "Add the file to this case, and choose that copy.",
                key=key,
                file=file.name,
            )
            for file in behind
            if not within(folder, file)
        ]
    if strays:
        raise InputError(*dict.fromkeys(strays))
    return files


def _paths(case: Case) -> Iterator[tuple[str, Path]]:
    for key, section in sections_in(case):
        for name, value in dict(section).items():
            paths = value if isinstance(value, tuple) else [value]
            own = getattr(section, "of", f"{key}.{name}")  # a list goes by the key that it fills
            yield from ((own, path) for path in paths if isinstance(path, Path))
