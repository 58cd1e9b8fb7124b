"""Water-main renewal planning. The names in `__all__` are the supported API."""

from importlib import import_module
from typing import Any

from pipeplan.errors import InfeasibleError, InputError
from pipeplan.version import __version__

# Imported on first use, so that the command line starts without pandas.
_HOMES = {
    "RunResult": "pipeplan.results.run",
    "example": "pipeplan.examples",
    "run": "pipeplan.results.run",
}

__all__ = ["InfeasibleError", "InputError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pipeplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
