"""What each pipe's closure keeps from consumers."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from hydraulics.isolation import isolate
from hydraulics.network import Floats, Network, NetworkError
from pipeplan.case import Case
from pipeplan.errors import InputError, suggest
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.table import read_table
from pipeplan.remarks import Remarks

_NO_NETWORK = (
    "No network: the cost of a failure leaves out unserved water, and there is no "
    "non-satisfaction index. Set network.file, or network.sources with node columns."
)


@dataclass(frozen=True)
class Criticality:
    """By pipe in service: the share of demand unserved while it is shut; None with no network."""

    unserved_share: Floats | None
    mean_demand: float
    """m³/h."""
    remarks: Remarks


def assess_criticality(case: Case, inventory: Inventory, progress: Progress) -> Criticality:
    settings = case.network
    if not (settings.file or settings.sources or settings.nodes or settings.daily_demand):
        return Criticality(None, 0.0, Remarks.of([_NO_NETWORK]))
    progress("Closing each pipe", None)
    path = settings.file or settings.nodes or inventory.table.path
    try:
        network = _from_file(case, path) if settings.file else _from_columns(case, inventory)
    except NetworkError as error:
        raise InputError(f"{path.name}: {error}.") from None
    isolation = isolate(network, network.demand / network.demand.sum())

    link = pd.Index(network.link_ids).get_indexer(inventory.active["id"])
    missing = link < 0
    if missing.all():
        raise InputError(f"{path.name}: no link has the id of a pipe. Use the same ids in both.")
    share = isolation.cut_off[link]
    share[missing] = default = share[~missing].mean()
    action = f"given the mean unserved share, {default:.3g}"
    issues = inventory.active_table.issues(
        missing, inventory.id_column, "not in the network", action
    )
    notes = []
    if unfed := network.demand[~isolation.is_fed].sum() / network.demand.sum():
        notes.append(f"{unfed:.1%} of demand is linked to no source; no closure counts against it.")
    return Criticality(share, network.mean_demand, Remarks.of(notes, issues, [path]))


def _from_file(case: Case, path: Path) -> Network:
    from hydraulics.epanet import read_network

    try:
        return read_network(path, None if case.network.hour == "peak" else case.network.hour)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check network.file.") from None


def _from_columns(case: Case, inventory: Inventory) -> Network:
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
    return Network(
        node_ids=tuple(nodes),
        demand=daily / 24,
        mean_demand=float(daily.sum() / 24),
        is_source=nodes.isin(settings.sources),
        link_ids=tuple(pipes["id"]),
        ends=ends.reshape(-1, 2),
        is_open=np.ones(len(pipes), dtype=bool),
    )
