"""What each pipe's closure keeps from consumers."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from hydraulics.isolation import isolate
from hydraulics.network import Floats, Network, NetworkError
from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.executor import Executor
from pipeplan.progress import Progress
from pipeplan.reading.graph import read_graph
from pipeplan.reading.inventory import Inventory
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


def assess_criticality(
    case: Case, inventory: Inventory, progress: Progress, executor: Executor
) -> Criticality:
    settings = case.network
    if not (settings.file or settings.has_graph):
        return Criticality(None, 0.0, Remarks.of([_NO_NETWORK]))
    progress("Closing each pipe", None)
    path = settings.file or settings.nodes or inventory.table.path
    try:
        if settings.file:
            network, remarks = _from_file(case, path), Remarks.of(inputs=[path])
        else:
            network, remarks = read_graph(case, inventory)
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
    return Criticality(share, network.mean_demand, remarks + Remarks.of(notes, issues))


def _from_file(case: Case, path: Path) -> Network:
    from hydraulics.epanet import read_network

    try:
        return read_network(path, None if case.network.hour == "peak" else case.network.hour)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check network.file.") from None
