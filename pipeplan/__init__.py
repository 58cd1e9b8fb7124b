"""Water-main renewal planning. The names in `__all__` are the supported API."""

from importlib import import_module
from typing import Any

from pipeplan.errors import InfeasibleError, InputError
from pipeplan.version import __version__

# Imported on first use, so that the command line starts without pandas.
_HOMES = {
    "CheckResult": "pipeplan.results.check",
    "CompareResult": "pipeplan.results.compare",
    "CriticalityResult": "pipeplan.results.criticality",
    "Explanation": "pipeplan.results.explain",
    "ForecastResult": "pipeplan.results.forecast",
    "FrontierResult": "pipeplan.results.frontier",
    "InitResult": "pipeplan.results.init",
    "OutlookResult": "pipeplan.results.outlook",
    "RunResult": "pipeplan.results.run",
    "SensitivityResult": "pipeplan.results.sensitivity",
    "check": "pipeplan.results.check",
    "compare": "pipeplan.results.compare",
    "criticality": "pipeplan.results.criticality",
    "example": "pipeplan.examples",
    "explain": "pipeplan.results.explain",
    "forecast": "pipeplan.results.forecast",
    "frontier": "pipeplan.results.frontier",
    "init": "pipeplan.results.init",
    "outlook": "pipeplan.results.outlook",
    "run": "pipeplan.results.run",
    "sensitivity": "pipeplan.results.sensitivity",
}

__all__ = ["InfeasibleError", "InputError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pipeplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
