"""A file for each choice of `plan.objective`, named after it. No list of them is kept.

docs/guide/extending.md shows how to add one.
"""

from functools import cache
from importlib import import_module
from pkgutil import iter_modules
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from pipeplan.objectives.aim import Aim

NAMES = tuple(sorted(one.name for one in iter_modules(__path__) if one.name != "aim"))


@cache
def aim_of(objective: str) -> "Aim":
    """The `Aim` that the file of this name defines."""
    from pipeplan.objectives.aim import Aim

    module = import_module(f"{__name__}.{objective}")
    classes = [one for one in vars(module).values() if isinstance(one, type)]
    own = [one for one in classes if issubclass(one, Aim) and one.__module__ == module.__name__]
    if len(own) != 1 or not all(hasattr(own[0], words) for words in ("goal", "unit")):
        raise TypeError(f"{module.__file__} needs one subclass of Aim, with a goal and a unit")
    return own[0]()
