"""Each pipe's price, from a list of bands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats
from pipeplan.case.costs import Band
from pipeplan.errors import CaseError
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.names import NameMatch, match_names


def banded(
    inventory: Inventory, key: str, bands: Sequence[Band], among: Bools | bool = True
) -> Floats:
    """Each pipe `among` them must fall in a band, and in no two of equal rank that differ."""
    table = inventory.active_table
    price, rank = np.full(len(table), np.nan), np.full(len(table), -1)
    ranks = sorted({_rank(band) for band in bands})
    for number, band in sorted(enumerate(bands, start=1), key=lambda item: _rank(item[1])):
        covered, own = _covers(inventory, key, band) & among, ranks.index(_rank(band))
        if (clash := covered & (rank == own) & (price != band.price)).any():
            pipe = inventory.active["id"][clash].iloc[0]
            raise CaseError(
                f'{key}[{number}] and an earlier band both price pipe "{pipe}". Give one band for '
                "each up_to_diameter and where, or add one that names the columns of both."
            )
        taken = covered & (rank < 0)
        price[taken], rank[taken] = band.price, own
    if any(band.where or not band.up_to_diameter for band in bands) or not bands:
        remedy = f"End {key} with a band that has only a price."
        table.reject((rank < 0) & among, inventory.id_column, "has no price", remedy)
    else:
        remedy = f"End {key} with a band that has no up_to_diameter."
        table.reject((rank < 0) & among, inventory.columns.diameter, "has no price", remedy)
    return price


def idle_values(inventory: Inventory, key: str, bands: Sequence[Band]) -> list[str]:
    """A sentence for each `where` value that no pipe has, since it may be misspelt."""
    return [
        absent.sentence(key, column)
        for band in bands
        for column, values in band.where.items()
        for absent in _match(inventory, key, column, values).unmatched
    ]


def _rank(band: Band) -> tuple[int, float]:
    return -len(band.where), band.up_to_diameter or np.inf


def _covers(inventory: Inventory, key: str, band: Band) -> Bools:
    covered = np.ones(len(inventory.active), dtype=bool)
    if band.up_to_diameter:
        inventory.table.require({"pipes.columns.diameter": inventory.columns.diameter})
        covered &= inventory.active["diameter"].to_numpy() <= band.up_to_diameter
    for column, values in band.where.items():
        covered &= _match(inventory, key, column, values).rows
    return covered


def _match(inventory: Inventory, key: str, name: str, values: Sequence[str]) -> NameMatch:
    """In a text column under pipeplan's name for it, or any column under the file's."""
    pipes = inventory.active
    if name in pipes and pd.api.types.is_string_dtype(pipes[name]):
        return match_names(pipes[name], values, unique=name == "id")
    inventory.table.require({f"{key}.where": name})
    return match_names(inventory.active_table.text(name), values)
