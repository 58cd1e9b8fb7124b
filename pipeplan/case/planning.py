"""The [tree], [budget] and [plan] sections."""

from typing import Annotated, Literal

from pydantic import Field

from pipeplan.case.section import Money, Positive, Section


class Tree(Section):
    """The renewal tree."""

    convention: Literal["life_cycle", "rencana"] = "life_cycle"
    """`rencana` is Werey's: one failure a year at most, a flawless new pipe, renewal at the end."""
    horizon: Literal["auto"] | Annotated[int, Field(ge=1, le=400)] = "auto"
    """In years. `auto` is long enough that doubling it changes no decision."""
    replacement_material: str | None = None
    """What new pipes are made of. Default: the material most laid in the latest 20 years."""


class Budget(Section):
    """Money for renewal works."""

    annual: Money | tuple[Money, ...] | None = None
    """The most that a year's works may cost: one figure, or one for each year."""
    carry_over: bool = False
    """Whether unspent money passes to the next year."""
    includes_repairs: bool = False
    """Whether expected repairs are paid from the same budget."""


class Plan(Section):
    """What the programme is to achieve, and how hard to look."""

    objective: Literal["cost", "failures"] = "cost"
    """Least expected discounted cost, or fewest expected failures during the programme."""
    gap: float = Field(default=0.005, ge=0, lt=1)
    """Stop once the plan's benefit is proven to be within this fraction of the best possible."""
    time_limit: Positive = 300
    """Seconds after which the best plan so far is kept, with its gap."""
