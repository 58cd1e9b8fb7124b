"""A model's demands through time."""

from dataclasses import dataclass

import numpy as np

from hydraulics.epanet.toolkit import Code, Toolkit, m3_per_hour
from hydraulics.network import Bools, Floats, Ints


@dataclass(frozen=True)
class Demands:
    """One entry for each demand category of each junction, in m³/h. Times are in seconds."""

    nodes: int
    node: Ints
    base: Floats
    pattern: Ints
    factors: list[list[float]]
    start: int
    step: int

    @classmethod
    def of(cls, toolkit: Toolkit) -> "Demands":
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
        """By node. A negative demand is an inflow: a well or a plant."""
        period = (second + self.start) // self.step
        factor = np.array([pattern[period % len(pattern)] for pattern in self.factors])
        return np.bincount(self.node, self.base * factor[self.pattern], self.nodes).astype(float)

    def ever_inflow(self) -> Bools:
        """By node: whether one of its demands is negative at some time."""
        extremes = np.array([(min(pattern), max(pattern)) for pattern in self.factors])
        negative = (self.base[:, None] * extremes[self.pattern]).min(axis=1) < 0
        return np.bincount(self.node, negative, self.nodes) > 0
