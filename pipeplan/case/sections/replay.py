"""The [replay] section."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from pipeplan.case.section import CaseSection, Year, listed


class Replay(CaseSection):
    """Plans made in past years, against the failures that followed."""

    starts: Annotated[tuple[Year, ...], BeforeValidator(listed)] = ()
    """The years in which they start. Default: up to four, as late as the records allow."""
    years: int | None = Field(default=None, ge=1, le=100, strict=True)
    """The length of each. Default: the programme's, or half the records if that is less."""
    replanned: bool = True
    """Whether to plan again in each of their years too, which takes most of the time."""
