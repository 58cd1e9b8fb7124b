"""Failures that have only an address, placed on a pipe of their street."""

import numpy as np
import pandas as pd

from pipeplan.reading.places.nearest import NearbyPipes
from pipeplan.reading.values.names import name_words
from survival.arrays import Ints

_DIRECTIONS = ("n", "s", "e", "w")
_LONGEST_NAME = 8  # words
_GOLDEN = (5**0.5 - 1) / 2


class StreetFinder:
    """Finds the pipes of the street that an address names."""

    def __init__(self, pipes: pd.DataFrame) -> None:
        """Each street's pipes are in the order of their ids, so that of the rows plays no part."""
        ranked = pipes.reset_index(drop=True).sort_values("id", kind="stable")
        own: dict[tuple[str, ...], list[Ints]] = {}
        shortened: dict[tuple[str, ...], list[Ints]] = {}
        for street, rows in sorted(ranked.groupby("street").groups.items()):
            name = tuple(name_words(str(street)))
            if not all(word.isdigit() for word in name):
                own.setdefault(name, []).append(rows.to_numpy())
            if len(name) > 2 and name[-1] in _DIRECTIONS:
                shortened.setdefault(name[:-1], []).append(rows.to_numpy())
        self._pipes = {name: np.concatenate(rows) for name, rows in (shortened | own).items()}

    def pipes_at(self, address: str) -> Ints | None:
        """Of the longest name in it, and of the first among equals."""
        words = name_words(address[:200])
        for size in range(min(len(words), _LONGEST_NAME), 0, -1):
            for start in range(len(words) - size + 1):
                if (pipes := self._pipes.get(tuple(words[start : start + size]))) is not None:
                    return pipes
        return None


def street_pipes(failures: pd.DataFrame, pipes: pd.DataFrame, known: Ints) -> tuple[Ints, Ints]:
    """For each failure with an `address`, a position in `pipes` or -1; and among how many.

    `known` is the pipe of each failure that has one already, or -1. Of the street's pipes, those
    that agree best with the failure share it by their chance of failing. With n earlier failures
    where its length and material lead one to expect m, that is m (1 + n) / (1 + m). Later
    failures are not used, or a backtest would be told its answer.
    """
    streets, candidates = StreetFinder(pipes), NearbyPipes(failures, pipes)
    addresses, dates = failures["address"].to_numpy(), failures["date"].to_numpy()
    found = {address: streets.pipes_at(address) for address in set(addresses[known < 0])}
    material = pd.factorize(pipes.get("material", pd.Series("", pipes.index)))[0]
    length = np.where(pipes["length"] > 0, pipes["length"], 1e-9)
    stock = np.bincount(material, length)
    past, by_material = np.zeros(len(pipes)), np.zeros(len(stock))
    chosen, among = np.full(len(known), -1), np.zeros(len(known), dtype=np.int64)
    picked: dict[tuple[str, np.datetime64, bytes], int] = {}
    order = failures.assign(known=known >= 0).sort_values(["date", "known", "address"]).index
    for row in order:
        if known[row] >= 0:
            past[known[row]] += 1
            by_material[material[known[row]]] += 1
        elif (own := found[addresses[row]]) is not None:
            absent, differs = candidates.faults(np.full(len(own), row), own)
            demerit = 10 * absent + differs
            own = own[demerit == demerit.min()]
            rate = (by_material + 1) / (stock + stock.sum() / (by_material.sum() + 1))
            expected = rate[material[own]] * length[own]
            chance = np.cumsum(expected * (1 + past[own]) / (1 + expected))
            # Steps of the golden ratio cover [0, 1) evenly, with nothing left to a seed.
            point = (0.5 + len(picked) * _GOLDEN) % 1 * chance[-1]
            event = addresses[row], dates[row], own.tobytes()  # logged twice, it counts once
            chosen[row] = picked.setdefault(event, own[np.searchsorted(chance, point)])
            among[row] = len(own)
    return chosen, among
