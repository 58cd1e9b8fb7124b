"""Which pipes are renewed together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from optim.programme.worksites import group_adjacent
from pipeplan.case import works
from pipeplan.case.network import Network
from pipeplan.errors import CaseError
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import link_ends


@dataclass(frozen=True)
class Worksites:
    """`index` and `setup_share` are by pipe in service; `names` is by worksite.

    ends: by (pipe, 2), its nodes or -1; None where the case does not say which pipes touch.
    """

    index: Ints
    names: np.ndarray
    setup_share: Floats
    remarks: Remarks
    ends: Ints | None = None


def form_worksites(
    settings: works.Worksites, setup: float, links: Network, inventory: Inventory
) -> Worksites:
    """A pipe with no worksite is one on its own, under its id. Set-up is shared by length.

    `links` need only say which file holds the network, and how its links are named.
    """
    pipes, notes, ends = inventory.active, [], _ends(links, inventory)
    named = pipes.get("worksite", pd.Series("", pipes.index))
    asked = bool({"min_length", "max_length"} & settings.model_fields_set)
    if "worksite" in pipes:
        notes += ["The worksite column is used, not the lengths in [worksites]."] * asked
    elif (asked or setup) and ends is not None:
        named = _formed(settings, pipes, ends)
        notes.append(
            f"Adjacent pipes were formed into {named.nunique():,} worksites, of "
            f"{settings.min_length:g} to {settings.max_length:g} m where the network allows."
        )
    elif asked:
        raise CaseError("[worksites] needs to know which pipes touch. Give them a network.")

    alone = named == ""
    label = named.mask(alone, pipes["id"])
    label = label.mask(alone & label.isin(named), "pipe " + pipes["id"])
    index, names = pd.factorize(label, sort=True)
    length = pipes["length"].to_numpy()
    share = setup * length / np.bincount(index, length)[index]
    if alone.any() and setup:
        notes.append(f"{alone.sum():,} pipes have no worksite, so each pays a whole set-up.")
    return Worksites(index, np.asarray(names), share, Remarks.of(notes), ends)


def _ends(network: Network, inventory: Inventory) -> Ints | None:
    """Each pipe's two nodes, or -1: from its own columns, or else from its link in the model."""
    pipes = inventory.active
    if {"from_node", "to_node"} <= set(pipes):
        nodes = pipes[["from_node", "to_node"]].to_numpy().ravel()
        return pd.factorize(np.where(nodes == "", None, nodes))[0].reshape(-1, 2)
    return link_ends(network, inventory) if network.file else None


def _formed(settings: works.Worksites, pipes: pd.DataFrame, ends: Ints) -> pd.Series:
    """Neighbours laid at about the same time go together, whatever the order of the rows."""
    pipes = pipes.sort_values("id")
    ends = ends[pipes.index]
    laid = pipes["laid"].dt.year.to_numpy()
    seed = group_adjacent(
        ends, pipes["length"].to_numpy(), laid, settings.min_length, settings.max_length
    )
    return ("near " + pipes["id"].iloc[seed]).set_axis(pipes.index).sort_index()
