"""What a model needs added before any closure of it has a solution.

An inflow that is shut in would force its way through closed links, at absurd pressures. An island
with no reservoir has no head at all, and makes the whole system singular. Each gets a check valve
to a reservoir far above the network: water leaves by it only when it has nowhere else to go.
"""

import numpy as np

from hydraulics.epanet.toolkit import Code, Toolkit, metres_per_length, millimetres_per_diameter
from hydraulics.graph import parts
from hydraulics.network import Bools, Network

_ABOVE = 500  # metres over the highest node
_LEAST_DIAMETER = 1.0  # mm: thinner placeholders carry nothing either, and are singular
_OUTLET = "~outlet~"


def add_outlets(toolkit: Toolkit, network: Network, inflow: Bools) -> Bools:
    """The new node and links come after the model's own. Returns the links that nothing feeds."""
    least = _LEAST_DIAMETER / millimetres_per_diameter(toolkit)
    diameter = np.array(toolkit.getlinkvalues(Code.EN_DIAMETER))
    for link in np.flatnonzero((diameter > 0) & (diameter < least)).tolist():
        toolkit.setlinkvalue(link + 1, Code.EN_DIAMETER, least)

    supplies = network.is_source | inflow
    joined, part = parts(network, np.ones_like(network.is_open)), parts(network, network.is_open)
    islands, first = np.unique(joined, return_index=True)
    if len(nodes := np.r_[np.flatnonzero(inflow), first[~np.isin(islands, joined[supplies])]]):
        heights = np.add(*map(toolkit.getnodevalues, (Code.EN_ELEVATION, Code.EN_TANKLEVEL)))
        metre = 1 / metres_per_length(toolkit)
        outlet = toolkit.addnode(_OUTLET, Code.EN_RESERVOIR)
        toolkit.setnodevalue(outlet, Code.EN_TANKLEVEL, heights.max() + _ABOVE * metre)
        for node in nodes.tolist():
            start = toolkit.getnodeid(node + 1)
            link = toolkit.addlink(f"{_OUTLET}{node}", Code.EN_CVPIPE, start, _OUTLET)
            toolkit.setlinkvalue(link, Code.EN_DIAMETER, 300 / millimetres_per_diameter(toolkit))
            toolkit.setlinkvalue(link, Code.EN_LENGTH, 100 * metre)
    return np.asarray(~np.isin(part[network.ends], part[supplies]).any(axis=1))
