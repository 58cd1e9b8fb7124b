"""The [condition] and [inspection] sections."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import BeforeValidator, Field, model_validator

from pipeplan.case.section import CaseSection, Money, Positive, listed
from pipeplan.case.sections.tables import TableFile
from pipeplan.case.selection import Where
from pipeplan.language import tr

Factor = Annotated[float, Field(gt=0, le=1000, strict=True)]
_ROUNDING = 0.002  # so that three shares of 0.333 make a whole


class SurveyColumns(CaseSection):
    """The file's own name for each column, where it differs."""

    pipe: str = "pipe"
    """The id of the pipe surveyed."""
    date: str = "date"
    """The day or the year of the survey."""
    result: str = "result"
    """A grade, such as `poor`; or, with `bands`, a measure."""
    x: str = "x"
    """Easting or longitude, for a survey with no pipe id. A GIS file needs none."""
    y: str = "y"
    """Northing or latitude."""
    geometry: str = "geometry"
    """The point as WKT, instead of `x` and `y`."""
    address: str = "address"
    """With no pipe id and no coordinates: the result holds for the pipes of that `street`."""
    zone: str = "zone"
    """The pipes' `zone`, which tells streets of one name apart."""
    diameter: str = "diameter"
    """Of the pipe surveyed. Among possible pipes, those that agree are preferred."""
    material: str = "material"
    """Likewise."""


class MeasureBand(CaseSection):
    """A range of a measure, such as the wall lost. List the bands from the lowest up."""

    up_to: float | None = Field(default=None, strict=True)
    """The highest measure in the band. The last band may leave it out."""
    factor: Factor | None = None
    """Multiplies the hazard. Default: learnt from the failures that followed surveys."""
    name: str = ""
    """Names it in the results. Default: its range."""


class ConditionSection(TableFile):
    """The results of condition surveys. A pipe's latest result multiplies its hazard."""

    columns: SurveyColumns = SurveyColumns()
    factors: dict[str, Factor] = Field(default_factory=dict)
    """By grade, its factor on the hazard, as in `{ good = 0.5, poor = 3 }`. Default: learnt from
    the failures that followed surveys."""
    bands: Annotated[tuple[MeasureBand, ...], BeforeValidator(listed)] = ()
    """In place of `factors`, where the result is a measure."""
    max_distance: Positive = 25
    """Metres within which a survey that has only coordinates is placed on a pipe."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.factors and self.bands:
            raise ValueError(tr("give factors for grades, or bands for a measure, but not both"))
        if self.file is None and (self.factors or self.bands):
            raise ValueError(tr("file is missing. Set it to the table of survey results"))
        tops = [float("inf") if band.up_to is None else band.up_to for band in self.bands]
        if any(higher <= lower for lower, higher in pairwise(tops)):
            raise ValueError(
                tr("list the bands by rising up_to. Only the last may leave up_to out")
            )
        return self


class PossibleResult(CaseSection):
    """One result that a survey can give."""

    share: float = Field(gt=0, le=1, strict=True)
    """Its chance before the survey, as a fraction. The shares sum to 1."""
    factor: Factor
    """Multiplies the hazard. Weighted by their shares, the factors should average 1."""
    name: str = ""
    """Names it in the results, as `poor`."""


class InspectionSection(CaseSection):
    """A survey that could be bought. The run says on which worksites it would pay."""

    per_m: Money = 0
    """Its price per metre."""
    setup: Money = 0
    """Paid for each worksite surveyed."""
    budget: Money | None = None
    """For all the surveys together, apart from the works' budget. Default: no limit."""
    results: Annotated[tuple[PossibleResult, ...], BeforeValidator(listed)] = ()
    """The results that it can give."""
    where: Where = Field(default_factory=dict)
    """The pipes that it suits, as in [works]. Default: any pipe."""

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.model_fields_set:
            return self
        if not self.results:
            raise ValueError(
                tr("results is missing. List what a survey can find, with shares and factors")
            )
        if abs((total := sum(one.share for one in self.results)) - 1) > _ROUNDING:
            raise ValueError(
                tr(
                    "the shares of the results sum to {total:g}. Every survey gives one of them, "
                    "so make the shares sum to 1",
                    total=total,
                )
            )
        if not {"per_m", "setup"} & self.model_fields_set:
            raise ValueError(tr("the survey has no price. Give per_m, setup or both"))
        return self
