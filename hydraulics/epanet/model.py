"""The nodes, links and demand of an EPANET model."""

import numpy as np

from hydraulics.epanet.controls import Controls
from hydraulics.epanet.demands import Demands
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.toolkit import Code, Toolkit, opened
from hydraulics.network import Bools, Ints, Network

_DAY = 86400


def read_network(inp: Inp, hour: float | None = None) -> tuple[Network, float]:
    """The network with its demand at `hour`, or else at the first day's peak; and that hour."""
    with opened(inp) as toolkit:
        nodes = range(1, toolkit.getcount(Code.EN_NODECOUNT) + 1)
        links = range(1, toolkit.getcount(Code.EN_LINKCOUNT) + 1)
        demands = Demands.of(toolkit)
        changes = np.unique(np.r_[0, np.arange(-demands.start % demands.step, _DAY, demands.step)])
        totals = np.array([demands.at(second).clip(0).sum() for second in changes])
        if hour is None:
            hour = float(changes[np.argmax(totals >= totals.max() * (1 - 1e-12))] / 3600)
        demand = demands.at(round(hour * 3600))
        kind = np.fromiter(map(toolkit.getlinktype, links), int)
        ends = np.fromiter(map(toolkit.getlinknodes, links), np.dtype((np.int64, 2)))
        can_open = Controls(toolkit, inp).can_open(len(links), in_response=False)
        network = Network(
            node_ids=tuple(map(inp.original, map(toolkit.getnodeid, nodes))),
            demand=demand.clip(0),
            mean_demand=float(totals @ np.diff(changes, append=_DAY) / _DAY),
            is_source=np.arange(len(nodes)) >= len(nodes) - toolkit.getcount(Code.EN_TANKCOUNT),
            link_ids=tuple(map(inp.original, map(toolkit.getlinkid, links))),
            ends=ends.astype(np.int64) - 1,
            is_open=_runs_uncontrolled(toolkit, kind, demands) | can_open,
            is_pipe=kind <= Code.EN_PIPE,
            inflow=(-demand).clip(0),
        )
    return network, hour


def _runs_uncontrolled(toolkit: Toolkit, kind: Ints, demands: Demands) -> Bools:
    """Links that start open. A pump with a pattern goes by that instead."""
    if not len(kind):
        return np.zeros(0, dtype=bool)
    runs = np.array(toolkit.getlinkvalues(Code.EN_INITSTATUS)) > 0
    for pump in np.flatnonzero(kind == Code.EN_PUMP).tolist():
        if pattern := int(toolkit.getlinkvalue(pump + 1, Code.EN_LINKPATTERN)):
            runs[pump] = max(demands.factors[pattern]) > 0
        elif not toolkit.getlinkvalue(pump + 1, Code.EN_INITSETTING):
            runs[pump] = False
    return runs
