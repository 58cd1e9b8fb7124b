"""Runs of pipe, named as crews name them: the street, from one cross street to another."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from optim.arrays import Ints
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory

_NEXT_CORNER = 6  # pipes, at most, from the end of a run to the cross street that names it
_SECOND_STREET = 0.25  # of a run's length, for another street to be named with the first


def run_names(inventory: Inventory, ends: Ints | None, group: Ints) -> np.ndarray:
    """A different name for each group 0, 1, ... `group` is by pipe in service, and -1 for none.

    `ends` is each pipe's two nodes, or -1. Runs that would share a name are told apart by a pipe.
    """
    streets = RunNamer(inventory.active, ends)
    runs = members(group)
    names = [streets.name(pipes) for pipes in runs]
    return np.array(told_apart(names, [streets.longest(pipes) for pipes in runs]), dtype=object)


def members(group: Ints) -> list[list[int]]:
    """The pipes of each group."""
    runs: list[list[int]] = [[] for _ in range(group.max(initial=-1) + 1)]
    for pipe in np.flatnonzero(group >= 0).tolist():
        runs[group[pipe]].append(pipe)
    return runs


def told_apart(names: list[str], pipes: list[str]) -> list[str]:
    """Each name that is empty or repeated gains the id of one of its pipes."""
    times = Counter(names)
    return [
        tr("near {pipe}", pipe=pipe)
        if not name
        else tr("{name} (pipe {pipe})", name=name, pipe=pipe)
        if times[name] > 1
        else name
        for name, pipe in zip(names, pipes, strict=True)
    ]


@dataclass(frozen=True)
class RunNamer:
    """No name depends on the order of the rows."""

    pipes: pd.DataFrame
    ends: Ints | None

    def longest(self, run: list[int]) -> str:
        """The id of the run's longest pipe."""
        return min((-self._length[pipe], self._text["id"][pipe]) for pipe in run)[1]

    def name(self, run: list[int]) -> str:
        """Empty where no pipe of the run has a street."""
        street, metres = self._text["street"], defaultdict[str, float](float)
        for pipe in run:
            if street[pipe]:
                metres[street[pipe]] += self._length[pipe]
        if not metres:
            return ""
        main, *others = sorted(metres, key=lambda name: (-round(metres[name], 3), name))
        if others and metres[others[0]] >= _SECOND_STREET * sum(metres.values()):
            return tr("{street} and {other}", street=main, other=others[0])
        along = [pipe for pipe in run if street[pipe] == main]
        match self._stated(along) or self._crossing(along, main):
            case [(start, 0), (end, 0)]:
                return tr("{street}, from {start} to {end}", street=main, start=start, end=end)
            case [(start, _), (end, _)]:
                return tr("{street}, between {start} and {end}", street=main, start=start, end=end)
            case [(corner, 0)]:
                return tr("{street}, at {corner}", street=main, corner=corner)
            case [(corner, _)]:
                return tr("{street}, near {corner}", street=main, corner=corner)
        return main

    def _stated(self, along: list[int]) -> list[tuple[str, int]]:
        """From the pipes' own cross streets. Those that end only one block end the run."""
        pairs = {(self._text["from_street"][p], self._text["to_street"][p]) for p in along}
        blocks = {frozenset(pair) for pair in pairs}
        times = Counter(name for block in blocks for name in block if name)
        corners = sorted(name for name, count in times.items() if count == 1)
        street = self._text["street"][along[0]]
        whole = sum(len(self._blocks[street, *pair]) for pair in pairs) == len(along)
        return [(name, int(not whole)) for name in corners if name != street][:2]

    def _crossing(self, along: list[int], street: str) -> list[tuple[str, int]]:
        """The cross street at or beyond each end of the run, and how many pipes away it is."""
        if self.ends is None:
            return []
        times = Counter(node for pipe in along for node in self._nodes[pipe] if node >= 0)
        tips = [node for node, count in times.items() if count == 1]
        corners: dict[str, int] = {}
        for name, away in sorted(filter(None, (self._corner(n, street, along) for n in tips))):
            corners.setdefault(name, away)
        return sorted(sorted(corners.items(), key=lambda corner: corner[1])[:2])

    def _corner(self, tip: int, street: str, along: Iterable[int]) -> tuple[str, int] | None:
        names, seen, nodes = self._text["street"], set(along), {tip}
        for away in range(_NEXT_CORNER + 1):
            met = {pipe for node in nodes for pipe in self._meeting[node]} - seen
            if crossing := {names[pipe] for pipe in met} - {street, ""}:
                return min(crossing), away
            seen |= met
            nodes = {node for pipe in met for node in self._nodes[pipe] if node >= 0}
        return None

    @cached_property
    def _text(self) -> dict[str, list[str]]:
        table = self.pipes.reindex(columns=["id", "street", "from_street", "to_street"])
        return {
            str(name): cells.astype(object).fillna("").tolist() for name, cells in table.items()
        }

    @cached_property
    def _length(self) -> list[float]:
        return self.pipes["length"].tolist()

    @cached_property
    def _nodes(self) -> list[list[int]]:
        return [] if self.ends is None else list(self.ends.tolist())

    @cached_property
    def _meeting(self) -> dict[int, list[int]]:
        """The pipes at each node."""
        pipes = defaultdict(list)
        for pipe, nodes in enumerate(self._nodes):
            for node in nodes:
                pipes[node].append(pipe)
        return pipes

    @cached_property
    def _blocks(self) -> dict[tuple[str, str, str], list[int]]:
        """The pipes of each street between each two stated cross streets."""
        pipes, text = defaultdict(list), self._text
        blocks = zip(text["street"], text["from_street"], text["to_street"], strict=True)
        for pipe, block in enumerate(blocks):
            pipes[block].append(pipe)
        return pipes
