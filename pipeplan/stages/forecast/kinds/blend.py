"""Cohorts, neighbours and a pipe's own record, calibrated on past forecasts."""

from collections.abc import Iterator
from datetime import date
from typing import Annotated, Self

import numpy as np
from pydantic import BeforeValidator, Field, PositiveFloat, model_validator

from pipeplan.language import tr
from pipeplan.stages.forecast.fitting import Fitting
from pipeplan.stages.forecast.kinds.leyp import Saved as SavedLeyp
from pipeplan.stages.forecast.schema import (
    SavedEffects,
    SavedPart,
    SavedTerm,
    effects_of,
    require,
)
from survival.models.blend.boosted import (
    RATES,
    TRAITS,
    BoostedBlend,
    BoostedCorrection,
    RegressionTree,
)
from survival.models.blend.cohorts import Cohorts, PiecewiseLinear
from survival.models.blend.evidence import HALF_LIVES
from survival.models.blend.fit import fit_blend
from survival.models.blend.model import SIGNALS, Blend, Calibration, Correction, Memory
from survival.models.level import Level
from survival.models.model import Fit
from survival.records.terms import Term


def fit(fitting: Fitting) -> Fit:
    return fit_blend(fitting.history, fitting.fixed, fitting.fit("leyp"))


class _Curve(SavedPart):
    term: SavedTerm
    material: str | None
    knots: tuple[float, ...] = Field(min_length=1)
    values: tuple[float, ...]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        require(len(self.knots) == len(self.values), tr("each knot needs one value"))
        return self

    def terms(self) -> Iterator[Term]:
        yield self.term.build()
        if self.material is not None:
            yield Term("material", "is", (self.material,))


class _Cohorts(SavedPart):
    shape: PositiveFloat
    intercept: float
    effects: SavedEffects
    curves: tuple[_Curve, ...]

    def build(self) -> Cohorts:
        curves = tuple(
            PiecewiseLinear(c.term.build(), c.material, c.knots, c.values) for c in self.curves
        )
        return Cohorts(self.shape, self.intercept, effects_of(self.effects), curves)


class _Tree(SavedPart):
    columns: tuple[str, ...]
    limits: tuple[float, ...]
    leaves: tuple[float, ...]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        names = (*RATES, *TRAITS)
        require(
            set(self.columns) <= set(names),
            tr("columns must be among {names}", names=", ".join(names)),
        )
        require(len(self.limits) == len(self.columns), tr("each column needs one limit"))
        require(len(self.leaves) == 2 ** len(self.columns), tr("a tree has lost or gained leaves"))
        return self


class _Correction(SavedPart):
    intercept: float
    weights: dict[str, float]
    trees: tuple[_Tree, ...] = ()


class _Memory(SavedPart):
    weights: tuple[PositiveFloat, ...] = Field(
        min_length=len(HALF_LIVES), max_length=len(HALF_LIVES)
    )
    scaling: float


class _Calibration(SavedPart):
    knots: tuple[float, ...] = Field(min_length=1)
    values: tuple[float, ...]
    top: float
    top_drift: float
    levels: tuple[float, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _paired(self) -> Self:
        require(len(self.knots) == len(self.values), tr("each knot needs one value"))
        return self


class _Level(SavedPart):
    day: Annotated[date, BeforeValidator(str)]
    log_factor: float
    drift: float


class Saved(SavedPart):
    """Version 1 had trees, and neither `memory` nor `calibration`. 4 added `leyp_share`."""

    leyp: SavedLeyp
    cohorts: _Cohorts
    correction: _Correction
    level: _Level
    memory: _Memory | None = None
    calibration: _Calibration | None = None
    leyp_share: float = Field(default=0.0, ge=0, lt=1)

    @model_validator(mode="after")
    def _whole(self) -> Self:
        require((self.memory is None) == (self.calibration is None), tr("a part is missing"))
        require(not (self.memory and self.correction.trees), tr("it has both trees and a memory"))
        names = SIGNALS if self.memory else RATES
        problem = tr("weights must be those of {names}", names=", ".join(names))
        require(set(self.correction.weights) == set(names), problem)
        return self

    def build(self) -> Blend | BoostedBlend:
        level = Level(np.datetime64(self.level.day), self.level.log_factor, self.level.drift)
        leyp, cohorts = self.leyp.build(), self.cohorts.build()
        intercept, weights = self.correction.intercept, self.correction.weights
        if self.memory is None or self.calibration is None:
            trees = tuple(RegressionTree(**dict(tree)) for tree in self.correction.trees)
            return BoostedBlend(leyp, cohorts, BoostedCorrection(intercept, weights, trees), level)
        learnt = Memory(**dict(self.memory)), Calibration(**dict(self.calibration))
        return Blend(leyp, cohorts, Correction(intercept, weights), *learnt, level, self.leyp_share)
