"""Pipes that the network lacks, or that nothing links to a source."""

import numpy as np
import pandas as pd

from hydraulics.network import Ints
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.errors import CaseError
from pipeplan.language import tr
from pipeplan.reading.checking.warnings import DataWarning
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.places.topology import groups
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.model import read_model
from pipeplan.stages.criticality.places import Places


def find_islands(settings: Settings, inventory: Inventory) -> tuple[list[DataWarning], Remarks]:
    """With nodes but no sources, an island is any part but the longest."""
    pipes, remarks = inventory.active, Remarks()
    if settings.file or settings.has_graph:
        model = read_model(settings, inventory)
        network, remarks = model.network, model.remarks
        part = groups(network.ends[network.is_open], len(network.node_ids))
        link = Places.of_inventory(settings, inventory, network).pipe_link
        if (link < 0).all():
            raise CaseError(tr("no link of the network has a pipe's id. Set network.link_column."))
        absent, parts = link < 0, part[network.ends[link]]
        apart = ~absent & ~np.isin(parts, part[network.supplies]).any(axis=1)
        problem, island = tr("on an island with no source"), parts[:, 0]
    elif {"from_node", "to_node"} <= set(pipes):
        names = pipes[["from_node", "to_node"]].to_numpy()
        codes, nodes = pd.factorize(names.ravel())
        absent, ends = (names == "").any(axis=1), codes.reshape(-1, 2)
        island = groups(ends[~absent], len(nodes))[ends[:, 0]]
        apart = ~absent & (island != np.bincount(island, pipes["length"] * ~absent).argmax())
        problem = tr("on an island apart from the main network")
    else:
        return [], remarks
    drawn = inventory.lines is not None and inventory.columns.from_node not in inventory.table
    advice = tr("join it, or raise pipes.tolerance") if drawn else tr("check its nodes")
    warnings = [
        DataWarning(absent, tr("not in the network"), tr("check its id or its nodes")),
        DataWarning(apart, problem, advice),
    ]
    return warnings, remarks + Remarks.of(_described(pipes[apart], island[apart]))


def _described(pipes: pd.DataFrame, island: Ints) -> list[str]:
    if pipes.empty:
        return []
    metres = pipes["length"].groupby(island).sum()
    example = pipes["id"][island == metres.idxmax()].iloc[0]
    return [
        tr(
            "The network has {count:,} island(s). The longest, {km:,.2f} km, holds pipe {id}.",
            count=len(metres),
            km=metres.max() / 1000,
            id=example,
        )
    ]
