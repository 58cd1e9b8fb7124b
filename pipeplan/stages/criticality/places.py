"""Finding pipes, valves and consumers in the network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydraulics.network import Bools, Ints, Network
from pipeplan.case.sections.network import ConsumersSection, Valves
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.tables.table import Table, read_table
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import DataIssue, Remarks


@dataclass(frozen=True)
class Places:
    """Ids, and the link of each pipe. Wherever a position is sought, -1 means none."""

    nodes: pd.Index
    links: pd.Index
    pipes: pd.Index
    pipe_link: Ints

    @classmethod
    def of_model(cls, network: Network) -> "Places":
        """The model's own pipes stand for an inventory."""
        links = _index(network.link_ids)
        pipes = np.flatnonzero(network.is_pipe if network.is_pipe is not None else links.notna())
        return cls(_index(network.node_ids), links, links[pipes], pipes)

    @classmethod
    def of_inventory(
        cls, settings: Settings, inventory: Inventory, network: Network | None
    ) -> "Places":
        nodes, links = map(_index, (network.node_ids, network.link_ids) if network else ((), ()))
        names = pipes = _index(inventory.active["id"])
        if settings.file and (column := settings.link_column):
            inventory.table.require({"network.link_column": column})
            mapped = _index(inventory.active_table.text(column))
            names = mapped.where(mapped != "", pipes)
        return cls(nodes, links, pipes, find(links, names))

    @cached_property
    def matched(self) -> Bools:
        return self.pipe_link >= 0

    def link_of_pipe(self, pipe: Ints) -> Ints:
        return np.where(pipe >= 0, self.pipe_link[pipe], -1)


def find(known: pd.Index, wanted: pd.Index | pd.Series) -> Ints:
    """Positions, or -1. An id matches as in any table, so a no-break space is a space."""
    return match_ids(pd.Series(known, dtype=object), pd.Series(wanted, dtype=object))


def _index(ids: object) -> pd.Index:
    return pd.Index(ids, dtype=object)


def read_section(
    section: Valves | ConsumersSection, key: str, id_column: str
) -> tuple[Table, Remarks]:
    """The rows that a table's section keeps. Its columns must exist if it names them."""
    assert section.file
    table = read_table(section.file, section)
    named = sorted(section.columns.model_fields_set)
    table.require({f"{key}.columns.{name}": getattr(section.columns, name) for name in named})
    table.require({f"{key}.columns": id_column})
    kept, issues = table.keeping(section.keep, key, id_column)
    if not len(kept):
        raise InputError(
            tr(
                "{file} holds no row. Fill it in, or leave out {key}.",
                file=table.path.name,
                key=key,
            )
        )
    return kept, table.remarks + Remarks.of(issues=issues)


def unplaced(table: Table, rows: Bools, column: str) -> list[DataIssue]:
    """An entry for each row that names nothing known."""
    return table.issues(
        rows, column, tr("{column} not in the network", column=column), tr("ignored")
    )
