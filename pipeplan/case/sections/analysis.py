"""The [analysis] section."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from pipeplan.case.section import CaseSection, Money, listed


class Analysis(CaseSection):
    """Simulation, sensitivity and the budget frontier."""

    simulations: int = Field(default=1000, ge=100, le=100_000)
    """How many futures are drawn for the ranges of failures and cost."""
    variation: float = Field(default=0.25, gt=0, lt=1)
    """`sensitivity` lowers and raises each input by this fraction of itself."""
    budgets: Annotated[tuple[Money, ...], BeforeValidator(listed)] = ()
    """The yearly budgets of `frontier`. Default: 20, from a tenth of the case's to twice it."""
