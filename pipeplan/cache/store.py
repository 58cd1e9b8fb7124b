"""The cache's folder: entries of plain arrays, checked when read, and the oldest deleted."""

import hashlib
import io
import os
import re
import tempfile
import zipfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO

import numpy as np
from platformdirs import user_cache_path

from pipeplan.cache.code import code_version
from pipeplan.errors import InputError
from pipeplan.language import tr

Arrays = Mapping[str, np.ndarray]
_CHECKSUM_BYTES = 32
_DEFAULT_MB = 2000
_ENTRY = re.compile(r"[a-z_]+-[0-9a-f]{64}")
_room: dict[tuple[Path, int], int] = {}  # the bytes that may be written before the next count


def cached(kind: str, inputs: Sequence[bytes], compute: Callable[[], Arrays]) -> Arrays:
    """`compute`'s arrays of numbers or text. A damaged or unwritable entry only costs time."""
    name = entry_name(kind, inputs)
    if (arrays := fetch(name)) is None:
        keep(name, arrays := compute())
    return arrays


def entry_name(kind: str, inputs: Sequence[bytes]) -> str:
    parts = b"".join(hashlib.sha256(part).digest() for part in (code_version(), *inputs))
    return f"{kind.lstrip('_')}-{hashlib.sha256(parts).hexdigest()}"


def size_limit() -> int:
    """In bytes. At 0, nothing is read or written."""
    text = os.environ.get("PIPEPLAN_CACHE_MB") or str(_DEFAULT_MB)
    if not re.fullmatch(r"\d{1,9}(\.\d+)?", text):
        raise InputError(
            tr("PIPEPLAN_CACHE_MB is {value!r}. Give megabytes, or 0 for no cache.", value=text)
        )
    return int(float(text) * 1e6)


def fetch(name: str) -> Arrays | None:
    path = _folder() / name
    with suppress(OSError, ValueError, zipfile.BadZipFile):
        if size_limit():
            with path.open("rb") as file:
                if file.read(_CHECKSUM_BYTES) == _checksum(name, file):
                    with suppress(OSError):
                        path.touch()
                    file.seek(_CHECKSUM_BYTES)
                    return dict(np.load(file, allow_pickle=False))
    return None


def keep(name: str, arrays: Arrays) -> None:
    folder, limit, buffer = _folder(), size_limit(), io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    content = buffer.getbuffer()
    if (size := len(content) + _CHECKSUM_BYTES) > limit:
        return
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        if (room := _room.get((folder, limit), 0)) < size:
            room = _make_room(folder, limit, size)
        _room[folder, limit] = room - size
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            with Path(aside, "entry").open("wb") as file:
                buffer.seek(0)
                file.writelines([_checksum(name, buffer), content])
            Path(aside, "entry").replace(folder / name)


def _folder() -> Path:
    return Path(os.environ.get("PIPEPLAN_CACHE") or user_cache_path("pipeplan"))


def _checksum(name: str, file: IO[bytes]) -> bytes:
    """Of what is left to read."""
    digest = hashlib.sha256(name.encode())
    while block := file.read(1 << 18):
        digest.update(block)
    return digest.digest()


def _make_room(folder: Path, limit: int, needed: int) -> int:
    """Delete the entries longest unused, and no other file. Other processes may be writing too,
    so only a little of the free room is taken for granted.
    """
    entries = []
    for path in folder.iterdir():
        with suppress(OSError):
            if _ENTRY.fullmatch(path.name):
                status = path.stat()
                entries.append((status.st_mtime_ns, status.st_size, path))
    free = limit - sum(size for _, size, _ in entries)
    for _, size, path in sorted(entries):
        if free >= needed:
            break
        with suppress(OSError):
            path.unlink()
            free += size
    return min(free, max(needed, limit // 50))
