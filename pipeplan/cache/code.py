"""The version of the code, down to its last edit."""

import hashlib
import platform
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path

from pipeplan.version import __version__

PACKAGES = ("pipeplan", "survival", "hydraulics", "optim")
_LIBRARIES = (
    "epanet-plus",
    "networkx",
    "numpy",
    "pandas",
    "pydantic",
    "pyogrio",
    "pyproj",
    "python-calamine",
    "scipy",
    "shapely",
    "statsmodels",
)


@cache
def code_version() -> bytes:
    """A hash of the source, catalogues and word lists, and of the stages' libraries' versions."""
    versions = [__version__, platform.python_version(), *map(version, _LIBRARIES)]
    digest = hashlib.sha256(" ".join(versions).encode())
    for package in PACKAGES:
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for path in sorted([*folder.rglob("*.p[yo]"), *folder.glob("reading/**/*.toml")]):
            digest.update(hashlib.sha256(path.read_bytes()).digest())
    return digest.digest()
