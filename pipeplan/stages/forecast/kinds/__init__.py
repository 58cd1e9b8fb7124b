"""A module for each name in `pipeplan.case.model.Kind`, which is the only list of them.

Each holds `fit(fitting) -> Fit`, and `Saved`: the model's fields as plain data, with a `build` that
gives the model back.
"""

from importlib import import_module
from types import ModuleType
from typing import get_args

from pipeplan.case.model import Kind

KINDS: tuple[Kind, ...] = get_args(Kind)


def module_of(kind: Kind) -> ModuleType:
    return import_module(f"{__name__}.{kind}")
