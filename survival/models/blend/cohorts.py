"""A pipe's failure rate from what it is: curves in laying year by material, length and diameter."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from survival.arrays import Floats
from survival.records.design import build_design
from survival.records.history import History
from survival.records.terms import Effects, Term, sum_of_effects
from survival.statistics.blocks import Blocks, DesignBlock
from survival.statistics.likelihood import Maximum
from survival.statistics.ridge import FLAT, fit_ridge

# Each curve is a random walk: its knots' spacing, and the prior spread of a step between two.
_LAID_STEP, _LAID_SPREAD = 5.0, 0.2
_SIZE_STEP, _SIZE_SPREAD = 0.5, 0.15
_FEWEST_FOR_OWN_CURVE = 30
_LAID = Term("laid")
_SIZES = (Term("length", "log"), Term("diameter", "log"))


@dataclass(frozen=True)
class PiecewiseLinear:
    """Straight between its knots and level beyond them. It may apply to one material only."""

    term: Term
    material: str | None
    knots: tuple[float, ...]
    values: tuple[float, ...] = ()

    def at(self, table: pd.DataFrame) -> Floats:
        return np.interp(self.term.values(table), self.knots, self.values) * self.applies(table)

    def ramps(self, values: Floats) -> Floats:
        """For these values of `term`, one column for each step from a knot to the next."""
        return ((values[:, None] - self.knots[:-1]) / np.diff(self.knots)).clip(0, 1)

    def applies(self, table: pd.DataFrame) -> Floats:
        if self.material is None:
            return np.ones(len(table))
        return Term("material", "is", (self.material,)).values(table)


@dataclass(frozen=True)
class Cohorts:
    """Failures up to age t number t^shape·exp(intercept + βz + the curves)."""

    shape: float
    intercept: float
    effects: Effects
    curves: tuple[PiecewiseLinear, ...]

    def scale(self, table: pd.DataFrame) -> Floats:
        bends = sum(curve.at(table) for curve in self.curves)
        return np.exp(self.intercept + sum_of_effects(self.effects, table) + bends)


@dataclass(frozen=True)
class CohortForm:
    """What turns coefficients into `Cohorts`: first a design's, then the steps of each curve.

    `level` is the mean of `Cohorts.scale`, from which they depart.
    """

    shape: float
    level: float
    terms: tuple[Term, ...]
    to_effects: Floats
    curves: tuple[PiecewiseLinear, ...]

    def model(self, parameters: Floats) -> Cohorts:
        sizes = [len(self.terms) + 1, *(len(curve.knots) - 1 for curve in self.curves)]
        linear, *steps = np.split(parameters, np.cumsum(sizes)[:-1])
        intercept, *effects = self.to_effects @ linear
        curves = (
            replace(curve, values=(0.0, *np.cumsum(step).tolist()))
            for curve, step in zip(self.curves, steps, strict=True)
        )
        by_term = dict(zip(self.terms, effects, strict=True))
        return Cohorts(self.shape, intercept + np.log(self.level), by_term, tuple(curves))


@dataclass(frozen=True)
class CohortFit:
    """The cohorts' Poisson regression. `matrix` is by (pipe, coefficient)."""

    form: CohortForm
    matrix: Blocks
    spread: Floats
    peak: Maximum

    @classmethod
    def of(cls, history: History, covariates: Sequence[Term], shape: float) -> Self:
        """Every pipe of `history` must have been watched."""
        table, counts, exposure = history.attributes, history.logged, _exposure(history, shape)
        level = counts.sum() / exposure.sum()
        design = build_design(covariates, table, counts.astype(float))
        curves = tuple(_curves(history, covariates))
        is_category = np.array([term.is_category for term in design.terms], dtype=bool)
        steps = (
            np.full(len(curve.knots) - 1, _LAID_SPREAD if curve.term == _LAID else _SIZE_SPREAD)
            for curve in curves
        )
        spread = np.hstack([FLAT, np.where(is_category, design.scale, 1.0), *steps])
        matrix = _matrix(design.matrix, curves, table)
        peak = fit_ridge(matrix, counts, exposure * level, spread)
        form = CohortForm(shape, level, design.terms, design.to_effects, curves)
        return cls(form, matrix, spread, peak)

    def refit(self, known: History, near: Floats) -> Floats:
        """The parameters for an earlier state of the same pipes' records."""
        exposure = _exposure(known, self.form.shape) * self.form.level
        return fit_ridge(self.matrix, known.logged, exposure, self.spread, start=near).parameters

    def scale(self, parameters: Floats) -> Floats:
        return np.asarray(self.form.level * np.exp(self.matrix.times(parameters)))


def _matrix(design: Floats, curves: Sequence[PiecewiseLinear], table: pd.DataFrame) -> Blocks:
    """By material, as a pipe has only zeros under the curves of the others."""
    ends = np.cumsum([design.shape[1], *(len(curve.knots) - 1 for curve in curves)])
    owner = np.full(len(table), -1)
    for number, curve in enumerate(curves):
        if curve.material is not None:
            owner[curve.applies(table) > 0] = number
    values, parts = {curve.term: curve.term.values(table) for curve in curves}, []
    for material in np.unique(owner):
        rows = np.flatnonzero(owner == material)
        own = [n for n, curve in enumerate(curves) if curve.material is None or n == material]
        columns = np.hstack([np.arange(ends[0]), *(np.arange(*ends[n : n + 2]) for n in own)])
        ramps = (curves[n].ramps(values[curves[n].term][rows]) for n in own)
        parts.append(DesignBlock(rows, columns, np.hstack([design[rows], *ramps])))
    return Blocks((len(table), ends[-1]), tuple(parts))


def _exposure(history: History, shape: float) -> Floats:
    first, last = history.watched_ages
    return np.asarray(last**shape - first**shape)


def _curves(history: History, covariates: Sequence[Term]) -> Iterator[PiecewiseLinear]:
    table = history.attributes
    yield PiecewiseLinear(_LAID, None, _knots(_LAID.values(table), _LAID_STEP))
    if Term("material") in covariates:
        failures = table["material"].iloc[history.failure_pipe].value_counts()
        for material in sorted(failures.index[failures >= _FEWEST_FOR_OWN_CURVE]):
            years = _LAID.values(table[table["material"] == material])
            yield PiecewiseLinear(_LAID, material, _knots(years, _LAID_STEP))
    for term in _SIZES:
        if term in covariates:
            yield PiecewiseLinear(term, None, _knots(term.values(table), _SIZE_STEP))


def _knots(values: Floats, step: float) -> tuple[float, ...]:
    """Round numbers that span all but the most extreme values."""
    low, high = np.quantile(values, [0.005, 0.995]) / step
    return tuple((np.arange(np.floor(low), np.floor(high) + 2) * step).tolist())
