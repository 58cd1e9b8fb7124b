"""The [[actions]] list."""

from typing import Annotated

from pydantic import AfterValidator, Field, StringConstraints

from pipeplan.case.section import CaseSection, Money, Positive
from pipeplan.case.sections.costs import Price
from pipeplan.case.selection import ByYear, Fraction, Where
from pipeplan.language import tr

RENEW = "renew"
_LASTING = 30  # years


class ActionSection(CaseSection):
    """An action besides renewal, such as lining or anodes. The pipe can still be renewed later."""

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)]
    """Names it in the results."""
    where: Where = Field(default_factory=dict)
    """The pipes that it suits, as in [works]. Default: any pipe."""
    per_m: Price
    """One price per metre, or a list of bands."""
    setup: Money | None = None
    """Paid for each job. Default: `costs.worksite`."""
    failure_factor: Fraction = 1
    """Multiplies the pipe's failures while it lasts: 0.3 avoids 70 % of them."""
    leakage_factor: Fraction = 1
    """Multiplies the pipe's yearly cost of leakage while it lasts."""
    roughness: Positive | None = None
    """The pipe's roughness just after it, in the EPANET model's own formula. Default: unchanged."""
    lasts: int = Field(ge=1, le=400, strict=True)
    """In years. The pipe is then as it would have been untreated."""
    budget: ByYear | None = None
    """Money of its own: one figure a year, or one for each year. Default: it shares [budget]."""
    done_column: str | None = None
    """A column of the pipe file with the year in which a pipe had it already, if it did.
    For those pipes `failure_factor` is a prior, which the failures logged since then correct."""
    rehabilitation: bool | None = None
    """Whether it counts with renewal in P107.2. Default: if it lasts 30 years or more."""

    @property
    def rehabilitates(self) -> bool:
        return self.lasts >= _LASTING if self.rehabilitation is None else self.rehabilitation


def _named_apart(actions: tuple[ActionSection, ...]) -> tuple[ActionSection, ...]:
    names = [RENEW]
    for action in actions:
        if (name := action.name.casefold()) in names:
            raise ValueError(
                tr(
                    'the name "{name}" is taken. Give each action its own, other than "{renew}"',
                    name=action.name,
                    renew=RENEW,
                )
            )
        names.append(name)
    return actions


Actions = Annotated[tuple[ActionSection, ...], AfterValidator(_named_apart)]
