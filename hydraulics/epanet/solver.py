"""Pressure-driven demand in a snapshot, with some links shut."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np

from hydraulics.epanet.snapshot import PRESSURE_EXPONENT, Snapshot
from hydraulics.epanet.tanks import set_tanks
from hydraulics.epanet.toolkit import Code, Toolkit, m3_per_hour, solves
from hydraulics.network import Bools, Floats

_CAUTIOUS = {Code.EN_DAMPLIMIT: 0.1, Code.EN_CHECKFREQ: 10, Code.EN_MAXCHECK: 100}
_LOOSE = {Code.EN_ACCURACY: 1e-3}
_FLOW_TOLERANCE = 0.05  # m³/h at a node; five times EPANET's own


@dataclass(frozen=True)
class Solution:
    """`served` is the fraction of its demand that each node gets, or would get if it had any."""

    served: Floats
    tank_hours: Floats
    """How long each tank would last; 0 for one taken as empty."""


class Solver:
    """Every solution starts afresh and undoes its changes, so none depends on an earlier one."""

    def __init__(self, toolkit: Toolkit, snapshot: Snapshot, demand: Floats) -> None:
        self._toolkit, self._conditions = toolkit, snapshot.conditions
        snapshot.restore(toolkit)
        self._junctions = len(demand) - toolkit.getcount(Code.EN_TANKCOUNT)
        self._demand, self._m3_per_hour = demand, m3_per_hour(toolkit)
        self._tanks = set_tanks(toolkit, snapshot.levels)
        self._controls = _level_controls(toolkit)
        toolkit.openH()
        self._converges(())
        self._inflows = _inflows(toolkit)
        # A pressure control could act on the false pressures of a demand that cannot be met.
        switches = any(c[3] <= self._junctions for on in self._controls.values() for _, c in on)
        nothing_dry = np.zeros(len(demand), dtype=bool)
        self._is_ample = not switches and self._in_full((), nothing_dry) is not None

    def solve(self, links: Sequence[int], dry: Bools) -> Solution | None:
        """None if EPANET does not converge. `links` count from 0; `dry` marks nodes cut off."""
        toolkit, shut = self._toolkit, [link + 1 for link in links]
        with ExitStack() as undo:
            for link in shut:
                self._keep_shut(link, undo)
            for node, category, base in self._inflows:
                if dry[node - 1]:  # with nowhere to go, it would force its way through
                    toolkit.setbasedemand(node, category, 0.0)
                    undo.callback(toolkit.setbasedemand, node, category, base)
            emptied = np.zeros(len(self._tanks), dtype=bool)
            while (served := self._settle(shut, dry)) is not None:
                hours = np.array([tank.hours_left(toolkit) for tank in self._tanks])
                failing = (hours < self._conditions.tank_hours) & ~emptied
                if not failing.any():
                    return Solution(served, np.where(emptied, 0, hours))
                emptied |= failing
                for at in np.flatnonzero(failing):
                    self._tanks[at].empty(toolkit)
                    undo.callback(self._tanks[at].refill, toolkit)
        return None

    def _keep_shut(self, link: int, undo: ExitStack) -> None:
        """Remove whatever would refuse the closure or reverse it."""
        toolkit = self._toolkit
        for index, control in self._controls.get(link, ()):
            _suspend(toolkit, index)
            undo.callback(toolkit.setcontrol, index, *control)
        kind = toolkit.getlinktype(link)
        if kind == Code.EN_CVPIPE:
            self._retype(link, Code.EN_PIPE)
            undo.callback(self._retype, link, Code.EN_CVPIPE)
        elif kind == Code.EN_PUMP:
            pattern = toolkit.getlinkvalue(link, Code.EN_LINKPATTERN)
            toolkit.setlinkvalue(link, Code.EN_LINKPATTERN, 0)
            undo.callback(toolkit.setlinkvalue, link, Code.EN_LINKPATTERN, pattern)

    def _retype(self, link: int, kind: int) -> None:
        self._toolkit.closeH()
        self._toolkit.setlinktype(link, kind, Code.EN_UNCONDITIONAL)
        self._toolkit.openH()

    def _settle(self, shut: Sequence[int], dry: Bools) -> Floats | None:
        """Try the model's own settings, then damped steps, then EPANET's usual accuracy."""
        toolkit = self._toolkit
        if self._is_ample and (served := self._in_full(shut, dry)) is not None:
            return served
        for options in ({}, _CAUTIOUS, _LOOSE):
            with ExitStack() as undo:
                for option, value in options.items():
                    undo.callback(toolkit.setoption, option, toolkit.getoption(option))
                    toolkit.setoption(option, value)
                if self._converges(shut) and (served := self._served(dry)) is not None:
                    return served
        return None

    def _in_full(self, shut: Sequence[int], dry: Bools) -> Floats | None:
        """Fixed demands solve in fewer steps, and to the same answer if no node is left short."""
        toolkit, asking = self._toolkit, self._demand > 0
        if (dry & asking).any():
            return None
        toolkit.setdemandmodel(Code.EN_DDA, 0, 0, PRESSURE_EXPONENT)
        converged = self._converges(shut)
        self._conditions.impose(toolkit)
        served = np.where(dry, 0, self._by_pressure())
        return served if converged and (served[asking] == 1).all() else None

    def _converges(self, shut: Sequence[int]) -> bool:
        self._toolkit.initH(Code.EN_INITFLOW)
        for link in shut:
            self._toolkit.setlinkvalue(link, Code.EN_STATUS, 0)
        return solves(self._toolkit)

    def _served(self, dry: Bools) -> Floats | None:
        """None if flows and pressures disagree: a pump's warning can hide EPANET's word on that."""
        served = self._by_pressure()
        if (short := (self._demand > 0) & ~dry & (served != 1)).any():
            flow = self._values(Code.EN_DEMANDFLOW)[short] * self._m3_per_hour
            if not np.abs(flow - served[short] * self._demand[short]).max() < _FLOW_TOLERANCE:
                return None
            served[short] = (flow / self._demand[short]).clip(0, 1)
        served[dry] = 0  # closed links leak, so the graph has the last word
        return served if np.isfinite(served).all() else None

    def _by_pressure(self) -> Floats:
        low, high = self._conditions.minimum_pressure, self._conditions.required_pressure
        served = ((self._values(Code.EN_PRESSURE) - low) / (high - low)).clip(0, 1)
        served **= PRESSURE_EXPONENT
        served[self._junctions :] = 1
        return served

    def _values(self, code: int) -> Floats:
        return np.fromiter(self._toolkit.getnodevalues(code), float, len(self._demand))


def _level_controls(toolkit: Toolkit) -> dict[int, list[tuple[int, list[float]]]]:
    """By link, the controls on a level or a pressure. Timed ones have acted, and are dropped."""
    controls = defaultdict(list)
    for index in range(1, toolkit.getcount(Code.EN_CONTROLCOUNT) + 1):
        control = toolkit.getcontrol(index)
        if control[0] in (Code.EN_LOWLEVEL, Code.EN_HILEVEL) and toolkit.getcontrolenabled(index):
            toolkit.setcontrol(index, *control)  # rounded now as it will be when put back
            controls[control[1]].append((index, control))
        else:
            _suspend(toolkit, index)
    return controls


def _suspend(toolkit: Toolkit, control: int) -> None:
    """Detach it from its link: a pressure control that is merely disabled still acts."""
    toolkit.setcontrol(control, Code.EN_TIMER, 0, 0.0, 0, 0.0)


def _inflows(toolkit: Toolkit) -> list[tuple[int, int, float]]:
    """(node, category, base demand) wherever the last solution had a negative demand."""
    nodes = np.flatnonzero(np.array(toolkit.getnodevalues(Code.EN_FULLDEMAND)) < 0) + 1
    inflows = [
        (node, category, toolkit.getbasedemand(node, category))
        for node in nodes.tolist()
        for category in range(1, toolkit.getnumdemands(node) + 1)
    ]
    for inflow in inflows:
        toolkit.setbasedemand(*inflow)  # rounded now as it will be when put back
    return inflows
