"""Each failure model as plain data: version 1 of `model.json`. Never change what a field means."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PositiveFloat, model_validator

from survival.models.blend.cohorts import Cohorts, Curve
from survival.models.blend.model import Blend, Correction
from survival.models.blend.signals import NAMES, RATES
from survival.models.general import General
from survival.models.level import Level
from survival.models.leyp import Leyp
from survival.models.poisson import Nhpp, ShamirHoward
from survival.models.weibull import Stratum, Weibull
from survival.records.terms import Effects, Term
from survival.statistics.boosting import Tree


class Entry(BaseModel):
    """Read from JSON, or from the attributes of the model that it mirrors."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, from_attributes=True
    )

    def terms(self) -> Iterator[Term]:
        """Every term in this entry, however deep."""
        for _, value in self:
            for part in value if isinstance(value, tuple) else [value]:
                if isinstance(part, Entry):
                    yield from part.terms()


def _require(holds: bool, problem: str) -> None:
    if not holds:
        raise ValueError(problem)


class _Term(Entry):
    column: str
    form: Literal["value", "log", "log1p", "is", "other", "above"]
    levels: tuple[str, ...]

    @model_validator(mode="after")
    def _has_limit(self) -> Self:
        if self.form == "above":
            _require(Term.parse(self.build().name) == self.build(), "levels must be one number")
        return self

    def build(self) -> Term:
        return Term(self.column, self.form, self.levels)

    def terms(self) -> Iterator[Term]:
        yield self.build()


class _Effect(Entry):
    term: _Term
    size: float


def _as_list(value: Any) -> Any:
    is_effects = isinstance(value, Mapping)
    return [{"term": term, "size": size} for term, size in value.items()] if is_effects else value


_Effects = Annotated[tuple[_Effect, ...], BeforeValidator(_as_list)]


def _effects(entries: tuple[_Effect, ...]) -> Effects:
    return {entry.term.build(): entry.size for entry in entries}


class _Law(Entry):
    rate: PositiveFloat
    effects: _Effects


class _Stratum(_Law):
    from_failures: int = Field(ge=0, le=1000)
    shape: PositiveFloat


class _Strata(Entry):
    strata: tuple[_Stratum, ...] = Field(min_length=1)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        starts = [stratum.from_failures for stratum in self.strata]
        _require(starts == sorted({0, *starts}), "strata must start at 0 failures and rise")
        return self

    def laws(self) -> tuple[Stratum, ...]:
        return tuple(
            Stratum(s.from_failures, s.shape, s.rate, _effects(s.effects)) for s in self.strata
        )


class _Weibull(_Strata):
    days_per_year: PositiveFloat
    ceiling_per_km: Annotated[
        PositiveFloat | None, BeforeValidator(lambda value: None if value == np.inf else value)
    ]

    def build(self) -> Weibull:
        return Weibull(self.laws(), self.days_per_year, self.ceiling_per_km or np.inf)


class _General(_Strata):
    log_factor: float
    corrections: _Effects
    ceiling_per_km: PositiveFloat

    def build(self) -> General:
        corrections = _effects(self.corrections)
        return General(self.laws(), self.log_factor, corrections, self.ceiling_per_km)


class _Leyp(_Law):
    alpha: PositiveFloat
    shape: PositiveFloat
    ceiling_per_km: PositiveFloat

    def build(self) -> Leyp:
        return Leyp(self.alpha, self.shape, self.rate, _effects(self.effects), self.ceiling_per_km)


class _Nhpp(_Law):
    shape: PositiveFloat
    ceiling_per_km: PositiveFloat

    def build(self) -> Nhpp:
        return Nhpp(self.shape, self.rate, _effects(self.effects), self.ceiling_per_km)


class _ShamirHoward(_Law):
    growth: float
    ceiling_per_km: PositiveFloat

    def build(self) -> ShamirHoward:
        return ShamirHoward(self.growth, self.rate, _effects(self.effects), self.ceiling_per_km)


class _Curve(Entry):
    term: _Term
    material: str | None
    knots: tuple[float, ...] = Field(min_length=1)
    values: tuple[float, ...]

    @model_validator(mode="after")
    def _paired(self) -> Self:
        _require(len(self.knots) == len(self.values), "each knot needs one value")
        return self

    def terms(self) -> Iterator[Term]:
        yield self.term.build()
        if self.material is not None:
            yield Term("material", "is", (self.material,))


class _Cohorts(Entry):
    shape: PositiveFloat
    intercept: float
    effects: _Effects
    curves: tuple[_Curve, ...]

    def build(self) -> Cohorts:
        curves = tuple(Curve(c.term.build(), c.material, c.knots, c.values) for c in self.curves)
        return Cohorts(self.shape, self.intercept, _effects(self.effects), curves)


class _Tree(Entry):
    columns: tuple[str, ...]
    limits: tuple[float, ...]
    leaves: tuple[float, ...]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        _require(set(self.columns) <= set(NAMES), f"columns must be among {', '.join(NAMES)}")
        _require(len(self.limits) == len(self.columns), "each column needs one limit")
        _require(len(self.leaves) == 2 ** len(self.columns), "a tree has lost or gained leaves")
        return self


class _Correction(Entry):
    intercept: float
    weights: dict[str, float]
    trees: tuple[_Tree, ...]

    @model_validator(mode="after")
    def _whole(self) -> Self:
        _require(set(self.weights) == set(RATES), f"weights must be those of {', '.join(RATES)}")
        return self

    def build(self) -> Correction:
        trees = tuple(Tree(tree.columns, tree.limits, tree.leaves) for tree in self.trees)
        return Correction(self.intercept, self.weights, trees)


class _Level(Entry):
    day: Annotated[date, BeforeValidator(str)]
    log_factor: float
    drift: float


class _Blend(Entry):
    leyp: _Leyp
    cohorts: _Cohorts
    correction: _Correction
    level: _Level

    def build(self) -> Blend:
        level = Level(np.datetime64(self.level.day), self.level.log_factor, self.level.drift)
        return Blend(self.leyp.build(), self.cohorts.build(), self.correction.build(), level)


SCHEMAS: dict[str, type[_Blend | _Leyp | _Weibull | _Nhpp | _ShamirHoward | _General]] = {
    "blend": _Blend,
    "leyp": _Leyp,
    "weibull": _Weibull,
    "nhpp": _Nhpp,
    "shamir_howard": _ShamirHoward,
    "general": _General,
}
