"""The consumer table, and who goes without water when each pipe fails."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydraulics.losses import Losses
from hydraulics.network import Floats, Ints, Network
from pipeplan.case.sections.network import ConsumersSection as ConsumerTable
from pipeplan.errors import InputError
from pipeplan.language import either, tr
from pipeplan.reading.tables.table import Table
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.places import Places, find, read_section, unplaced

_MOST_KINDS = 100


@dataclass(frozen=True)
class Consumers:
    """By row. `place` is in the network and `pipe` in the inventory; either may be -1."""

    place: Ints
    pipe: Ints
    kind: Ints
    kinds: tuple[str, ...]
    count: Floats
    weight: Floats

    def node_weights(self, network: Network) -> Floats:
        """The greatest weight given at each node or on a link that ends there, or else 1."""
        nodes, placed = len(network.node_ids), self.place >= 0
        weights = np.full(network.places, np.nan)
        np.fmax.at(weights, self.place[placed], self.weight[placed])
        by_node = weights[:nodes].copy()
        np.fmax.at(by_node, network.ends.ravel(), weights[nodes:].repeat(2))
        return np.nan_to_num(by_node, nan=1)

    def deprived(self, places: Places, losses: Losses | None) -> pd.DataFrame:
        """By pipe and kind. A pipe outside the network gets the greater of its own and the mean."""
        table = {}
        for code, kind in enumerate(self.kinds):
            count = np.where(self.kind == code, self.count, 0)
            table[kind] = own = _total(self.pipe, count, len(places.pipes))
            if losses:
                by_segment = losses.deprived(_total(self.place, count, losses.network.places))
                found = by_segment[losses.link_segment[places.pipe_link]]
                default = np.maximum(own, found[places.matched].mean())
                table[kind] = np.where(places.matched, found, default)
        return pd.DataFrame(table, index=range(len(places.pipes)))


def _total(position: Ints, count: Floats, size: int) -> Floats:
    return np.bincount(position + 1, count, size + 1)[1:].astype(float)


def read_consumers(section: ConsumerTable, places: Places) -> tuple[Consumers | None, Remarks]:
    if section.file is None:
        return None, Remarks()
    columns = section.columns
    table, remarks = read_section(section, "network.consumers", columns.kind)
    if columns.node not in table:
        table.require({either(["network.consumers.columns.pipe", "columns.node"]): columns.pipe})
    blank = pd.Series("", index=table.cells.index)
    at, on = (table.text(name) if name in table else blank for name in (columns.node, columns.pipe))
    at_node, on_pipe = (at != "").to_numpy(), (on != "").to_numpy()
    table.reject(
        at_node == on_pipe, columns.kind, tr("needs one place"), tr("Give a node or a pipe.")
    )

    pipe, link = places.pipes.get_indexer(on), np.full(len(table), -1)
    link[pipe < 0] = find(places.links, on[pipe < 0])
    link = np.maximum(link, places.link_of_pipe(pipe))
    place = np.where(link >= 0, link + len(places.nodes), find(places.nodes, at))
    lost = (place < 0) & (pipe < 0)
    if lost.all():
        raise InputError(
            tr(
                "{file}: no row names a known node or pipe. Use the ids of the network or of the "
                "pipe file.",
                file=table.path.name,
            )
        )
    for column, rows in ((columns.node, lost & at_node), (columns.pipe, lost & on_pipe)):
        if rows.any():
            note = tr(
                "Some consumers in {file} could not be placed, and are not counted.",
                file=table.path.name,
            )
            remarks += Remarks.of([note], unplaced(table, rows, column))
    kind, kinds = _kinds(table, columns.kind)
    count, weight = _amounts(table, columns.count), _amounts(table, columns.weight)
    if (weight == 0).any():
        table.reject(weight == 0, columns.weight, tr("is 0"), tr("An ordinary consumer weighs 1."))
    return Consumers(place, pipe, kind, kinds, np.nan_to_num(count, nan=1), weight), remarks


def _kinds(table: Table, column: str) -> tuple[Ints, tuple[str, ...]]:
    table.reject(
        (table.text(column) == "").to_numpy(), column, tr("is empty"), tr("Name the kind.")
    )
    kind, kinds = pd.factorize(table.text(column), sort=True)
    if len(kinds) > _MOST_KINDS:
        raise InputError(
            tr(
                "{file}: {column} has {count:,} different values. Group the consumers into at "
                "most {most} kinds.",
                file=table.path.name,
                column=column,
                count=len(kinds),
                most=_MOST_KINDS,
            )
        )
    return kind, tuple(kinds)


def _amounts(table: Table, column: str) -> Floats:
    """NaN where not given."""
    if column not in table:
        return np.full(len(table), np.nan)
    numbers = table.numbers(column)
    table.reject(numbers < 0, column, tr("is negative"), tr("Correct it."))
    return numbers
