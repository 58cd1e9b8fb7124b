"""Which pipes are renewed together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Floats, Ints
from optim.model.layout import Layout
from optim.model.worksites import group_adjacent
from pipeplan.case.sections import works
from pipeplan.case.sections.network import NetworkSection
from pipeplan.errors import CaseError
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.names import name_key
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality import link_ends


@dataclass(frozen=True)
class Worksites:
    """`index` and `setup_share` are by pipe in service; `names` is by worksite.

    ends: by (pipe, 2), its nodes or -1; None where the case does not say which pipes touch.
    are_formed: if so, these only share out later set-ups. The plan draws its jobs anywhere.
    """

    index: Ints
    names: np.ndarray
    setup_share: Floats
    remarks: Remarks
    ends: Ints | None = None
    are_formed: bool = False

    def layout(self, settings: works.WorksitesSection, inventory: Inventory) -> Layout:
        if self.are_formed and self.ends is not None:
            return Layout.of_network(self.ends, settings.max_length, streets_of(inventory)[0])
        return Layout.of_worksites(self.index, self.ends, settings.phasing)


def form_worksites(
    settings: works.WorksitesSection, setup: float, links: NetworkSection, inventory: Inventory
) -> Worksites:
    """A pipe with no worksite is one on its own, under its id. Set-up is shared by length.

    `links` need only say which file holds the network, and how its links are named.
    """
    pipes, notes, ends = inventory.active, [], _ends(links, inventory)
    named = pipes.get("worksite", pd.Series("", pipes.index))
    asked = bool({"min_length", "max_length"} & settings.model_fields_set) or settings.formed
    are_formed = False
    if "worksite" in pipes and not settings.formed:
        notes += [
            tr(
                "The worksite column is used, not the lengths in [worksites]. Set "
                "worksites.formed = true to use those instead."
            )
        ] * asked
    elif (asked or setup or settings.min_job) and ends is not None:
        if settings.min_job > settings.max_length:
            raise CaseError(
                tr(
                    "worksites.min_job ({min_job:g}) is above worksites.max_length "
                    "({max_length:g}). Lower the first, or raise the second.",
                    min_job=settings.min_job,
                    max_length=settings.max_length,
                )
            )
        named, are_formed = _formed(settings, pipes, ends), True
        notes.append(
            tr(
                "Worksites are formed by the optimiser: each is a run of adjacent pipes, of up to "
                "{max_length:g} m.",
                max_length=settings.max_length,
            )
        )
    elif asked:
        raise CaseError(tr("[worksites] needs to know which pipes touch. Give them a network."))

    alone = named == ""
    label = named.mask(alone, pipes["id"])
    label = label.mask(alone & label.isin(named), "pipe " + pipes["id"])
    index, names = pd.factorize(label, sort=True)  # in English, so that the order is always one
    if are_formed:
        names = [tr("near {pipe}", pipe=name) for name in names]
    else:
        own = {*named, *pipes["id"]}
        names = [n if n in own else tr("pipe {id}", id=n.removeprefix("pipe ")) for n in names]
    length = pipes["length"].to_numpy()
    share = setup * length / np.bincount(index, length)[index]
    if alone.any() and setup:
        notes.append(
            tr_n(
                "{n:,} pipe has no worksite, so it pays a whole set-up.",
                "{n:,} pipes have no worksite, so each pays a whole set-up.",
                alone.sum(),
            )
        )
    return Worksites(
        index, np.array(names, dtype=object), share, Remarks.of(notes), ends, are_formed
    )


def streets_of(inventory: Inventory) -> tuple[Ints, tuple[str, ...]]:
    """Each pipe's street, however it is spelt, or -1; and the name of each street."""
    pipes = inventory.active
    written = pipes.get("street", pd.Series("", pipes.index)).astype(object).fillna("")
    keys = written.map({name: name_key(name) or None for name in written.unique()})
    street = pd.factorize(keys, sort=True)[0]
    return street, tuple(written[street >= 0].groupby(street[street >= 0]).min())


def _ends(network: NetworkSection, inventory: Inventory) -> Ints | None:
    """Each pipe's two nodes, or -1: from its own columns, or else from its link in the model."""
    pipes = inventory.active
    if {"from_node", "to_node"} <= set(pipes):
        nodes = pipes[["from_node", "to_node"]].to_numpy().ravel()
        return pd.factorize(np.where(nodes == "", None, nodes))[0].reshape(-1, 2)
    return link_ends(network, inventory) if network.file else None


def _formed(settings: works.WorksitesSection, pipes: pd.DataFrame, ends: Ints) -> pd.Series:
    """The id of the pipe that each worksite grew from. Neighbours laid at about the same time go
    together, whatever the order of the rows.
    """
    pipes = pipes.sort_values("id")
    ends = ends[pipes.index]
    laid = pipes["laid"].dt.year.to_numpy()
    seed = group_adjacent(
        ends, pipes["length"].to_numpy(), laid, settings.min_length, settings.max_length
    )
    return pipes["id"].iloc[seed].set_axis(pipes.index).sort_index()
