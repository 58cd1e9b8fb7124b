"""Each pipe's price, from a list of bands."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats, Ints
from pipeplan.case.sections.costs import Band
from pipeplan.case.sections.lists import HeadedBand
from pipeplan.errors import CaseError
from pipeplan.language import either, tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.names import NameMatch, match_names
from pipeplan.reading.values.quantities import read_units
from pipeplan.reading.values.words import words

_MOST_KINDS = 200


def priced(
    inventory: Inventory, key: str, bands: Sequence[Band], among: Bools | bool = True
) -> tuple[Floats, list[str]]:
    """The price of each pipe `among` them, and the warnings that go with it."""
    alerts = idle_values(inventory, key, bands)
    if not (headed := [band for band in bands if isinstance(band, HeadedBand)]):
        return _banded(inventory, key, bands, among), alerts
    plain = [band for band in bands if not isinstance(band, HeadedBand)]
    headings = list(dict.fromkeys(band.heading for band in headed))
    prices = np.array(
        [
            _banded(inventory, key, [*plain, *(b for b in headed if b.heading == one)], among)
            for one in headings
        ]
    )
    column, chosen = _headings_of_pipes(inventory, key, headings, headed[0].by)
    if unknown := np.sum((chosen < 0) & among):
        quoted = either([tr('"{name}"', name=one) for one in headings])
        cause = (
            tr(
                '{key}: {count:,} pipe(s) have no "{column}" that says which price is theirs, '
                "{headings}, so they take the dearest.",
                key=key,
                count=unknown,
                column=column,
                headings=quoted,
            )
            if column
            else tr(
                "{key}: {count:,} pipe(s) have no column that says which price is theirs, "
                "{headings}, so they take the dearest.",
                key=key,
                count=unknown,
                headings=quoted,
            )
        )
        remedy = tr(
            "To change that, give each pipe its kind in a column of the inventory, in the words "
            "of those headings."
        )
        alerts.append(f"{cause} {remedy}")
    return np.where(chosen < 0, prices.max(axis=0), prices[chosen, np.arange(len(chosen))]), alerts


def _kind_words(text: str) -> set[str]:
    """What is left of "Price under road (€/m)" without its unit and its small words."""
    left = read_units(text, "money_per_length").unread
    return set(left) or {word for word in words(text)[-1:] if len(word) == 1}


def _headings_of_pipes(
    inventory: Inventory, key: str, headings: list[str], by: str | None
) -> tuple[str | None, Ints]:
    """The column that tells most pipes' heading, and each one's place in `headings`, or -1."""
    table, kinds = inventory.active_table, [_kind_words(one) for one in headings]

    def place(value: str) -> int:
        own = _kind_words(value)
        fits = [n for n, kind in enumerate(kinds) if own and kind and (own <= kind or kind <= own)]
        return kinds.index(own) if own and own in kinds else fits[0] if len(fits) == 1 else -1

    if by:
        table.require({f"{key}.by": by})
    columns = [by] if by else [c for c in table.cells if table.cells[c].nunique() <= _MOST_KINDS]
    found = {
        name: table.text(name).map({v: place(v) for v in table.text(name).unique()}).to_numpy(int)
        for name in columns
    }
    best = max(found, key=lambda name: np.sum(found[name] >= 0), default=None)
    if best is None or not (by or (found[best] >= 0).any()):
        return None, np.full(len(table), -1)
    return best, found[best]


def _banded(inventory: Inventory, key: str, bands: Sequence[Band], among: Bools | bool) -> Floats:
    """Each pipe `among` them must fall in a band, and in no two of equal rank that differ."""
    table = inventory.active_table
    price, rank = np.full(len(table), np.nan), np.full(len(table), -1)
    ranks = sorted({_rank(band) for band in bands})
    for number, band in sorted(enumerate(bands, start=1), key=lambda item: _rank(item[1])):
        covered, own = _covers(inventory, key, band) & among, ranks.index(_rank(band))
        if (clash := covered & (rank == own) & (price != band.price)).any():
            pipe = inventory.active["id"][clash].iloc[0]
            raise CaseError(
                tr(
                    '{key}[{number}] and an earlier band both price pipe "{pipe}". Give one band '
                    "for each up_to_diameter and where, or add one that names the columns of both.",
                    key=key,
                    number=number,
                    pipe=pipe,
                )
            )
        taken = covered & (rank < 0)
        price[taken], rank[taken] = band.price, own
    if any(band.where or not band.up_to_diameter for band in bands) or not bands:
        remedy = tr("End {key} with a band that has only a price.", key=key)
        table.reject((rank < 0) & among, inventory.id_column, tr("has no price"), remedy)
    else:
        remedy = tr("End {key} with a band that has no up_to_diameter.", key=key)
        table.reject((rank < 0) & among, inventory.columns.diameter, tr("has no price"), remedy)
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
