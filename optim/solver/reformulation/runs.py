"""The connected runs of pipe that a job may be. Each is a row of a sparse matrix over the pipes."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.model.layout import Layout

STUB = 30.0
"""In metres: a dead-end pipe up to this long is a stub."""
_MOST_SHAPES = 20_000  # runs of any shape, in all
_ALWAYS_LISTED = 63  # an area with no more runs than this has them all, whatever the total
_MOST_ALONG_LINES = 1_000_000  # pipes, summed over the runs; or else ten times the network's


@dataclass(frozen=True)
class Cover:
    """The jobs that the search drew on, in the `areas` that hold too many runs to list them all.

    They are the runs of any shape with up to `any_shape` pipes, and those along a line, each alone
    or with its useful stubs, with up to `along_line` pipes (None: any number).
    """

    areas: Ints
    any_shape: int
    along_line: int | None

    def __and__(self, other: "Cover | None") -> "Cover":
        if other is None:
            return self
        along = min(filter(None, [self.along_line, other.along_line]), default=None)
        shape = min(self.any_shape, other.any_shape)
        return Cover(np.union1d(self.areas, other.areas), shape, along)


@dataclass(frozen=True)
class Runs:
    """The runs for one action. By pipe:

    possible: the action may be given to it in some year.
    useful: that could add to a plan. Any other pipe serves only to join or lengthen a run.
    counted: the metres that count towards the `shortest` run.
    """

    layout: Layout
    length: Floats
    possible: Bools
    useful: Bools
    shortest: float
    counted: Floats

    def listed(self, given: sparse.csr_array) -> tuple[sparse.csr_array, Cover | None]:
        """All that a best plan might need, or else as many as the cover says, and those `given`."""
        shapes, areas, any_shape = self._of_any_shape()
        if not len(areas):
            return shapes, None
        lines, along_line = self._along_lines(self.possible & np.isin(self.layout.area, areas))
        runs = sparse.vstack([shapes, lines, self._fitting(given)], format="csr")
        missed = self.useful & (np.bincount(runs.indices, minlength=len(self.length)) == 0)
        runs = sparse.vstack([runs, self._fitting(self._lengthened(missed))], format="csr")
        distinct = np.unique(fingerprints(runs), return_index=True)[1]
        return runs[np.sort(distinct)], Cover(areas, any_shape, along_line)

    def are_needed(self, runs: sparse.csr_array) -> Bools:
        """False for a run that is too short, or would do as well without one of its end pipes."""
        metres, nodes = runs @ self.counted, self.layout.nodes
        idle = runs[:, ~self.useful].tocoo()
        run, pipe = idle.row, np.flatnonzero(~self.useful)[idle.col]
        spare = metres[run] - self.counted[pipe] >= self.shortest
        run, (start, end) = run[spare], nodes[pipe[spare]].T
        needed = (metres >= self.shortest) & (runs @ self.useful > 0)
        if len(run):
            degree = runs @ self.layout.incidence
            needed[run[(degree[run, start] == 1) | (degree[run, end] == 1) | (start == end)]] = (
                False
            )
        return needed

    def _fitting(self, runs: sparse.csr_array) -> sparse.csr_array:
        return runs[(runs @ self.counted >= self.shortest) & (runs @ self.length <= self._longest)]

    @property
    def _longest(self) -> float:
        return (self.layout.longest or np.inf) * (1 + 1e-12)

    @cached_property
    def _touching(self) -> sparse.csr_array:
        ends = sparse.diags_array(self.possible * 1.0) @ self.layout.incidence
        return (ends @ ends.T).tocsr()

    def _of_any_shape(self) -> tuple[sparse.csr_array, Ints, int]:
        """Grown a pipe at a time. Also the areas given up, and the size complete in all of them."""
        area, keys = self.layout.area, _keys(len(self.length))
        sets, found = np.flatnonzero(self.useful)[:, None], []
        total, given_up = np.zeros(area.max() + 1, np.int64), np.zeros(area.max() + 1, bool)
        complete = len(area)
        while len(sets):
            runs = as_rows(sets, len(area))
            found.append(runs[self.are_needed(runs)])
            beside = (runs @ self._touching).tocoo()
            run, pipe = beside.row, beside.col
            fits = (runs @ self.length)[run] + self.length[pipe] <= self._longest
            fits &= (sets[run] != pipe[:, None]).all(axis=1)
            run, pipe = run[fits], pipe[fits]
            new = np.unique(keys[sets].sum(axis=1)[run] + keys[pipe], return_index=True)[1]
            total += np.bincount(area[sets[:, 0]], minlength=len(total))
            more = np.bincount(area[pipe[new]], minlength=len(total))
            order = np.argsort(total + more, kind="stable")
            over = np.empty(len(total), bool)
            over[order] = total.sum() + more[order].cumsum() > _MOST_SHAPES
            over &= (more > 0) & (total + more > _ALWAYS_LISTED)
            complete = min(complete, sets.shape[1]) if over.any() else complete
            given_up |= over
            new = new[~over[area[pipe[new]]]]
            sets = np.column_stack([sets[run[new]], pipe[new]])
        none = sparse.csr_array((0, len(area)))
        return sparse.vstack([none, *found], format="csr"), np.flatnonzero(given_up), complete

    def _along_lines(self, within: Bools) -> tuple[sparse.csr_array, int | None]:
        """Also the most pipes in a run, if that had to be limited."""
        ends, pipes = self.layout.incidence, len(self.length)
        is_stub = (ends @ (ends.sum(axis=0) == 1) > 0) & (self.length <= STUB) & self.useful
        stubs = self._touching @ sparse.diags_array(is_stub * 1.0)
        found, room = [sparse.csr_array((0, pipes))], max(_MOST_ALONG_LINES, 10 * pipes)
        for size, paths in enumerate(self._paths(within), start=1):
            bare = as_rows(paths, pipes)
            whole = (bare + bare @ stubs).sign()
            whole = self._fitting(whole[np.diff(whole.indptr) > size])
            level = [bare[self.are_needed(bare)], whole[self.are_needed(whole) | (size == 1)]]
            if (room := room - sum(runs.nnz for runs in level)) < 0 and size > 1:
                return sparse.vstack(found, format="csr"), size - 1
            found += level
        return sparse.vstack(found, format="csr"), None

    def _paths(self, within: Bools) -> Iterator[Ints]:
        """By (path, place): those of one pipe, then of two, and so on."""
        onward = self._onward()
        leaving = np.flatnonzero(within.repeat(2))
        paths, metres = leaving[:, None] // 2, self.length[leaving // 2]
        yield paths[::2]
        while len(paths):
            entering = onward[leaving]
            pipe = entering // 2
            metres = metres + self.length[pipe]
            goes = (entering >= 0) & within[pipe] & (pipe != paths[:, 0])
            goes &= metres <= self._longest
            paths, metres = np.column_stack([paths, pipe])[goes], metres[goes]
            leaving = entering[goes] ^ 1
            yield paths[paths[:, 0] < paths[:, -1]]

    def _onward(self) -> Ints:
        """For each pipe end, numbered 2·pipe + side, the end that continues its line, or -1.

        At a node, pipes of one street pair off first, then the others; the longest first.
        """
        node, length = self.layout.nodes.ravel(), self.length.repeat(2)
        onward, any_street = np.full(len(node), -1), np.zeros(len(node), np.int64)
        known = self.layout.street
        for street in (any_street if known is None else known.repeat(2), any_street):
            free = np.flatnonzero(onward < 0)
            free = free[np.lexsort((-length[free], street[free], node[free]))]
            alike = (np.diff(node[free]) == 0) & (np.diff(street[free]) == 0)
            place = np.arange(len(free))
            first = np.maximum.accumulate(place * np.r_[True, ~alike][: len(free)])
            leads = np.flatnonzero(alike & ((place - first)[:-1] % 2 == 0))
            onward[free[leads]], onward[free[leads + 1]] = free[leads + 1], free[leads]
        return onward

    def _lengthened(self, pipes: Bools) -> sparse.csr_array:
        """For each, a run that takes in its shortest neighbours until it is long enough."""
        rows: list[int] = []
        columns: list[int] = []
        for row, pipe in enumerate(np.flatnonzero(pipes).tolist()):
            run, beside, metres = {pipe}, set(), self.counted[pipe]
            while metres < self.shortest:
                beside |= {other for other in self.layout.beside(pipe) if self.possible[other]}
                if not (beside := beside - run):
                    break
                pipe = min(beside, key=lambda other: (self.length[other], other))
                run.add(pipe)
                metres += self.counted[pipe]
            rows += [row] * len(run)
            columns += run
        return incidence(
            np.array(rows, np.int64), np.array(columns, np.int64), (pipes.sum(), len(pipes))
        )


def incidence(rows: Ints, columns: Ints, shape: tuple[int, int]) -> sparse.csr_array:
    """A 1 at each (row, column), added up where one is repeated."""
    places = rows.astype(np.int32), columns.astype(np.int32)
    return sparse.csr_array((np.ones(len(rows)), places), shape=shape)


def as_rows(sets: Ints, columns: int) -> sparse.csr_array:
    """From the members by (set, place), where -1 is none."""
    row, place = np.nonzero(sets >= 0)
    return incidence(row, sets[row, place], (len(sets), columns))


def fingerprints(sets: sparse.csr_array) -> np.ndarray:
    """By row: 64 bits that tell one set of columns from another."""
    sums = np.r_[np.uint64(0), _keys(sets.shape[1])[sets.indices].cumsum()]
    return np.diff(sums[sets.indptr])


def _keys(count: int) -> np.ndarray:
    return np.random.default_rng(0).integers(2**64, size=count, dtype=np.uint64)
