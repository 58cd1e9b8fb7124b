"""The [works], [worksites] and [replan] sections."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from pipeplan.case.section import CaseSection, File, Money, Positive, Year
from pipeplan.case.sections.tables import TableFile
from pipeplan.case.selection import ByYear, Fraction, LabelledEntry, Selection, Where
from pipeplan.language import tr

Amount = Annotated[float, Field(strict=True, allow_inf_nan=False)]


def _require_order(least: float, most: float) -> None:
    if most < least:
        raise ValueError(
            tr("max ({max}) is below min ({min})", max=format(most, "g"), min=format(least, "g"))
        )


class Deadline(Selection):
    """Pipes that must be renewed by some year."""

    by: Year
    """Renewed in this year at the latest."""


class Force(Selection):
    """Pipes that must be in the programme."""

    year: Year | None = None
    """Default: whichever year is best."""
    action: str | None = None
    """The name of one of `actions`, to be done instead of renewal."""


class Exclude(Selection):
    """Pipes that must not be in the programme."""


class Roadworks(Selection):
    """Another body's works on the street."""

    year: Year
    """When the street is open. It may be before the programme."""
    discount: Fraction = 0
    """The part of the renewal price saved in that year."""
    moratorium: NonNegativeInt = 0
    """Years after it in which digging is forbidden."""
    optional: bool = False
    """Whether a place with no pipe is a warning rather than an error. True for a file's rows."""


class Share(Selection):
    """The part of the whole programme's spend that goes to a zone, or to any other pipes."""

    min: Fraction = 0
    """The least."""
    max: Fraction = 1
    """The most."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        _require_order(self.min, self.max)
        return self


class SumLimit(LabelledEntry):
    """A bound on a sum over the pipes worked on, such as carbon. Give `min`, `max` or both."""

    column: str = Field(min_length=1)
    """What each pipe adds, whatever its action: a pipe column; `length`, in metres; or `cost`."""
    where: Where = Field(default_factory=dict)
    """The pipes that count. Default: all."""
    min: Amount | tuple[Amount, ...] | None = None
    """The least: one figure, or one for each year."""
    max: Amount | tuple[Amount, ...] | None = None
    """The most: one figure, or one for each year."""
    per: Literal["year", "programme"] = "year"
    """Whether the bounds are on each year's works, or on the whole programme's."""

    @model_validator(mode="after")
    def _has_bounds_in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError(tr("a limit needs a min, a max or both"))
        if self.per == "programme" and tuple in (type(self.min), type(self.max)):
            raise ValueError(tr("a limit on the whole programme takes one figure, not one a year"))
        if self.min is None or self.max is None:
            return self
        # Lists of the wrong length are refused later, once the programme's years are known.
        lows, highs = np.atleast_1d(self.min), np.atleast_1d(self.max)
        if len(lows) == len(highs) or 1 in (len(lows), len(highs)):
            for least, most in np.broadcast(lows, highs):
                _require_order(least, most)
        return self


class WorksSection(CaseSection):
    """Rules on what is renewed, and when. A yearly figure is one number, or one for each year."""

    min_length: ByYear | None = None
    """The least renewed each year, in metres."""
    max_length: ByYear | None = None
    """The most renewed each year, in metres."""
    min_rate: Fraction | tuple[Fraction, ...] | None = None
    """The least renewed each year, as a fraction of the network's length."""
    max_rate: Fraction | tuple[Fraction, ...] | None = None
    """The most renewed each year, as a fraction of the network's length."""
    max_failures: ByYear | Literal["no_rise"] | None = None
    """Expected each year. `no_rise` is the first year's figure with nothing renewed."""
    deadline: tuple[Deadline, ...] = ()
    force: tuple[Force, ...] = ()
    exclude: tuple[Exclude, ...] = ()
    roadworks: tuple[Roadworks, ...] = ()
    share: tuple[Share, ...] = ()
    limit: tuple[SumLimit, ...] = ()


class WorksitesSection(CaseSection):
    """How pipes make jobs. A job is one connected run of pipe, and pays one set-up."""

    formed: bool = False
    """Form worksites from adjacent pipes even where a column names them."""
    min_length: Positive = 200
    """Where worksites are formed, neighbours share a later job's set-up up to this many metres."""
    max_length: Positive = 600
    """No formed worksite is longer, unless a single pipe is."""
    phasing: bool = False
    """Let a named worksite be dug in several years, with a set-up each time."""
    min_job: Annotated[float, Field(ge=0, strict=True)] = 0
    """No job is shorter, in metres."""
    street_moratorium: NonNegativeInt = 0
    """Two different years of digging in one street lie at least this many years apart."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.max_length < self.min_length:
            raise ValueError(
                tr(
                    "max_length ({max}) is below min_length ({min})",
                    max=format(self.max_length, "g"),
                    min=format(self.min_length, "g"),
                )
            )
        return self


def _as_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str | Path) else value


class RegisterColumns(CaseSection):
    """The register's own name for each column. Usual English and French ones are found unaided."""

    id: str | None = None
    """A pipe's id, or several with commas. A row names its works by the first of these four."""
    job: str | None = None
    """A job of the last plan."""
    worksite: str | None = None
    """A worksite."""
    street: str | None = None
    """A street."""
    status: str | None = None
    """Built, under way, planned, postponed or cancelled. Default: built."""
    date: str | None = None
    """The date or the year of the works."""
    cost: str | None = None
    """Their final cost, with the set-up."""


class Register(TableFile):
    """The works register: the utility's own table, or the last `programme.xlsx` filled in."""

    columns: RegisterColumns = RegisterColumns()
    statuses: dict[str, Literal["built", "under_way", "planned", "postponed", "cancelled"]] = Field(
        default_factory=dict
    )
    """What each of the register's own words means, as in `{ PAID = "built" }`."""


class Replan(CaseSection):
    """The next round of planning."""

    previous: File | None = None
    """The last round's result folder; or only its `programme.csv` or `programme.xlsx`."""
    built: Annotated[Register, BeforeValidator(_as_table)] = Register()
    assume_built: Annotated[bool, Field(strict=True)] = False
    """Whether past works count as built unless the register denies it, for a GIS that lags."""
    stability: Money = 0
    """A job keeps its published year unless moving or dropping it saves more than this in the long
    run. Under another objective than `cost`, it is in that objective's unit."""
    committed_until: Year | None = None
    """Its works up to this year keep their dates. Default: the new start year."""
    edits: File | None = None
    """An edited `programme.xlsx`. Its edits hold, and the rest is planned around them."""
