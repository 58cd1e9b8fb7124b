"""Clearing the closures that come nowhere near a limit, by looking only at their surroundings."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydraulics.detours import Detours
from hydraulics.network import Bools, Floats
from hydraulics.rerouting import SteadyState


class Gauges(NamedTuple):
    """Heads and flows to be watched, and the changes that each may take.

    response: (nodes, gauges), to one m³/h more at each node of the intact network.
    distrust: how many times more of a detour each may feel than that linear response says.
    """

    response: Floats
    distrust: Floats
    least: Floats
    most: Floats


class Bound(NamedTuple):
    """The most that any head, and each gauge, changes either way."""

    head: float
    gauges: Floats


class Margins:
    """No head may fall by over `fall` metres. Every change is taken `caution` times."""

    def __init__(
        self, state: SteadyState, two_way: Bools, gauges: Gauges, fall: float, caution: float
    ) -> None:
        self._state, self._gauges, self._caution = state, gauges, caution
        self._detours, self._most = Detours(state, two_way), fall / caution

    def bound(self, links: Sequence[int], dry: Bools) -> Bound | None:
        """None if shutting `links` may pass a limit."""
        state, response = self._state, self._gauges.response
        surplus: dict[int, float] = defaultdict(float)
        beside = []
        for link in links:
            start, end = state.ends[link].tolist()
            if state.conductance[link] > 0 and not (dry[start] and dry[end]):
                beside.append((link, start, end))
                for node, sign in ((start, 1), (end, -1)):
                    if not dry[node]:
                        surplus[node] += sign * float(state.flow[link])
        nodes, flows = list(surplus), list(surplus.values())
        if not nodes or state.is_held[nodes].any():
            return None
        rise = float(self._detours.rise[nodes].max()) * abs(sum(flows))
        moved = (sum(map(abs, flows)) + abs(sum(flows))) / 2
        spread = self._detours.spread(nodes, set(links), moved, self._most)
        if spread is None or spread > self._most or not np.isfinite(rise):
            return None
        # The intact network answers as the shut one does, if it is also given what the shut links
        # would carry under the new heads: at most their conductance times the spread.
        change = self._caution * (flows @ response[nodes])
        doubt = sum(state.conductance[k] * np.abs(response[a] - response[b]) for k, a, b in beside)
        doubt *= self._gauges.distrust * spread
        if ((change - doubt < self._gauges.least) | (change + doubt > self._gauges.most)).any():
            return None
        return Bound(self._caution * (spread + rise), np.abs(change) + doubt)
