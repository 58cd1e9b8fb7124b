"""The MILP's binary columns: each candidate in each year that could be worth it."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.model.problem import Problem
from optim.model.solution import Solution
from optim.solver.reformulation.candidates import AllowedWorks, CandidateJobs
from optim.solver.reformulation.runs import fingerprints, incidence


@dataclass(frozen=True)
class Columns:
    """First the openings, in order of site; a plan takes at most one of each site. Then the extras,
    each a pipe that its `parent` opening may take. A site is a worksite or, among overlapping
    runs, those that share their best pipe.

    works, jobs: by column, over flat (action, pipe, year) and (action, worksite, year).
    gain, year: by column.
    site, area: by opening.
    """

    works: sparse.csr_array
    jobs: sparse.csr_array
    gain: Floats
    year: Ints
    site: Ints
    area: Ints
    parent: Ints

    @classmethod
    def of(
        cls,
        candidates: CandidateJobs,
        options: AllowedWorks,
        gains: tuple[Floats, Floats],
        wanted: Bools,
        reopens: bool,
    ) -> Self:
        """`gains` are of the pipes and the set-ups. Works that are `wanted` need not gain."""
        years = wanted.shape[2]
        works, extras = candidates.works, candidates.extras
        pipe_gain, job_gain = (array.reshape(-1, years) for array in gains)
        allowed, useful, wanted = (
            array.reshape(-1, years) for array in (options.allowed, options.useful, wanted)
        )
        gain = works @ pipe_gain + candidates.jobs @ job_gain
        pays = gain + extras @ np.where(useful, pipe_gain.clip(0), 0) > 0
        item, year = np.nonzero((pays | ((works + extras) @ wanted > 0)) & (works @ ~allowed == 0))
        site = _sites(candidates, pipe_gain.max(axis=1), item, year * reopens, years)
        order = np.argsort(site, kind="stable")
        item, year = item[order], year[order]

        under = _dated(extras[item], year, years).tocoo()
        offered = (allowed if options.shortest else useful).ravel()[under.col]
        parent, work = under.row[offered], under.col[offered]
        alone = incidence(np.arange(len(work)), work, (len(work), allowed.size))
        free = sparse.csr_array((len(work), job_gain.size))
        return cls(
            works=sparse.vstack([_dated(works[item], year, years), alone], format="csr"),
            jobs=sparse.vstack([_dated(candidates.jobs[item], year, years), free], format="csr"),
            gain=np.r_[gain[item, year], pipe_gain.ravel()[work]],
            year=np.r_[year, year[parent]],
            site=site[order],
            area=candidates.area[item],
            parent=parent,
        )

    @property
    def openings(self) -> int:
        return len(self.site)

    def where(self, kept: Bools) -> Self:
        """Without the other columns, nor the extras of an opening that goes."""
        opens = kept[: self.openings]
        extras = kept[self.openings :] & opens[self.parent]
        kept = np.r_[opens, extras]
        return replace(
            self,
            works=self.works[kept],
            jobs=self.jobs[kept],
            gain=self.gain[kept],
            year=self.year[kept],
            site=self.site[opens],
            area=self.area[opens],
            parent=(opens.cumsum() - 1)[self.parent[extras]],
        )

    def solution(self, problem: Problem, chosen: Ints) -> Solution:
        taken = self.works[chosen].tocoo()
        action, pipe, year = np.unravel_index(taken.col, problem.prices.shape)
        plan, actions, sites = problem.empty_plan(), *np.zeros((2, problem.pipes), np.int64)
        plan[pipe], actions[pipe], sites[pipe] = year, action, taken.row
        return Solution(
            problem,
            plan,
            actions=actions if problem.actions else None,
            sites=sites if problem.layout.is_formed else None,
        )

    def matching(self, solution: Solution, is_linked: Bools) -> Bools:
        """The columns that make up as much of the plan as they can. `is_linked` is by area."""
        problem, pipes = solution.problem, solution.planned
        work, area = np.ravel_multi_index(solution.works, problem.prices.shape), problem.layout.area
        unit = np.where(is_linked[area], len(is_linked) + solution.job, area)[pipes]
        unit = np.unique(unit, return_inverse=True)[1]
        done = np.bincount(work, minlength=problem.prices.size) * 1.0
        sizes = np.diff(self.works.indptr)
        chosen = (self.works @ done == sizes) & (sizes > 0)
        units = incidence(unit, work, (unit.max(initial=-1) + 1, len(done)))
        inside = np.flatnonzero(chosen[: self.openings])
        chosen[inside] = np.isin(fingerprints(self.works[inside]), fingerprints(units))
        chosen[self.parent[chosen[self.openings :]]] = True
        return chosen


def _sites(candidates: CandidateJobs, merit: Floats, item: Ints, visit: Ints, years: int) -> Ints:
    """An unlinked area is the site of its own number. `merit` is by flat (action, pipe)."""
    works, area, areas = candidates.works, candidates.area, len(candidates.is_linked)
    order = np.argsort(merit, kind="stable")
    ranks = sparse.csr_array(
        (order.argsort()[works.indices], works.indices, works.indptr), works.shape
    )
    best = ranks.max(axis=1).toarray().ravel()[item] if len(item) else item
    hub = candidates.hub_action[item] >= 0
    linked = areas + np.where(hub, len(merit) + item * years + visit, best)
    return np.where(candidates.is_linked[area[item]], linked, area[item])


def _dated(rows: sparse.csr_array, year: Ints, years: int) -> sparse.csr_array:
    """Each row, moved to its year on a new last axis."""
    columns = rows.indices * years + year.astype(rows.indices.dtype).repeat(np.diff(rows.indptr))
    return sparse.csr_array((rows.data, columns, rows.indptr), (len(year), rows.shape[1] * years))
