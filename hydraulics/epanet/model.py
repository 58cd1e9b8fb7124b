"""The nodes, links and demand of an EPANET model."""

from dataclasses import dataclass

import numpy as np

from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import Code, Toolkit, m3_per_hour, opened
from hydraulics.network import Bools, Floats, Ints, Network

_DAY = 86400


def read_network(inp: Inp, hour: float | None = None) -> tuple[Network, float]:
    """The network with its demand at `hour`, or else at the first day's peak; and that hour."""
    with opened(inp) as toolkit:
        nodes = range(1, toolkit.getcount(Code.EN_NODECOUNT) + 1)
        links = range(1, toolkit.getcount(Code.EN_LINKCOUNT) + 1)
        demands = _Demands.of(toolkit)
        changes = np.unique(np.r_[0, np.arange(-demands.start % demands.step, _DAY, demands.step)])
        totals = np.array([demands.at(second).sum() for second in changes])
        if hour is None:
            hour = float(changes[np.argmax(totals >= totals.max() * (1 - 1e-12))] / 3600)
        kind = np.fromiter(map(toolkit.getlinktype, links), int)
        ends = np.fromiter(map(toolkit.getlinknodes, links), np.dtype((np.int64, 2)))
        network = Network(
            node_ids=tuple(map(inp.original, map(toolkit.getnodeid, nodes))),
            demand=demands.at(round(hour * 3600)),
            mean_demand=float(totals @ np.diff(changes, append=_DAY) / _DAY),
            is_source=np.arange(len(nodes)) >= len(nodes) - toolkit.getcount(Code.EN_TANKCOUNT),
            link_ids=tuple(map(inp.original, map(toolkit.getlinkid, links))),
            ends=ends.astype(np.int64) - 1,
            is_open=_can_carry(toolkit, kind),
            is_pipe=kind <= Code.EN_PIPE,
        )
    return network, hour


@dataclass(frozen=True)
class _Demands:
    """One entry for each demand category of each junction. Times are in seconds."""

    nodes: int
    node: Ints
    base: Floats
    pattern: Ints
    factors: list[list[float]]
    start: int
    step: int

    @classmethod
    def of(cls, toolkit: Toolkit) -> "_Demands":
        nodes = toolkit.getcount(Code.EN_NODECOUNT)
        junctions = range(1, nodes - toolkit.getcount(Code.EN_TANKCOUNT) + 1)
        rows = (
            (node - 1, toolkit.getbasedemand(node, at), toolkit.getdemandpattern(node, at))
            for node in junctions
            for at in range(1, toolkit.getnumdemands(node) + 1)
        )
        node, base, pattern = np.fromiter(rows, np.dtype((float, 3))).T
        factors = [
            [toolkit.getpatternvalue(one, at + 1) for at in range(toolkit.getpatternlen(one))]
            for one in range(1, toolkit.getcount(Code.EN_PATCOUNT) + 1)
        ]
        default = toolkit.getoption(Code.EN_DEMANDPATTERN)
        return cls(
            nodes=nodes,
            node=node.astype(np.int64),
            base=base * m3_per_hour(toolkit) * toolkit.getoption(Code.EN_DEMANDMULT),
            pattern=np.where(pattern > 0, pattern, default).astype(np.int64),
            factors=[pattern or [1.0] for pattern in ([], *factors)],
            start=toolkit.gettimeparam(Code.EN_PATTERNSTART),
            step=toolkit.gettimeparam(Code.EN_PATTERNSTEP),
        )

    def at(self, second: int) -> Floats:
        """m³/h by node. A negative demand is an inflow, not a consumer, and counts as 0."""
        period = (second + self.start) // self.step
        factor = np.array([pattern[period % len(pattern)] for pattern in self.factors])
        return np.bincount(self.node, self.base * factor[self.pattern], self.nodes).clip(0)


def _can_carry(toolkit: Toolkit, kind: Ints) -> Bools:
    """A closed link still counts if it is a pump or if a control can open it."""
    if not len(kind):
        return np.zeros(0, dtype=bool)
    can = (np.array(toolkit.getlinkvalues(Code.EN_INITSTATUS)) > 0) | (kind == Code.EN_PUMP)
    for link in np.flatnonzero(~can).tolist():
        can[link] = toolkit.getlinkvalue(link + 1, Code.EN_LINK_INCONTROL)
    return can
