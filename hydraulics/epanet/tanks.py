"""Tanks in a snapshot, where even a nearly empty one would be an endless source."""

from collections.abc import Mapping
from dataclasses import dataclass

from hydraulics.epanet.toolkit import Code, Toolkit, m3_per_hour, m3_per_volume

_MARGIN = 1e-6


@dataclass(frozen=True)
class Tank:
    """Levels are in the model's units. `reserve` is in its units of flow, times hours."""

    node: int
    level: float
    lowest: float
    reserve: float

    def hours_left(self, toolkit: Toolkit) -> float:
        """At the outflow of the last solution."""
        outflow = -toolkit.getnodevalue(self.node, Code.EN_DEMAND)
        return self.reserve / outflow if outflow > 0 and self.reserve > 0 else float("inf")

    def empty(self, toolkit: Toolkit) -> None:
        toolkit.setnodevalue(self.node, Code.EN_TANKLEVEL, self.lowest)

    def refill(self, toolkit: Toolkit) -> None:
        toolkit.setnodevalue(self.node, Code.EN_TANKLEVEL, self.level)


def set_tanks(toolkit: Toolkit, levels: Mapping[int, float]) -> list[Tank]:
    """Give each tank its level. One with no room between its limits is left as it is."""
    tanks = []
    for node, level in levels.items():
        lowest = toolkit.getnodevalue(node, Code.EN_MINLEVEL) + _MARGIN
        highest = toolkit.getnodevalue(node, Code.EN_MAXLEVEL) - _MARGIN
        if lowest >= highest:
            continue
        # EPANET tests for full and empty exactly, so limits and levels must be rounded alike.
        toolkit.setnodevalue(node, Code.EN_TANKLEVEL, (lowest + highest) / 2)
        toolkit.setnodevalue(node, Code.EN_MINLEVEL, lowest)
        toolkit.setnodevalue(node, Code.EN_MAXLEVEL, highest)
        level = min(max(level, lowest), highest)
        reserve = _volume_at(toolkit, node, lowest)
        reserve = _volume_at(toolkit, node, level) - reserve
        tanks.append(
            Tank(node, level, lowest, reserve * m3_per_volume(toolkit) / m3_per_hour(toolkit))
        )
    return tanks


def _volume_at(toolkit: Toolkit, node: int, level: float) -> float:
    toolkit.setnodevalue(node, Code.EN_TANKLEVEL, level)
    return toolkit.getnodevalue(node, Code.EN_TANKVOLUME)
