"""The isolation-valve table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hydraulics.network import Bools, Network
from pipeplan.case.sections.network import Valves
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.places import Places, find, read_section, unplaced
from pipeplan.stages.criticality.valve_states import read_states


class PlacedValves(NamedTuple):
    """`at` is by (link, end). `names` is by 2 × link + end, for the ends that have a valve.

    `at` leaves out the valves that cannot be closed. `shut` marks those that stand closed.
    """

    at: Bools
    names: dict[int, str]
    shut: Bools

    def turned(self, links: Bools) -> "PlacedValves":
        """For a network in which these links have their two ends swapped."""
        at, shut = (np.where(links[:, None], own[:, ::-1], own) for own in (self.at, self.shut))
        names = {place ^ int(links[place // 2]): name for place, name in self.names.items()}
        return PlacedValves(at, names, shut)


def read_valves(section: Valves, network: Network, places: Places) -> tuple[PlacedValves, Remarks]:
    columns = section.columns
    table, remarks = read_section(section, "network.valves", columns.link)
    table.require({"network.valves.columns.node": columns.node})
    names, beside = table.text(columns.link), table.text(columns.node)
    link = places.links.get_indexer(names)
    link[link < 0] = places.link_of_pipe(places.pipes.get_indexer(names[link < 0]))
    link[link < 0] = find(places.links, names[link < 0])
    if not (known := link >= 0).any():
        raise InputError(
            tr(
                "{file}: none of its links is in the network. Use the same ids in both.",
                file=table.path.name,
            )
        )

    at_end = network.ends[link] == find(places.nodes, beside)[:, None]
    unnamed = ~at_end.any(axis=1)
    at_end[unnamed] = np.column_stack([beside[unnamed] == word for word in ("start", "end")])
    remedy = tr('Give one of its two nodes, or "start" or "end".')
    table.reject(known & ~at_end.any(axis=1), columns.node, tr("is not an end of the link"), remedy)
    states = read_states(table, columns)
    valves, shut = np.zeros((2, *network.ends.shape), dtype=bool)
    row, end = np.nonzero(at_end & (known & states.shut)[:, None])
    shut[link[row], end] = True
    row, end = np.nonzero(at_end & (known & (states.shut | ~states.stuck))[:, None])
    valves[link[row], end] = True
    at = [
        tr("{link} at {node}", link=one, node=node) for one, node in zip(names, beside, strict=True)
    ]
    called = pd.Series(at, names.index, dtype=object)
    if columns.id in table:
        called = called.mask(table.text(columns.id) != "", table.text(columns.id))
    named = dict(zip((2 * link[row] + end).tolist(), called.iloc[row], strict=True))
    return PlacedValves(valves, named, shut), remarks + states.remarks + Remarks.of(
        issues=unplaced(table, ~known, columns.link)
    )
