"""Reading files so that the hash on record is that of what was read."""

import hashlib
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pipeplan.errors import InputError
from pipeplan.frame_path import FramePath, name_only
from pipeplan.language import tr
from pipeplan.reading.tables.files.limits import FILE_BYTES
from pipeplan.remarks import FileRead

Content = TypeVar("Content")
_TRIES = 3


def read_and_hash(
    paths: Iterable[Path], read: Callable[[], Content]
) -> tuple[Content, list[FileRead]]:
    """What `read` makes of these files, and the hash of each that is there.

    If one is saved meanwhile, they are read again.
    """
    paths = list(paths)
    before = hashes_now(paths)
    for _ in range(_TRIES):
        content, after = read(), hashes_now(paths)
        changed = [path for path, sha256 in after.items() if before.get(path) != sha256]
        if not changed:
            return content, [FileRead(*one) for one in before.items()]
        before = after
    raise InputError(
        tr(
            "{file} keeps changing while it is read. Wait until it is saved, then try again.",
            file=changed[0].name,
        )
    )


def hashes_now(paths: Iterable[Path]) -> dict[Path, str]:
    """A file that cannot be opened is left for its reader to report."""
    found = {}
    for path in paths:
        with suppress(OSError, ValueError):
            if isinstance(path, FramePath):
                found[name_only(path)] = path.sha256
            elif path.is_file() and path.stat().st_size <= FILE_BYTES:
                with path.open("rb") as file:
                    found[path] = hashlib.file_digest(file, "sha256").hexdigest()
    return found
