"""LEYP, corrected pipe by pipe."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.kinds.leyp import Saved as SavedLeyp
from pipeplan.stages.forecast.schema import (
    Entry,
    SavedEffects,
    SavedTerm,
    effects_of,
    require,
)
from survival.models.blend.cohorts import Cohorts, Curve
from survival.models.blend.fit import fit_blend
from survival.models.blend.model import Blend, Correction
from survival.models.blend.signals import NAMES, RATES
from survival.models.level import Level
from survival.models.model import Fit
from survival.records.terms import Term
from survival.statistics.boosting import Tree


def fit(fitting: Fitting) -> Fit:
    return fit_blend(fitting.history, fitting.fixed, fitting.fit("leyp"), fitting.seed)


class _Curve(Entry):
    term: SavedTerm
    material: str | None
    knots: tuple[float, ...] = Field(min_length=1)
    values: tuple[float, ...]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        require(len(self.knots) == len(self.values), "each knot needs one value")
        return self

    def terms(self) -> Iterator[Term]:
        yield self.term.build()
        if self.material is not None:
            yield Term("material", "is", (self.material,))


class _Cohorts(Entry):
    shape: PositiveFloat
    intercept: float
    effects: SavedEffects
    curves: tuple[_Curve, ...]

    def build(self) -> Cohorts:
        curves = tuple(Curve(c.term.build(), c.material, c.knots, c.values) for c in self.curves)
        return Cohorts(self.shape, self.intercept, effects_of(self.effects), curves)


class _Tree(Entry):
    columns: tuple[str, ...]
    limits: tuple[float, ...]
    leaves: tuple[float, ...]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        require(set(self.columns) <= set(NAMES), f"columns must be among {', '.join(NAMES)}")
        require(len(self.limits) == len(self.columns), "each column needs one limit")
        require(len(self.leaves) == 2 ** len(self.columns), "a tree has lost or gained leaves")
        return self


class _Correction(Entry):
    intercept: float
    weights: dict[str, float]
    trees: tuple[_Tree, ...]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        require(set(self.weights) == set(RATES), f"weights must be those of {', '.join(RATES)}")
        return self

    def build(self) -> Correction:
        trees = tuple(Tree(tree.columns, tree.limits, tree.leaves) for tree in self.trees)
        return Correction(self.intercept, self.weights, trees)


class _Level(Entry):
    day: Annotated[date, BeforeValidator(str)]
    log_factor: float
    drift: float


class Saved(Entry):
    leyp: SavedLeyp
    cohorts: _Cohorts
    correction: _Correction
    level: _Level

    def build(self) -> Blend:
        level = Level(np.datetime64(self.level.day), self.level.log_factor, self.level.drift)
        return Blend(self.leyp.build(), self.cohorts.build(), self.correction.build(), level)
