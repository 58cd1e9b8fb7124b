"""The [model] section."""

from typing import Literal, NamedTuple, Self

from pydantic import Field, NonNegativeInt, model_validator

from pipeplan.case.section import CaseSection, DiskFile, Positive, Year
from pipeplan.language import tr

Kind = Literal["blend", "leyp", "weibull", "nhpp", "shamir_howard", "general", "published"]
FAILURES_TO_FIT = 100
"""With fewer in the log, `auto` corrects published rates instead of fitting a model."""


class Given(CaseSection):
    """Published parameters: S(t) = exp(-(rate * t)**shape * exp(sum of effects)), t in years."""

    from_failures: NonNegativeInt = 0
    """The table applies from this many past failures on."""
    shape: Positive
    """Above 1, risk grows with time."""
    rate: Positive
    """Per year."""
    effects: dict[str, float] = Field(default_factory=dict)
    """By term: `x`, `log(x)`, `log(x+1)`, `x>number` or `x=level`, for any pipe column x."""
    alpha: Positive | None = None
    """LEYP only: how much each failure raises the rate of the next."""


_ONCE_DRAFTED = Given(shape=2, rate=0.0011, alpha=1, effects={"log(length)": 1})
"""What `init` wrote, in earlier releases, where the log was short. It rests on no records."""


class AssumedLining(NamedTuple):
    failure_factor: float
    lasts: int


STRUCTURAL, COATING = AssumedLining(0.3, 50), AssumedLining(1.0, 400)
STRUCTURAL_FROM = 2000
"""A lining is taken as structural from this year on, where its name does not say."""


class LiningKind(CaseSection):
    """What is known of one kind of lining, before the failure log has its say."""

    structural: bool | None = None
    """Whether it bears the load itself, so that earlier failures no longer count. Default: as its
    name suggests, or else if it dates from 2000 or later."""
    failure_factor: float | None = Field(default=None, ge=0, le=1)
    """The prior factor on failures, which the log corrects. Default (assumed): 0.3 of an average
    pipe's if structural, else 1."""
    lasts: int | None = Field(default=None, ge=1, le=400, strict=True)
    """In years. Default (assumed): 50 if structural, else as long as the pipe."""


class ModelSection(CaseSection):
    """The failure model."""

    kind: Literal["auto", Kind] = "auto"
    """`auto` takes the richest model that the records bear, unless another backtests better.
    With a short log or none, that is `published`: a survey's rates, corrected by the log."""
    file: DiskFile | None = None
    """A `model.json` from `pipeplan forecast`, to use instead of a fit."""
    covariates: tuple[str, ...] | None = None
    """Terms to fit. Default: `log(length)`, `log(diameter)` and `material`."""
    select: bool = False
    """Fit only the covariates that pass Wald's test in a Cox regression."""
    general: Literal["ceb", "bordeaux", "bas_rhin"] = "ceb"
    """The published network that the `general` model starts from."""
    strata: tuple[NonNegativeInt, ...] = (0, 1, 4)
    """Weibull: the least number of past failures in each stratum. Thin strata are merged."""
    shared_effects: bool = False
    """Weibull: one set of effects for all strata, instead of one each."""
    exponential_last: bool = False
    """Weibull: in the last stratum, risk does not depend on the time since a failure."""
    given: tuple[Given, ...] = ()
    """Parameters instead of a fit, one table per stratum. The log never corrects them."""
    assumed: bool | None = None
    """Whether the `given` parameters are a guess, so that results say "illustration only".
    Default: only if they are those that `init` drafted in earlier releases."""
    linings: dict[str, LiningKind] = Field(default_factory=dict)
    """By kind, as `pipes.columns.lining` spells it: what you know of that lining."""
    days_per_year: float = Field(default=365.25, ge=360, le=366)
    """Weibull: the length of the year in which given rates are stated."""
    ceiling_per_km: Positive = 5.0
    """Expected failures stop growing at this many per km and year."""
    backtest_years: int | None = Field(default=None, ge=1, le=50)
    """How far ahead a backtest looks. Default: 5 years, or half the records if that is less."""
    cutoffs: tuple[Year, ...] | None = None
    """Backtests forecast from 1 January of these years. Default: the last three that fit."""

    @property
    def given_is_assumed(self) -> bool:
        if self.assumed is not None:
            return self.assumed and bool(self.given)
        return [table.model_dump() for table in self.given] == [_ONCE_DRAFTED.model_dump()]

    @model_validator(mode="after")
    def _given_fits_kind(self) -> Self:
        starts = [table.from_failures for table in self.given]
        if len(set(starts)) < len(starts):
            raise ValueError(tr("two [[model.given]] tables have the same from_failures"))
        if self.given and self.file:
            raise ValueError(tr("file and [[model.given]] both name a model: remove one"))
        if self.given and self.kind not in ("auto", "weibull", "leyp"):
            raise ValueError(
                tr('[[model.given]] is for Weibull or LEYP: remove kind = "{kind}"', kind=self.kind)
            )
        has_alpha = any(table.alpha is not None for table in self.given)
        if has_alpha and self.kind == "weibull":
            raise ValueError(tr('alpha is a LEYP parameter: remove it, or set kind = "leyp"'))
        if self.given and (has_alpha or self.kind == "leyp") and (starts != [0] or not has_alpha):
            raise ValueError(tr("LEYP takes one [[model.given]] table, with alpha, shape and rate"))
        return self
