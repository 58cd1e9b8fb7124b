"""The [model] section."""

from typing import Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from pipeplan.case.section import Positive, Section


class Given(Section):
    """Published parameters: S(t) = exp(-(rate * t)**shape * exp(sum of effects)), t in years."""

    from_failures: NonNegativeInt = 0
    """The table applies from this many past failures on."""
    shape: Positive
    """Above 1, risk grows with time."""
    rate: Positive
    """Per year."""
    effects: dict[str, float] = Field(default_factory=dict)
    """By term: `x`, `log(x)`, `log(x+1)` or `x=level`, for any pipe column x."""
    alpha: Positive | None = None
    """LEYP only: how much each failure raises the rate of the next."""


class Model(Section):
    """The failure model."""

    kind: Literal["auto", "weibull", "leyp"] = "auto"
    """`auto` fits LEYP, or Weibull where LEYP does not converge."""
    covariates: tuple[str, ...] | None = None
    """Terms to fit. Default: `log(length)`, `log(diameter)` and `material`."""
    strata: tuple[NonNegativeInt, ...] = (0, 1, 4)
    """Weibull: the least number of past failures in each stratum. Thin strata are merged."""
    given: tuple[Given, ...] = ()
    """Published parameters instead of a fit, one table per stratum."""
    days_per_year: float = Field(default=365.25, ge=360, le=366)
    """Weibull: the length of the year in which given rates are stated."""
    ceiling_per_km: Positive = 5.0
    """LEYP: expected failures stop growing at this many per km and year."""

    @model_validator(mode="after")
    def _given_fits_kind(self) -> Self:
        starts = [table.from_failures for table in self.given]
        if len(set(starts)) < len(starts):
            raise ValueError("two [[model.given]] tables have the same from_failures")
        has_alpha = any(table.alpha is not None for table in self.given)
        if has_alpha and self.kind == "weibull":
            raise ValueError('alpha is a LEYP parameter: remove it, or set kind = "leyp"')
        if self.given and (has_alpha or self.kind == "leyp") and (starts != [0] or not has_alpha):
            raise ValueError("LEYP takes one [[model.given]] table, with alpha, shape and rate")
        return self
