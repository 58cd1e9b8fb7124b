"""The [outlook] section."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeplan.case.section import CaseSection, Money, Positive, Texts, Year, listed
from pipeplan.case.sections.tables import TableFile
from pipeplan.language import listed as in_words
from pipeplan.language import tr

STATUS_QUO, AFTER_PROGRAMME = "status_quo", "after_programme"
Treatment = Literal[
    "reweighted", "imputed", "known", "certain", "certain_in_service", "short_window"
]
Age = Annotated[float, Field(ge=1, le=1000, strict=True)]
NotNegative = Annotated[float, Field(ge=0, strict=True)]
Shift = Annotated[float, Field(ge=-200, le=200, strict=True)]
YearlyChange = Annotated[float, Field(ge=-0.1, le=0.1, strict=True)]

_PARAMETERS = {
    "weibull": ("shape", "scale"),
    "herz": ("a", "b", "c"),
    "fixed": ("age",),
    "expert": ("ages",),
}


class LifeCurve(CaseSection):
    """A service-life curve: fitted to the removals, or assumed if its parameters are given."""

    kind: Literal["weibull", "herz", "fixed", "expert"]
    """`fixed` and `expert` are never fitted."""
    shape: Annotated[float, Field(ge=0.2, le=100, strict=True)] | None = None
    """Weibull: S(t) = exp(-(t / scale)**shape)."""
    scale: Age | None = None
    """Weibull: the age by which 63 % are removed."""
    a: NotNegative | None = None
    """Herz: S(t) = (a + 1) / (a + exp(b * (t - c))) past the age c."""
    b: Positive | None = None
    """Herz: the yearly rate of removal in old age."""
    c: NotNegative | None = None
    """Herz: the age before which no pipe is removed. Default: 0."""
    age: Age | None = None
    """Fixed: the age at which every pipe is removed."""
    ages: tuple[NotNegative, NotNegative, Age] | None = None
    """Expert: the ages at which 100, 50 and 10 % are still in service."""

    @property
    def is_given(self) -> bool:
        return bool(self.model_fields_set - {"kind"})

    @model_validator(mode="after")
    def _parameters_fit_kind(self) -> Self:
        wanted, given = _PARAMETERS[self.kind], self.model_fields_set - {"kind"}
        if foreign := sorted(given - set(wanted)):
            raise ValueError(
                tr(
                    "a {kind} curve takes {keys}, not {other}",
                    kind=self.kind,
                    keys=", ".join(wanted),
                    other=foreign[0],
                )
            )
        missing = [name for name in wanted if getattr(self, name) is None and name != "c"]
        if missing and (given or self.kind in ("fixed", "expert")):
            raise ValueError(
                tr(
                    'kind = "{kind}" needs {keys} beside it',
                    kind=self.kind,
                    keys=in_words(missing),
                )
            )
        return self


def _as_curve(value: Any) -> Any:
    return {"kind": value} if isinstance(value, str) else value


AnyCurve = Annotated[LifeCurve, BeforeValidator(_as_curve)]


class RemovedColumns(CaseSection):
    """The file's own name for each column. Default: its name in the pipe inventory."""

    id: str | None = None
    """It may be that of the pipe laid in its place."""
    laid: str | None = None
    """Date or year of laying."""
    removed: str | None = None
    """Date or year of removal."""
    length: str | None = None
    """In the unit that ends the column's name, else in that of the pipe inventory."""
    diameter: str | None = None
    """In the unit that ends the column's name, else in that of the pipe inventory."""
    material: str | None = None
    """In the codes of the pipe inventory."""
    zone: str | None = None
    """District or pressure zone."""


class RemovedPipes(TableFile):
    """Removed pipes, where they are kept apart from the pipe inventory."""

    columns: RemovedColumns = RemovedColumns()


class PhaseOut(CaseSection):
    """Materials to be rid of."""

    materials: Texts
    """As the pipe inventory writes them."""
    by: Year
    """The last of them is renewed in this year at the latest."""


class Strategy(CaseSection):
    """One way to renew. With no key, pipes leave along their curves as in the status quo."""

    lifetime: Age | Literal["median"] | None = None
    """Renew every pipe at this age, or at the median age of its curve."""
    lifetimes: dict[str, Age] = Field(default_factory=dict)
    """The same, for the strata named."""
    shift: Shift = 0
    """Move every curve by this many years. Below 0, pipes leave sooner."""
    shifts: dict[str, Shift] = Field(default_factory=dict)
    """The same, for the strata named."""
    rate: Annotated[float, Field(ge=0, le=0.2, strict=True)] | None = None
    """Renew this fraction of the network each year: 0.01 is 1 %."""
    budget: Money | None = None
    """Spend this much each year, at the start year's prices."""
    first: Literal["most_overdue", "riskiest"] | None = None
    """What goes first: the highest age over median life (the default with a rate or a budget),
    or the most risk per metre. On its own, it keeps the status quo's yearly length."""
    phase_out: PhaseOut | None = None
    """Renew these materials at an even pace at least, so that they are gone in time."""
    replacement_material: str | None = None
    """What new pipes are made of. Default: `tree.replacement_material`."""
    price_factor: Positive = 1
    """Multiplies the price of renewal, as another material may."""
    growth: Annotated[float, Field(ge=0, le=0.05, strict=True)] = 0
    """The fraction by which the network grows each year."""

    @property
    def is_ranked(self) -> bool:
        return self.rate is not None or self.budget is not None or self.first is not None

    @property
    def is_policy(self) -> bool:
        """Whether a utility can choose it, rather than hope for other lives or prices."""
        other_prices = self.price_factor != 1 and self.replacement_material is None
        return not (self.shift or self.shifts or self.growth or other_prices)

    @model_validator(mode="after")
    def _keys_go_together(self) -> Self:
        if self.rate is not None and self.budget is not None:
            raise ValueError(tr("set rate or budget, not both"))
        if self.is_ranked and (self.phase_out or self.growth):
            raise ValueError(
                tr("phase_out and growth follow curves: remove rate, budget and first")
            )
        return self


class Outlook(CaseSection):
    """The long-term need for renewal."""

    until: Annotated[int, Field(ge=1800, le=4000)] | None = None
    """The last year projected. Default: the hundredth."""
    removed: RemovedPipes = RemovedPipes()
    removals_from: Year | None = None
    """The first year in which every removal was recorded. Default: that of the first removal."""
    removals_to: Year | None = None
    """The last such year. Default: that of the last removal."""
    curve: AnyCurve = LifeCurve(kind="weibull")
    """`"weibull"` or `"herz"` to fit one, or a table that gives one."""
    curves: dict[str, AnyCurve] = Field(default_factory=dict)
    """Another curve for each stratum named."""
    fit: Literal["likelihood", "least_squares"] = "likelihood"
    """How a curve is fitted. Least squares follows the Kaplan-Meier curve."""
    strata: Texts | None = None
    """Pipe columns whose values each get a curve. Default: `material` with `curves`, else none."""
    bands: dict[str, Annotated[tuple[float, ...], BeforeValidator(listed)]] = Field(
        default_factory=dict
    )
    """Further strata: by column of numbers, the values at which a new band starts."""
    covariates: Texts | None = None
    """Terms whose effect on removal is tested. Default: as for `model.covariates`."""
    laying_dates: Treatment = "reweighted"
    """How pipes with an unknown or estimated laying date are treated."""
    estimated: dict[str, Texts] = Field(default_factory=dict)
    """By column, the values that mark a pipe's laying date as an estimate."""
    unknown_years: Annotated[tuple[Year, ...], BeforeValidator(listed)] | None = None
    """Laying years that stand for "unknown". Default: a heap on 1900 counts as estimates."""
    price_growth: YearlyChange = 0
    """How much faster than other prices those of works rise each year, as a fraction."""
    reserve_interest: YearlyChange = 0
    """The real rate that the reserve earns, and that debt costs."""
    strategies: dict[str, Strategy] | None = None
    """By name, to set beside the status quo. Default: a standard set."""
    after_programme: bool = False
    """Also optimise the case's programme, and project the years that follow it."""

    @property
    def stratum_columns(self) -> tuple[str, ...]:
        by_material = ("material",) if self.curves and not self.bands else ()
        named = by_material if self.strata is None else self.strata
        return tuple(dict.fromkeys([*named, *self.bands]))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        first, last = self.removals_from, self.removals_to
        if first and last and last < first:
            raise ValueError(
                tr(
                    "removals_to ({last!s}) is before removals_from ({first!s})",
                    last=last,
                    first=first,
                )
            )
        if taken := {STATUS_QUO, AFTER_PROGRAMME} & set(self.strategies or {}):
            raise ValueError(
                tr('"{name}" is built in. Give your strategy another name', name=min(taken))
            )
        return self
