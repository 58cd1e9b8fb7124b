"""Tanks. EPANET tests for full and empty exactly, so levels and limits must be rounded alike."""

import numpy as np

from hydraulics.epanet.toolkit import Code, Toolkit, m3_per_hour, metres_per_length
from hydraulics.network import Floats

_MARGIN = 1e-6  # of the model's unit of length
_AT_A_LIMIT = 1 / 3600  # hours: EPANET rounds a tank's time to the second
_STEPS_IN_DOUBT = 3


class Tanks:
    """Arrays are by tank; levels are in the model's units. One with no room is left out."""

    def __init__(self, toolkit: Toolkit) -> None:
        self._toolkit, self._m3_per_hour = toolkit, m3_per_hour(toolkit)
        self.metres = metres_per_length(toolkit)
        nodes, value = toolkit.getcount(Code.EN_NODECOUNT), toolkit.getnodevalue
        self._nodes = [
            node
            for node in range(nodes - toolkit.getcount(Code.EN_TANKCOUNT) + 1, nodes + 1)
            if toolkit.getnodetype(node) == Code.EN_TANK
            and value(node, Code.EN_MAXLEVEL) - value(node, Code.EN_MINLEVEL) > 4 * _MARGIN
        ]
        self.node = np.array(self._nodes, dtype=np.int64) - 1
        self.initial = self._read(Code.EN_TANKLEVEL)
        self.lowest = self._read(Code.EN_MINLEVEL) + _MARGIN
        self.highest = self._read(Code.EN_MAXLEVEL) - _MARGIN
        self._bottom = self._read(Code.EN_ELEVATION)
        self.fill((self.lowest + self.highest) / 2)
        for node, lowest, highest in zip(self._nodes, self.lowest, self.highest, strict=True):
            toolkit.setnodevalue(node, Code.EN_MINLEVEL, lowest)
            toolkit.setnodevalue(node, Code.EN_MAXLEVEL, highest)
        self.fill(self.lowest)
        self._dead = self._read(Code.EN_TANKVOLUME)
        self.fill(self.highest)
        self.capacity = self.reserve()
        self.fill(self.initial)

    def __len__(self) -> int:
        return len(self._nodes)

    def fill(self, levels: Floats) -> None:
        """Set the levels now, and at each later start."""
        for node, level in zip(self._nodes, levels.clip(self.lowest, self.highest), strict=True):
            self._toolkit.setnodevalue(node, Code.EN_TANKLEVEL, level)

    def levels(self) -> Floats:
        level = self._read(Code.EN_HEAD) - self._bottom
        level = np.where(level < self.lowest + _MARGIN, self.lowest, level)
        return np.where(level > self.highest - _MARGIN, self.highest, level)

    def reserve(self) -> Floats:
        """m³ above the lowest level."""
        return ((self._read(Code.EN_TANKVOLUME) - self._dead) * self.metres**3).clip(0)

    def outflow(self) -> Floats:
        """m³/h in the last solution; negative while filling."""
        return -self._read(Code.EN_DEMAND) * self._m3_per_hour

    def round_to_limits(self) -> None:
        """Left a fraction of a second from empty, a tank would supply a whole further step."""
        if not self._nodes:
            return
        reserve, moved = self.reserve(), self.outflow() * _AT_A_LIMIT
        empty, full = (
            (moved > 0) & (reserve <= moved),
            (moved < 0) & (reserve - moved >= self.capacity),
        )
        for at in np.flatnonzero(empty | full).tolist():
            level = self.lowest[at] if empty[at] else self.highest[at]
            self._toolkit.setnodevalue(self._nodes[at], Code.EN_TANKLEVEL, level)

    def _read(self, code: int) -> Floats:
        return np.array([self._toolkit.getnodevalue(node, code) for node in self._nodes])


class Sloshing:
    """Beside another tank or a reservoir, EPANET's steps overshoot, and swing a tank to empty.

    So for some steps after its flow turns, a tank may lose only half of its reserve in each.
    """

    def __init__(self, tanks: Tanks) -> None:
        self._tanks, self._draining_for = tanks, np.zeros(len(tanks))

    def longest_step(self) -> float:
        """In seconds. Call it once after each solution."""
        outflow, reserve = self._tanks.outflow(), self._tanks.reserve()
        self._draining_for = np.where(outflow > 0, self._draining_for + 1, 0)
        in_doubt = (outflow > 0) & (self._draining_for <= _STEPS_IN_DOUBT)
        in_doubt &= reserve > self._tanks.capacity / 2 ** (_STEPS_IN_DOUBT + 1)
        return float(np.min(1800 * reserve[in_doubt] / outflow[in_doubt], initial=np.inf))
