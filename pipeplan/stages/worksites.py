"""Which pipes are renewed together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from optim.programme.worksites import group_adjacent
from pipeplan.case import Case
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import link_ends


@dataclass(frozen=True)
class Worksites:
    """`index` and `setup_share` are by pipe in service; `names` is by worksite."""

    index: Ints
    names: np.ndarray
    setup_share: Floats
    remarks: Remarks


def form_worksites(case: Case, inventory: Inventory) -> Worksites:
    """A pipe with no worksite is one on its own, under its id. Set-up is shared by length."""
    pipes, notes = inventory.active, []
    named = pipes.get("worksite", pd.Series("", pipes.index))
    asked = bool({"min_length", "max_length"} & case.worksites.model_fields_set)
    if "worksite" in pipes:
        notes += ["The worksite column is used, not the lengths in [worksites]."] * asked
    elif (asked or case.costs.worksite) and (ends := _ends(case, inventory)) is not None:
        named, limits = _formed(case, pipes, ends), case.worksites
        notes.append(
            f"Adjacent pipes were formed into {named.nunique():,} worksites, of "
            f"{limits.min_length:g} to {limits.max_length:g} m where the network allows."
        )
    elif asked:
        raise case.error("[worksites] needs to know which pipes touch. Give them a network.")

    alone = named == ""
    label = named.mask(alone, pipes["id"])
    label = label.mask(alone & label.isin(named), "pipe " + pipes["id"])
    index, names = pd.factorize(label, sort=True)
    length = pipes["length"].to_numpy()
    share = case.costs.worksite * length / np.bincount(index, length)[index]
    if alone.any() and case.costs.worksite:
        notes.append(f"{alone.sum():,} pipes have no worksite, so each pays a whole set-up.")
    return Worksites(index, np.asarray(names), share, Remarks.of(notes))


def _ends(case: Case, inventory: Inventory) -> Ints | None:
    """Each pipe's two nodes, or -1: from its own columns, or else from its link in the model."""
    pipes = inventory.active
    if {"from_node", "to_node"} <= set(pipes):
        nodes = pipes[["from_node", "to_node"]].to_numpy().ravel()
        return pd.factorize(np.where(nodes == "", None, nodes))[0].reshape(-1, 2)
    return link_ends(case.network, inventory) if case.network.file else None


def _formed(case: Case, pipes: pd.DataFrame, ends: Ints) -> pd.Series:
    """Neighbours laid at about the same time go together, whatever the order of the rows."""
    pipes = pipes.sort_values("id")
    ends = ends[pipes.index]
    limits, laid = case.worksites, pipes["laid"].dt.year.to_numpy()
    seed = group_adjacent(
        ends, pipes["length"].to_numpy(), laid, limits.min_length, limits.max_length
    )
    return ("near " + pipes["id"].iloc[seed]).set_axis(pipes.index).sort_index()
