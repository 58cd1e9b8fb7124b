"""The whole MILP in matrix form.

Maximise  gain·x + money_gain·u  over binary columns x and continuous u, subject to the rules' rows,
the linking constraints, at most one opening of each site, and no extra without its opening.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse

from optim.arrays import Bools, Floats, Ints
from optim.model.objective import Objective
from optim.model.problem import Problem
from optim.model.rules.rule import Rule, allowed_by, counted_lengths, fixed_works, shortest_job
from optim.model.solution import Solution
from optim.solver.reformulation.candidates import AllowedWorks, CandidateJobs
from optim.solver.reformulation.columns import Columns
from optim.solver.reformulation.linking import LinkingConstraints
from optim.solver.reformulation.rule_rows import ContinuousVariables, RuleRows, eases
from optim.solver.reformulation.runs import Cover


class NoPlanError(Exception):
    """No plan meets the rules or, where that is not `proven`, none was found in time.

    The proof holds for the jobs in `cover`, if there is one.
    """

    def __init__(self, proven: bool = True, cover: Cover | None = None) -> None:
        super().__init__(proven, cover)
        self.proven, self.cover = proven, cover


@dataclass(frozen=True)
class Formulation:
    """Its columns are the digs, which count as openings, and then `columns`.

    gain, year: by column.
    rows, limit: the rules' first, then the linking constraints.
    site: by opening, rising from 0. `must_open` is by site.
    parent: by extra, its opening.
    is_linked: by area, whether it needs linking constraints.
    """

    gain: Floats
    year: Ints
    rows: sparse.csc_array
    limit: Floats
    site: Ints
    must_open: Bools
    parent: Ints
    rules: RuleRows
    columns: Columns
    is_linked: Bools
    cover: Cover | None

    @classmethod
    def of(cls, problem: Problem, objective: Objective, rules: Sequence[Rule]) -> Self:
        rows, layout = RuleRows.of(problem, objective, rules), problem.layout
        required = np.any([np.zeros(problem.pipes), *(r.required(problem) for r in rules)], axis=0)
        allowed = np.array([allowed_by(rules, problem, a) for a in range(len(problem.prices))])
        gains = objective.pipe_gains(problem), objective.opening_gains(problem)
        # Works that gain nothing serve only to join others, unless they are required or ease a row.
        setup_eases = eases(rows.jobs).reshape(problem.setups.shape)
        wanted = eases(rows.works).reshape(allowed.shape) | setup_eases[:, problem.worksite]
        wanted = (wanted | required[:, None]) & allowed
        options = AllowedWorks(
            allowed,
            wanted | allowed & (gains[0] > 0),
            required,
            shortest_job(rules),
            counted_lengths(rules, problem),
            fixed_works(rules, problem),
        )
        candidates = CandidateJobs.of(problem, options)
        columns = Columns.of(candidates, options, gains, wanted, layout.reopens)
        columns = columns.where(_fits(rows, columns))
        is_linked = candidates.is_linked
        due = np.unique(layout.area[required & ~is_linked[layout.area]])
        if (required & ~allowed.any(axis=(0, 2))).any() or not np.isin(due, columns.site).all():
            raise NoPlanError

        spacings = [spacing for rule in rules for spacing in rule.spacings()]
        linking = LinkingConstraints.of(
            problem, columns, options, is_linked, spacings, bool(setup_eases.any())
        )
        digs = len(linking.dig_site)
        sites, site = np.unique(np.r_[linking.dig_site - digs, columns.site], return_inverse=True)
        blocks = [
            [sparse.csr_array((len(rows.limit), digs)), _use(rows, columns)],
            [linking.dig_rows, linking.rows],
        ]
        return cls(
            gain=np.r_[np.zeros(digs), columns.gain],
            year=np.r_[linking.dig_year, columns.year],
            rows=sparse.block_array(blocks, format="csr").tocsc(),
            limit=np.r_[rows.limit, linking.limit],
            site=site,
            must_open=np.isin(sites, due),
            parent=digs + columns.parent,
            rules=rows,
            columns=columns,
            is_linked=is_linked,
            cover=candidates.cover,
        )

    @property
    def money(self) -> ContinuousVariables:
        return self.rules.money

    @property
    def openings(self) -> int:
        return len(self.site)

    @property
    def digs(self) -> int:
        return self.openings - self.columns.openings

    @property
    def rule_rows(self) -> int:
        return len(self.rules.limit)

    @property
    def has_linking_constraints(self) -> bool:
        return len(self.limit) > self.rule_rows

    def without_linking_constraints(self) -> Self:
        count = self.rule_rows
        return replace(self, rows=self.rows[:count], limit=self.limit[:count])

    @cached_property
    def is_bare(self) -> Bools:
        """By opening: a set-up that holds no pipe but its extras."""
        sizes = np.diff(self.columns.works.indptr)[: self.columns.openings]
        return np.r_[np.zeros(self.digs, bool), sizes == 0]

    @cached_property
    def _firsts(self) -> Ints:
        return np.searchsorted(self.site, np.arange(len(self.must_open)))

    def site_max(self, values: np.ndarray) -> np.ndarray:
        """By site, from values by opening."""
        return np.maximum.reduceat(values, self._firsts) if len(values) else values

    def over_extras(self, values: Floats | Bools) -> Floats:
        """By opening, the sum of values by extra."""
        return np.bincount(self.parent, values, self.openings).astype(float)

    def solution(self, problem: Problem, chosen: Bools) -> Solution:
        return self.columns.solution(problem, np.flatnonzero(chosen[self.digs :]))

    def matching(self, solution: Solution) -> Bools:
        """The columns that make up as much of the plan as they can, and the digs they need."""
        chosen = np.r_[np.zeros(self.digs, bool), self.columns.matching(solution, self.is_linked)]
        chosen[: self.digs] = (self.rows @ chosen > self.limit) @ self.rows[:, : self.digs] < 0
        return chosen


def _use(rows: RuleRows, columns: Columns) -> sparse.csr_array:
    return (columns.works @ rows.works.T + columns.jobs @ rows.jobs.T).T.tocsr()


def _fits(rows: RuleRows, columns: Columns) -> Bools:
    """By column: false where it alone overruns a row in which nothing can make room."""
    use = _use(rows, columns).tocoo()
    room = rows.limit - rows.money.rows.clip(max=0) @ rows.money.most
    room[use.row[use.data < 0]] = np.inf
    return np.bincount(use.col, use.data > room[use.row] + 1e-9, len(columns.gain)) == 0
