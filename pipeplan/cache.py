"""Slow results, kept on disk under a hash of all that they depend on."""

import hashlib
import io
import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from platformdirs import user_cache_path

from pipeplan.version import __version__

Arrays = Mapping[str, np.ndarray]
_CHECKSUM_BYTES = 32


def cached(kind: str, inputs: Sequence[bytes], compute: Callable[[], Arrays]) -> Arrays:
    """`compute`'s arrays of numbers or text. A damaged or unwritable entry only costs time."""
    parts = b"".join(hashlib.sha256(part).digest() for part in (__version__.encode(), *inputs))
    folder = Path(os.environ.get("PIPEPLAN_CACHE") or user_cache_path("pipeplan"))
    path = folder / f"{kind}-{hashlib.sha256(parts).hexdigest()}"
    with suppress(OSError):
        stored = path.read_bytes()
        checksum, content = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
        if checksum == hashlib.sha256(content).digest():
            return dict(np.load(io.BytesIO(content), allow_pickle=False))

    arrays, buffer = compute(), io.BytesIO()
    np.savez(buffer, allow_pickle=False, **arrays)
    content = buffer.getvalue()
    with suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            Path(aside, "entry").write_bytes(hashlib.sha256(content).digest() + content)
            Path(aside, "entry").replace(path)
    return arrays
