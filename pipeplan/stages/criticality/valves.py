"""The isolation-valve table."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hydraulics.network import Bools, Network
from pipeplan.case.sections.network import Valves
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.places import Places, read_section, unplaced


class PlacedValves(NamedTuple):
    """`at` is by (link, end). `names` is by 2 × link + end, for the ends that have a valve."""

    at: Bools
    names: dict[int, str]


def read_valves(
    section: Valves, network: Network, places: Places
) -> tuple[PlacedValves | None, Remarks]:
    """None with no table."""
    if section.file is None:
        return None, Remarks()
    columns = section.columns
    table, remarks = read_section(section, "network.valves", columns.link)
    table.require({"network.valves.columns.node": columns.node})
    names, beside = table.text(columns.link), table.text(columns.node)
    link = places.links.get_indexer(names)
    link[link < 0] = places.link_of_pipe(places.pipes.get_indexer(names[link < 0]))
    if not (known := link >= 0).any():
        raise InputError(
            tr(
                "{file}: none of its links is in the network. Use the same ids in both.",
                file=table.path.name,
            )
        )

    at_end = network.ends[link] == places.nodes.get_indexer(beside)[:, None]
    unnamed = ~at_end.any(axis=1)
    at_end[unnamed] = np.column_stack([beside[unnamed] == word for word in ("start", "end")])
    remedy = tr('Give one of its two nodes, or "start" or "end".')
    table.reject(known & ~at_end.any(axis=1), columns.node, tr("is not an end of the link"), remedy)
    valves = np.zeros(network.ends.shape, dtype=bool)
    row, end = np.nonzero(at_end & known[:, None])
    valves[link[row], end] = True
    at = [
        tr("{link} at {node}", link=one, node=node) for one, node in zip(names, beside, strict=True)
    ]
    called = pd.Series(at, names.index, dtype=object)
    if columns.id in table:
        called = called.mask(table.text(columns.id) != "", table.text(columns.id))
    named = dict(zip((2 * link[row] + end).tolist(), called.iloc[row], strict=True))
    return PlacedValves(valves, named), remarks + Remarks.of(
        issues=unplaced(table, ~known, columns.link)
    )
