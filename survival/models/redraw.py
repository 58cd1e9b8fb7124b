"""Drawing a fitted model again, within the error of its parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from survival.arrays import Floats
from survival.models.model import FailureModel
from survival.records.terms import Effects, Term
from survival.statistics.likelihood import Maximum


@dataclass(frozen=True)
class Redraw:
    """A model with its parameters drawn within their error.

    `linear` maps them to the model's own, the intercept, then the effects of `terms`. `build` takes
    the first two as one array, and the effects.
    """

    peak: Maximum
    linear: Floats
    terms: Sequence[Term]
    build: Callable[[Floats, Effects], FailureModel]

    def __call__(self, random: np.random.Generator) -> FailureModel:
        return self.at(self.peak.draw(random))

    def at(self, parameters: Floats) -> FailureModel:
        own, effects = np.split(self.linear @ parameters, [len(self.linear) - len(self.terms)])
        return self.build(own, dict(zip(self.terms, effects, strict=True)))
