"""The rows that keep overlapping jobs apart, long enough, and far enough apart in time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.model.problem import Problem
from optim.model.rules.rule import Spacing
from optim.solver.reformulation.candidates import AllowedWorks
from optim.solver.reformulation.columns import Columns
from optim.solver.reformulation.runs import incidence


@dataclass(frozen=True)
class LinkingConstraints:
    """rows·x + dig_rows·z ≤ limit, where a dig z is 1 if a street or worksite is dug in a year.

    dig_site, dig_year: by dig. Those of a site lie too near each other for a plan to have two.
    """

    rows: sparse.csr_array
    dig_rows: sparse.csr_array
    limit: Floats
    dig_site: Ints
    dig_year: Ints

    @classmethod
    def of(
        cls,
        problem: Problem,
        columns: Columns,
        options: AllowedWorks,
        is_linked: Bools,
        spacings: Sequence[Spacing],
        exact_setups: bool,
    ) -> Self:
        """`is_linked` is by area. With `exact_setups`, a rule could gain from a needless set-up."""
        layout, linked = problem.layout, is_linked[problem.layout.area]
        if not layout.reopens:
            spacings = [*spacings, Spacing(np.where(linked, layout.area, -1), problem.years)]
        uses = _Uses.of(
            problem, columns, bool(linked.any()) or any(s.group.max() >= 0 for s in spacings)
        )
        plain = [*_once(uses, linked, options.required), _long_enough(problem, columns, options)]
        if exact_setups and not layout.is_formed:
            plain.append(_not_touching(problem, uses, linked & ~layout.all_touch[layout.area]))
        by_pipe = linked[uses.pipe] | (uses.column >= columns.openings)
        owner = np.where(by_pipe, len(is_linked) + uses.pipe, layout.area[uses.pipe])
        parts = [cls._without_digs(rows, limit) for rows, limit in plain]
        parts += [cls._spaced(uses, spacing, owner, problem.years) for spacing in spacings]
        firsts = np.cumsum([0, *(len(part.dig_site) for part in parts)])
        return cls(
            sparse.vstack([part.rows for part in parts], format="csr"),
            sparse.block_diag([part.dig_rows for part in parts], format="csr"),
            np.concatenate([part.limit for part in parts]),
            np.concatenate([p.dig_site + first for p, first in zip(parts, firsts, strict=False)]),
            np.concatenate([part.dig_year for part in parts]),
        )

    @classmethod
    def _without_digs(cls, rows: sparse.csr_array, limit: float) -> Self:
        count, none = rows.shape[0], np.empty(0, np.int64)
        return cls(rows, sparse.csr_array((count, 0)), np.full(count, limit), none, none)

    @classmethod
    def _spaced(cls, uses: "_Uses", spacing: Spacing, owner: Ints, years: int) -> Self:
        """An owner's works in a year need its group's dig.

        `owner` is by use. No plan has two columns of one owner.
        """
        inside = spacing.group[uses.pipe] >= 0
        pipe, apart = uses.pipe[inside], min(spacing.years, years)
        dig, owners = spacing.group[pipe] * years + uses.year[inside], owner.max(initial=0) + 1
        links, link = np.unique(dig * owners + owner[inside], return_inverse=True)
        digs, of_link = np.unique(links // owners, return_inverse=True)
        group, year = np.divmod(digs, years)
        site = np.unique(group * years + year // apart, return_inverse=True)[1]
        # The spans that start at a multiple of `apart` are the sites. The others need rows.
        start = year[:, None] - np.arange(apart)
        member, back = np.nonzero((start > 0) & (start <= years - apart) & (start % apart > 0))
        spans, span = np.unique(group[member] * years + start[member, back], return_inverse=True)
        count = len(links) + len(spans)
        needs = incidence(np.arange(len(links)), of_link, (count, len(digs)))
        return cls(
            incidence(link, uses.column[inside], (count, uses.columns)).sign(),
            incidence(len(links) + span, member, needs.shape) - needs,
            np.r_[np.zeros(len(links)), np.ones(len(spans))],
            site,
            year,
        )


@dataclass(frozen=True)
class _Uses:
    """An entry for each pipe of each column."""

    column: Ints
    action: Ints
    pipe: Ints
    year: Ints
    columns: int

    @classmethod
    def of(cls, problem: Problem, columns: Columns, needed: bool) -> Self:
        works = (columns.works if needed else columns.works[:0]).tocoo()
        action, pipe, year = np.unravel_index(works.col, problem.prices.shape)
        return cls(works.row, action, pipe, year, len(columns.gain))


def _once(uses: _Uses, linked: Bools, required: Bools) -> Iterator[tuple[sparse.csr_array, float]]:
    by_pipe = incidence(uses.pipe, uses.column, (len(linked), uses.columns))
    yield by_pipe[linked & (np.diff(by_pipe.indptr) > 1)], 1
    yield -by_pipe[linked & required], -1


def _long_enough(
    problem: Problem, columns: Columns, options: AllowedWorks
) -> tuple[sparse.csr_array, float]:
    """A hub's extras make up what it lacks. None counts for more than all of that."""
    count, parent = len(columns.gain), columns.parent
    length = np.broadcast_to(options.counted[:, None], problem.prices.shape).ravel()
    metres = columns.works @ length if options.shortest else np.zeros(count)
    lack = options.shortest - metres[: columns.openings]
    hubs, extras = np.flatnonzero(lack > 1e-9), np.flatnonzero(lack[parent] > 1e-9)
    share = np.minimum(metres[columns.openings + extras] / lack[parent[extras]], 1)
    row = np.r_[np.arange(len(hubs)), np.searchsorted(hubs, parent[extras])]
    entries = np.r_[np.ones(len(hubs)), -share], (row, np.r_[hubs, columns.openings + extras])
    return sparse.csr_array(entries, shape=(len(hubs), count)), 0


def _not_touching(problem: Problem, uses: _Uses, within: Bools) -> tuple[sparse.csr_array, float]:
    """Runs of a worksite that meet in one year are one job, and must be chosen as such."""
    inside = within[uses.pipe]
    visit = (uses.action * problem.years + uses.year)[inside, None]
    meeting = problem.layout.nodes[uses.pipe[inside]] * len(problem.prices) * problem.years + visit
    meetings, row = np.unique(meeting.ravel(), return_inverse=True)
    return incidence(row, uses.column[inside].repeat(2), (len(meetings), uses.columns)).sign(), 1
