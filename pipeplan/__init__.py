"""Water-main renewal planning. The names in `__all__` are the supported API."""

from importlib import import_module
from typing import Any

from pipeplan.errors import InfeasibleError, InputError
from pipeplan.version import __version__

# Imported on first use, so that the command line starts without pandas.
_HOMES = {
    "CheckResult": "pipeplan.api.check",
    "CompareResult": "pipeplan.api.compare",
    "CriticalityResult": "pipeplan.api.criticality",
    "Explanation": "pipeplan.api.explain",
    "ForecastResult": "pipeplan.api.forecast",
    "FrontierResult": "pipeplan.api.frontier",
    "InitResult": "pipeplan.api.init",
    "LoadedCase": "pipeplan.api.load",
    "OutlookResult": "pipeplan.api.outlook",
    "PlaceExplanation": "pipeplan.api.explain",
    "PrioritiesResult": "pipeplan.api.priorities",
    "RenewalTree": "pipeplan.api.renewal_tree",
    "ReviewResult": "pipeplan.api.review",
    "ReplayResult": "pipeplan.api.replay",
    "RunResult": "pipeplan.api.run",
    "SensitivityResult": "pipeplan.api.sensitivity",
    "Sketch": "pipeplan.api.load",
    "check": "pipeplan.api.check",
    "compare": "pipeplan.api.compare",
    "criticality": "pipeplan.api.criticality",
    "example": "pipeplan.api.example",
    "explain": "pipeplan.api.explain",
    "export": "pipeplan.api.model",
    "forecast": "pipeplan.api.forecast",
    "frontier": "pipeplan.api.frontier",
    "init": "pipeplan.api.init",
    "load": "pipeplan.api.load",
    "outlook": "pipeplan.api.outlook",
    "priorities": "pipeplan.api.priorities",
    "review": "pipeplan.api.review",
    "replay": "pipeplan.api.replay",
    "run": "pipeplan.api.run",
    "sensitivity": "pipeplan.api.sensitivity",
}

__all__ = ["InfeasibleError", "InputError", "__version__"]
__all__ += list(_HOMES)


def __getattr__(name: str) -> Any:
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pipeplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(__all__)
