"""A module for each name in `pipeplan.case.sections.model.Kind`, which is the only list of them.

Each holds `fit(fitting) -> Fit`, and `Saved`: the model's fields as plain data, with a `build` that
gives the model back.
"""

from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import get_args

from pipeplan.case.sections.model import Kind
from pipeplan.stages.forecast.fitting import Fitting
from survival.models.model import Fit

KINDS: tuple[Kind, ...] = get_args(Kind)


def module_of(kind: Kind) -> ModuleType:
    return import_module(f"{__name__}.{kind}")


@dataclass(frozen=True)
class Fitter:
    """A record and not a function, so that a `Fitting` can be stored."""

    def __call__(self, kind: Kind, fitting: Fitting) -> Fit:
        return module_of(kind).fit(fitting)
