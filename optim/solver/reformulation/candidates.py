"""What a crew might do in one year, before the year is chosen.

An area's candidates take the smallest of three forms that can state all of its plans.

visits: every way to treat a small worksite that opens once. The plan takes one at most.
hubs: where all pipes touch, one set-up for each action, and each pipe as an extra under it.
runs: otherwise, each connected run. They overlap, so linking constraints keep them apart.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.model.layout import pieces
from optim.model.problem import Problem
from optim.model.solution import Solution
from optim.solver.reformulation.runs import Cover, Runs, incidence

_MOST_VISITS = 100


class AllowedWorks(NamedTuple):
    """By (action, pipe, year): what the rules allow, and what of that could add to a plan."""

    allowed: Bools
    useful: Bools
    required: Bools  # by pipe
    shortest: float
    counted: Floats  # by pipe, the metres that count towards the shortest job
    fixed: Solution  # works that a rule has drawn as jobs


class _Part(NamedTuple):
    works: sparse.csr_array
    jobs: sparse.csr_array
    area: Ints
    hub_action: Ints | int = -1


@dataclass(frozen=True)
class CandidateJobs:
    """The first four are by candidate.

    works: incidence over (action, pipe). A hub holds only pipes that it must take.
    jobs: the set-ups paid, over (action, worksite).
    hub_action: -1 for a visit or a run.
    extras: by (candidate, (action, pipe)), what a hub may take besides.
    is_linked: by area. If not, its plan is one candidate in one year, or none.
    """

    works: sparse.csr_array
    jobs: sparse.csr_array
    area: Ints
    hub_action: Ints
    extras: sparse.csr_array
    is_linked: Bools
    cover: Cover | None

    @classmethod
    def of(cls, problem: Problem, options: AllowedWorks) -> Self:
        layout, area, areas = problem.layout, problem.layout.area, problem.layout.area.max() + 1
        useful = np.asarray(options.useful.any(axis=2))
        offered = np.array([np.bincount(area, row, areas) > 0 for row in useful])
        as_hubs = layout.all_touch & (not layout.is_formed)
        fills = ~as_hubs[area] | (options.shortest > 0)
        possible = useful | options.allowed.any(axis=2) & offered[:, area] & fills
        choices = np.maximum(possible.sum(axis=0) + ~options.required, 1)
        is_small = np.bincount(area, np.log(choices), areas) <= np.log(_MOST_VISITS)
        one_hub = as_hubs & (offered.sum(axis=0) <= 1) & (not layout.reopens)
        as_visits = is_small & (not layout.reopens) & ~(one_hub & (options.shortest == 0))
        as_hubs = as_hubs & ~as_visits
        is_linked = ~(as_visits | one_hub)

        def runs(within: Bools) -> list[Runs]:
            return [
                Runs(
                    layout,
                    problem.length,
                    may & within[area],
                    of & within[area],
                    options.shortest,
                    options.counted,
                )
                for may, of in zip(possible, useful, strict=True)
            ]

        parts, cover = [_visits(problem, runs(as_visits), options.required)], None
        for action, listing in enumerate(runs(~as_visits & ~as_hubs)):
            listed, partly = listing.listed(_fixed_runs(problem, options, action, listing.useful))
            parts.append(_one_job_each(problem, listed, action))
            cover = partly & cover if partly else cover
        in_hubs, held = possible & as_hubs[area], options.required & ~is_linked[area]
        hubs = _hubs(problem, in_hubs, held)
        before = sum(len(part.area) for part in parts)
        parts.append(hubs)
        kind, pipe = np.nonzero(in_hubs & ~held)
        hub = np.searchsorted(hubs.hub_action * areas + hubs.area, kind * areas + area[pipe])
        shape = before + len(hubs.area), possible.size
        return cls(
            works=sparse.vstack([part.works for part in parts], format="csr"),
            jobs=sparse.vstack([part.jobs for part in parts], format="csr"),
            area=np.concatenate([part.area for part in parts]),
            hub_action=np.concatenate([np.full(len(p.area), p.hub_action) for p in parts]),
            extras=incidence(before + hub, kind * problem.pipes + pipe, shape),
            is_linked=is_linked,
            cover=cover,
        )


def _visits(problem: Problem, runs: list[Runs], required: Bools) -> _Part:
    layout, pipes, actions = problem.layout, problem.pipes, len(runs)
    listed = list(_assignments(layout.area, np.array([one.possible for one in runs]), required))
    firsts = np.cumsum([0, *map(len, listed)])
    entries = [np.empty((2, 0), np.int64)]
    for first, table in zip(firsts, listed, strict=False):
        entries.append(np.array([first + np.nonzero(table >= 0)[0], table[table >= 0]]))
    visit, work = np.hstack(entries)
    action, pipe = np.divmod(work, pipes)
    job = pieces(layout.nodes[pipe], visit * actions + action)
    lead = np.unique(job, return_index=True)[1]
    members, needed = incidence(job, pipe, (len(lead), pipes)), np.ones(len(lead), bool)
    for number, one in enumerate(runs):
        needed[action[lead] == number] = one.are_needed(members[action[lead] == number])
    kept = np.setdiff1d(visit[lead], visit[lead[~needed]])
    works = incidence(visit, work, (firsts[-1], actions * pipes))[kept]
    site = action[lead] * problem.worksites + problem.worksite[pipe[lead]]
    jobs = incidence(visit[lead], site, (firsts[-1], actions * problem.worksites))[kept]
    return _Part(works, jobs, layout.area[works.indices[works.indptr[:-1]] % pipes])


def _assignments(area: Ints, possible: Bools, required: Bools) -> Iterator[Ints]:
    """For the areas of each size, by (assignment, place): a flat (action, pipe), or -1 for none."""
    pipes = np.flatnonzero(possible.any(axis=0))
    pipes = pipes[np.argsort(area[pipes], kind="stable")]
    sizes, choices = np.bincount(area[pipes])[area[pipes]], np.vstack([possible, ~required]).T
    for size in np.unique(sizes).tolist():
        members = pipes[sizes == size].reshape(-1, size)
        owner, table = np.arange(len(members)), np.empty((len(members), 0), np.int64)
        for place in range(size):
            row, action = np.nonzero(choices[members[owner, place]])
            owner = owner[row]
            work = np.where(action < len(possible), action * len(area) + members[owner, place], -1)
            table = np.column_stack([table[row], work])
        yield table


def _one_job_each(problem: Problem, runs: sparse.csr_array, action: int) -> _Part:
    runs.sort_indices()
    count, actions, first = runs.shape[0], len(problem.prices), runs.indices[runs.indptr[:-1]]
    works = runs.data, runs.indices + action * problem.pipes, runs.indptr
    site = action * problem.worksites + problem.worksite[first]
    return _Part(
        sparse.csr_array(works, shape=(count, actions * problem.pipes)),
        incidence(np.arange(count), site, (count, actions * problem.worksites)),
        problem.layout.area[first],
    )


def _hubs(problem: Problem, members: Bools, held: Bools) -> _Part:
    """`members` is by (action, pipe). The pipes `held` are part of their hub, not extras."""
    area = problem.layout.area
    action, pipe = np.nonzero(members)
    key = action * (area.max() + 1) + area[pipe]
    _, lead, hub = np.unique(key, return_index=True, return_inverse=True)
    work = (action * problem.pipes + pipe)[held[pipe]]
    site = action[lead] * problem.worksites + problem.worksite[pipe[lead]]
    return _Part(
        incidence(hub[held[pipe]], work, (len(lead), members.size)),
        incidence(np.arange(len(lead)), site, (len(lead), len(members) * problem.worksites)),
        area[pipe[lead]],
        action[lead],
    )


def _fixed_runs(
    problem: Problem, options: AllowedWorks, action: int, within: Bools
) -> sparse.csr_array:
    """The connected pieces of the works that are required in the same years; and fixed jobs."""
    pipes = np.flatnonzero(options.required & within)
    years = np.unique(options.allowed[action, pipes], axis=0, return_inverse=True)[1].ravel()
    piece = pieces(problem.layout.nodes[pipes], years)
    fixed = options.fixed.planned[within[options.fixed.planned]]
    job = np.unique(options.fixed.job[fixed], return_inverse=True)[1]
    run = np.r_[piece, piece.max(initial=-1) + 1 + job]
    return incidence(run, np.r_[pipes, fixed], (run.max(initial=-1) + 1, problem.pipes))
