"""The [priorities] section."""

from collections.abc import Container
from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeplan.case.section import CaseSection, Texts, listed
from pipeplan.case.selection import Where
from pipeplan.case.walk import sections_in
from pipeplan.language import marked, tr, tr_n

Number = Annotated[float, Field(strict=True)]
NotNegative = Annotated[float, Field(ge=0, strict=True)]
Numbers = Annotated[tuple[Number, ...], BeforeValidator(listed)]
Shares = Annotated[
    tuple[Annotated[float, Field(gt=0, lt=1, strict=True)], ...], BeforeValidator(listed)
]
PRIORITY_COLUMNS = ("priority", "priority_optimistic", "score")
"""What the priorities add to the pipes' columns, for any `where`."""


def _rise(numbers: tuple[float, ...]) -> bool:
    return all(low < high for low, high in pairwise(numbers))


def _shown(numbers: tuple[float, ...]) -> str:
    return f"[{', '.join(f'{number:g}' for number in numbers)}]"


class Rating(CaseSection):
    """A number for each pipe: a column as it is, or points for its values."""

    column: str
    """Any column of the pipes, or a figure that pipeplan computes."""
    points: dict[str, Number] | tuple[Number, ...] | None = None
    """By value, as in `{ CI = 1, PE = 0.2 }`; or one for each band. `""` names an empty cell."""
    bands: Numbers = ()
    """The values at which a new band starts. There is one band more, below the first."""
    otherwise: Number | None = None
    """The points of a value that `points` does not name. Default: it is an error."""

    @model_validator(mode="after")
    def _points_fit_bands(self) -> Self:
        if not _rise(self.bands):
            raise ValueError(
                tr("bands {bands} are out of order. List them rising", bands=_shown(self.bands))
            )
        count = len(self.points) if isinstance(self.points, tuple) else None
        if (self.bands or count is not None) and count != len(self.bands) + 1:
            raise ValueError(
                tr_n(
                    "{n} value in bands makes {bands} bands. Give a list of as many points",
                    "{n} values in bands make {bands} bands. Give a list of as many points",
                    len(self.bands),
                    bands=len(self.bands) + 1,
                )
            )
        if self.otherwise is not None and not isinstance(self.points, dict):
            raise ValueError(tr("otherwise goes with points by value. Add them, or remove it"))
        return self


def _as_column(value: Any) -> Any:
    return {"column": value} if isinstance(value, str) else value


AnyRating = Annotated[Rating, BeforeValidator(_as_column)]


class ScoreTerm(Rating):
    """One term of the score: its weight times its points."""

    weight: NotNegative = 1
    """How much it counts."""


class Criterion(ScoreTerm):
    """One criterion of ELECTRE TRI. Thresholds say how far a pipe may fall short of a limit."""

    more_urgent: Literal["higher", "lower"] = "higher"
    """`lower` suits a year of laying, or a condition grade."""
    limits: Numbers | None = None
    """The values between the classes, from the least urgent."""
    shares: Shares | None = None
    """Instead of `limits`: the share of length that reaches each. Default: `priorities.shares`."""
    indifference: NotNegative = 0
    """A pipe short by no more than this counts as at the limit."""
    preference: NotNegative | None = None
    """One short by this gets none of the weight. Default: `indifference`."""
    veto: NotNegative | None = None
    """One short by this is kept out of the class, whatever the other criteria say."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.limits is not None and self.shares is not None:
            raise ValueError(tr("set limits or shares, not both"))
        limits, rising = self.limits or (), self.more_urgent == "higher"
        if list(limits) != sorted(limits, reverse=not rising):
            message = (
                marked(
                    'the limits of "{column}", {limits}, are out of order. Where higher is more '
                    "urgent, list them from the lowest; or change more_urgent"
                )
                if rising
                else marked(
                    'the limits of "{column}", {limits}, are out of order. Where lower is more '
                    "urgent, list them from the highest; or change more_urgent"
                )
            )
            raise ValueError(tr(message, column=self.column, limits=_shown(limits)))
        _check_shares(self.shares)
        names = [n for n in ("indifference", "preference", "veto") if getattr(self, n) is not None]
        for low, high in pairwise(names):
            if getattr(self, high) < getattr(self, low):
                raise ValueError(
                    tr(
                        'the thresholds of "{column}" cross: {high} ({high_value}) is below {low} '
                        "({low_value}). Keep indifference <= preference <= veto",
                        column=self.column,
                        high=high,
                        high_value=format(getattr(self, high), "g"),
                        low=low,
                        low_value=format(getattr(self, low), "g"),
                    )
                )
        return self


def _check_shares(shares: tuple[float, ...] | None) -> None:
    if shares and list(shares) != sorted(shares, reverse=True):
        raise ValueError(
            tr(
                "shares {shares} are out of order. Fewer pipes reach each further limit, so list "
                "them from the largest, as in [0.3, 0.1]",
                shares=_shown(shares),
            )
        )


class Exposure(CaseSection):
    """What a pipe's failure would hit. Each is a column's name, or a table with points."""

    interruptions: AnyRating | None = None
    """Default: the consumers cut off, else the water unserved, else the pipe's connections."""
    critical_consumers: AnyRating | None = None
    """Default: those of `critical_kinds` that are cut off, else the column of this name."""
    critical_kinds: Texts | None = None
    """Kinds in `network.consumers`. Default: those named like hospitals, care homes or schools."""
    traffic: AnyRating | None = None
    """Default: the column that `costs.columns.traffic` names."""
    flooding: AnyRating | None = None
    """Of housing. Default here and below: the column of the same name, if there is one."""
    flooding_industry: AnyRating | None = None
    """Of industry and shops."""
    soil_movement: AnyRating | None = None
    """Ground that a burst could set moving."""
    leakage: AnyRating | None = None
    """An index of water losses, such as that of the pipe's zone."""


class ScoreSection(CaseSection):
    """A weighted sum of points."""

    where: Where = Field(default_factory=dict)
    """The pipes that get one. Default: all."""
    criteria: tuple[ScoreTerm, ...] = Field(min_length=1)
    """Its terms."""


class Axis(Rating):
    """One side of the risk matrix."""

    limits: tuple[Number, Number, Number, Number] | None = None
    """The values at which grades 2 to 5 start. Default: chosen from the pipes' values."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.limits and not (_rise(self.limits) or _rise(self.limits[::-1])):
            raise ValueError(
                tr(
                    "limits {limits} are out of order. List them rising, or falling where lower "
                    "is worse",
                    limits=_shown(self.limits),
                )
            )
        return self


class Priorities(CaseSection):
    """Classes of priority, a score and a risk matrix. None of them needs prices."""

    classes: Texts = ("low", "medium", "high")
    """Least urgent first."""
    cut: Annotated[float, Field(ge=0.5, le=1, strict=True)] | None = None
    """How credible it must be that a pipe reaches a limit. Default: 0.75 with `criteria` alone,
    else 0.6."""
    preset: Literal["care_w", "lyon_2013"] | None = None
    """Ready-made criteria. One of `criteria` replaces the preset's on the same column."""
    criteria: tuple[Criterion, ...] = ()
    """Default, with no preset: a set chosen from what the case has."""
    shares: Shares | None = None
    """For criteria with no limits: the share of length that reaches each. Default: 0.3 and 0.1."""
    if_empty: Literal["no_class", "skip"] | None = None
    """A pipe with an empty criterion gets no class, or is judged on the others. It is listed either
    way. Default: `no_class` with `criteria` or a preset."""
    where: Where = Field(default_factory=dict)
    """The pipes to sort. Default: all."""
    stub_length: NotNegative = 50
    """A shorter pipe counts as this many metres in a rate per km, or stubs would lead the list."""
    exposure: Exposure = Exposure()
    score: ScoreSection | None = None
    """Default: 0 to 100, the weighted share of length that is less urgent on each criterion."""
    likelihood: Annotated[Axis, BeforeValidator(_as_column)] | None = None
    """The rows of the risk matrix. Default: `failure_rate`, else `age`."""
    consequence: Annotated[Axis, BeforeValidator(_as_column)] | None = None
    """Its columns. Default: the exposure to interruptions, else the diameter."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        names = {name.strip().casefold() for name in self.classes} - {""}
        if len(names) < max(len(self.classes), 2):
            raise ValueError(tr("classes needs two names or more, all different"))
        _check_shares(self.shares)
        given = {"shares": self.shares}
        for number, one in enumerate(self.criteria, start=1):
            given |= {f"criteria[{number}].{k}": getattr(one, k) for k in ("limits", "shares")}
        for key, values in given.items():
            if values is not None and len(values) != len(self.classes) - 1:
                raise ValueError(
                    tr_n(
                        "{key} has {n} value, and {classes} classes need {limits}. Give one for "
                        "each limit between them",
                        "{key} has {n} values, and {classes} classes need {limits}. Give one for "
                        "each limit between them",
                        len(values),
                        key=key,
                        classes=len(self.classes),
                        limits=len(self.classes) - 1,
                    )
                )
        return self


def selects_by_priority(part: object, own: Container[str] = ()) -> bool:
    """Whether a `where` in this part of a case names a class or the score.

    The pipes' `own` columns go first, so those do not count.
    """
    named = {name for _, one in sections_in(part) for name in getattr(one, "where", None) or ()}
    return any(name in named and name not in own for name in PRIORITY_COLUMNS)
