"""A network from the pipe table, for a utility with no hydraulic model."""

import numpy as np
import pandas as pd

from hydraulics.network import Network
from pipeplan.case import Case
from pipeplan.errors import suggest
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.table import read_table
from pipeplan.remarks import Remarks


def read_graph(case: Case, inventory: Inventory) -> tuple[Network, Remarks]:
    settings, columns = case.network, case.pipes.columns
    inventory.table.require(
        {"pipes.columns.from_node": columns.from_node, "pipes.columns.to_node": columns.to_node}
    )
    pipes = inventory.active
    pipes = pipes[(pipes["from_node"] != "") & (pipes["to_node"] != "")]
    ends, names = pd.factorize(pipes[["from_node", "to_node"]].to_numpy().ravel())
    nodes = pd.Index(names)
    for source in case.need(settings.sources or None, "network.sources", "the supplying nodes"):
        if source not in nodes:
            raise case.error(f'no pipe ends at the source "{source}". {suggest(source, nodes)}')

    if settings.nodes is None:
        total = case.need(settings.daily_demand, "network.daily_demand", "the m³ used in a day")
        daily = np.bincount(ends, pipes["length"].repeat(2)) * total / (2 * pipes["length"].sum())
    else:
        table = read_table(settings.nodes)
        table.require({"the header (id)": "id", "the header (demand)": "demand"})
        node, demand = nodes.get_indexer(table.text("id")), np.nan_to_num(table.numbers("demand"))
        table.reject(demand < 0, "demand", "is negative", "List inflows in network.sources.")
        table.reject((node < 0) & (demand > 0), "id", "is the end of no pipe", "Correct it.")
        daily = np.bincount(node[node >= 0], demand[node >= 0], len(nodes))
    network = Network(
        node_ids=tuple(nodes),
        demand=daily / 24,
        mean_demand=float(daily.sum() / 24),
        is_source=nodes.isin(settings.sources),
        link_ids=tuple(pipes["id"]),
        ends=ends.reshape(-1, 2),
        is_open=np.ones(len(pipes), dtype=bool),
    )
    return network, Remarks.of(inputs=[settings.nodes] if settings.nodes else [])
