"""The [tree], [budget] and [plan] sections."""

from typing import TYPE_CHECKING, Annotated, Literal

from pydantic import Field

from pipeplan.case.section import CaseSection, Money, Positive
from pipeplan.case.selection import ByYear
from pipeplan.objectives import NAMES, aim_of

if TYPE_CHECKING:
    from pipeplan.objectives.aim import Aim

    ObjectiveName = str
else:
    ObjectiveName = Literal[NAMES]

After = Money | Literal["unlimited"]


class TreeSection(CaseSection):
    """The renewal tree."""

    convention: Literal["life_cycle", "rencana"] = "life_cycle"
    """`rencana` is Werey's: one failure a year at most, a flawless new pipe, renewal at the end."""
    horizon: Literal["auto"] | Annotated[int, Field(ge=1, le=400)] = "auto"
    """In years. `auto` is long enough that doubling it changes no decision."""
    replacement_material: str | None = None
    """What new pipes are made of. Default: the material most laid in the latest 20 years."""


class BudgetSection(CaseSection):
    """Money for renewal works."""

    annual: ByYear | Literal["least", "outlook"] | None = None
    """One figure, or one for each year. `least` is the least level budget that meets the rules in
    [works]; `outlook` is the long-term financing need."""
    after: After | None = None
    """A year after the programme, at the start year's prices, or `unlimited`. It sets what waiting
    is worth. Default: the last year's budget; under the `rencana` convention, `unlimited`."""
    carry_over: bool = False
    """Whether unspent money passes to the next year."""
    includes_repairs: bool = False
    """Whether expected repairs are paid from the same budget."""
    max_change: Money | None = None
    """The most that spend on works may rise or fall from one year to the next."""
    previous_spend: Money | None = None
    """Spend in the year before the programme, so that `max_change` binds the first year too."""


class PlanSection(CaseSection):
    """What the programme is to achieve, and how hard to look."""

    objective: ObjectiveName = "cost"
    """Least expected discounted cost; or, during the programme, fewest failures or unserved m³; or
    the most length renewed soonest, weighted by its class of `priority` or by its `score`. You
    can [add your own](../guide/extending.md#add-an-objective)."""
    gap: float = Field(default=0.005, ge=0, lt=1)
    """Stop once the plan's benefit is proven to be within this fraction of the best possible."""
    time_limit: Positive = 300
    """Seconds after which the best plan so far is kept, with its gap."""

    @property
    def aim(self) -> "Aim":
        return aim_of(self.objective)
