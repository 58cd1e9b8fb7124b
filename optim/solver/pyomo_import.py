"""Pyomo, imported without `scipy.stats`.

On finding SciPy, Pyomo loads that too, for tools of its own that are not used here. It takes longer
than the rest of Pyomo. Whoever asks for it later still gets it.
"""

import sys
from importlib import import_module
from types import ModuleType

_UNUSED = "scipy.stats"


def import_pyomo() -> None:
    import_module("scipy")
    stand_in = ModuleType(_UNUSED)
    sys.modules.setdefault(_UNUSED, stand_in)
    try:
        import_module("pyomo.common.dependencies")
    finally:
        if sys.modules[_UNUSED] is stand_in:
            del sys.modules[_UNUSED]
