"""What a planner's edits cost, and which rules they break."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Final, NotRequired, TypedDict

import numpy as np
import pandas as pd

from optim.arrays import Ints
from optim.model.audit import audit
from optim.model.financing import ledger
from optim.model.problem import DEFERRED
from optim.model.solution import Solution
from pipeplan.analysis.plan.assumptions import Assumptions
from pipeplan.analysis.plan.by_hand import PlanEditor
from pipeplan.analysis.plan.works.jobs import name_jobs
from pipeplan.analysis.plan.works.swept_in import swept_in_note, young_when_renewed
from pipeplan.analysis.provenance import Provenance
from pipeplan.language import tr, worded
from pipeplan.pipeline import Study
from pipeplan.reading.programme.listing import RENEW, ListedWork, Listing, Work
from pipeplan.stages.programme.edits import Calendar
from pipeplan.stages.programme.instance import Instance
from pipeplan.stages.run_names import RunNamer

Entries = Mapping[str, ListedWork]
_EDIT_COLUMNS = [
    *("edit", "job", "previous_year", "year", "action", "pipes", "length"),
    *("extra_spend", "extra_cost", "extra_failures", "breaks", "found_in"),
]
_COMPARED: Final = ("spend", "expected_cost", "expected_failures")


class ReviewedTotals(TypedDict):
    spend: float
    length_renewed: float
    jobs: int
    expected_cost: float
    expected_failures: float


class ReviewedPlans(TypedDict):
    issued: ReviewedTotals
    edited: ReviewedTotals
    replanned: NotRequired[ReviewedTotals]


class ReviewSummary(Assumptions, ReviewedPlans, Provenance):
    """`review.json`."""

    name: str
    programme: str


@dataclass(frozen=True)
class Review:
    """`figures` has the totals of the plan `issued` and of the plan `edited`."""

    figures: ReviewedPlans
    edits: pd.DataFrame
    breaches: pd.DataFrame
    years: pd.DataFrame
    notes: list[str]


def review_edits(study: Study, listing: Listing) -> Review:
    """A file with no record of the plan as issued is held against the study's own plan."""
    own = _entries(study)
    issued = own if listing.issued is None else listing.issued
    valuer, edits = _Valuer(study, issued), listing.edits(issued)
    before, after = valuer.solution({}), valuer.solution(edits)
    known = set(valuer.breaches(before))
    rows, notes = [], valuer.calendar.notes(edits)
    for group in _grouped(edits, issued):
        alone = valuer.solution(group)
        broken = {rule for rule, text in valuer.breaches(alone) if (rule, text) not in known}
        extra = [totals(alone)[name] - totals(before)[name] for name in _COMPARED]
        place = next(iter(group.values())).place
        rows.append([*valuer.described(group), *extra, ", ".join(sorted(broken)), place])
        if len(group) > 1:
            notes += _young_note(study, alone, valuer.calendar.of(group).pipes, place, before)
    breaches = [(*breach, breach in known) for breach in valuer.breaches(after)]
    if listing.issued is None:
        notes.append(tr("The file is compared with the plan that the case gives today."))
    elif Listing(own).edits(issued):
        notes.append(
            tr(
                "The case no longer gives the plan that this workbook was issued with. The edits "
                "are measured against the workbook's plan, with today's data and prices."
            )
        )
    return Review(
        figures={"issued": totals(before), "edited": totals(after)},
        edits=pd.DataFrame(rows, columns=_EDIT_COLUMNS).astype(
            {"previous_year": "Int64", "year": "Int64"}
        ),
        breaches=pd.DataFrame(breaches, columns=["rule", "breach", "before_the_edits"]),
        years=_year_table(valuer.instance, before, after),
        notes=notes,
    )


def _young_note(
    study: Study, edited: Solution, pipes: Ints, place: str, before: Solution
) -> list[str]:
    added = np.isin(np.arange(edited.problem.pipes), pipes) & (before.plan == DEFERRED)
    young = added & young_when_renewed(study, edited)
    return [swept_in_note(study, edited, young, place)] if young.any() else []


def totals(solution: Solution) -> ReviewedTotals:
    return {
        "spend": float(solution.spend.sum()),
        "length_renewed": float(solution.length_renewed.sum()),
        "jobs": solution.jobs,
        "expected_cost": solution.expected_cost,
        "expected_failures": solution.expected_failures,
    }


def _entries(study: Study) -> dict[str, ListedWork]:
    solution, ids = study.programme.solution, study.inventory.active["id"].tolist()
    columns, years = (
        name_jobs(study).programme,
        (solution.plan + study.inventory.start_year).tolist(),
    )
    return {
        ids[n]: ListedWork(
            Work(years[n], columns["action"][n]), columns["job"][n], tr("the plan"), 0
        )
        for n in solution.planned.tolist()
    }


def _grouped(edits: Entries, issued: Entries) -> list[dict[str, ListedWork]]:
    """One edit is the same change to pipes of one job, or what one added row names."""
    groups: dict[object, dict[str, ListedWork]] = defaultdict(dict)
    adding = {entry.place for pipe, entry in edits.items() if not _is_issued(pipe, issued)}
    for pipe, entry in edits.items():
        groups[entry.place if entry.place in adding else issued[pipe].job, entry.work][pipe] = entry
    return list(groups.values())


def _is_issued(pipe: str, issued: Entries) -> bool:
    return pipe in issued and issued[pipe].work is not None


def _year_table(instance: Instance, before: Solution, after: Solution) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "year": instance.problem.first_year + np.arange(instance.problem.years),
            "budget": instance.financing.budget,
            "issued_spend": before.spend,
            "spend": after.spend,
            "left": ledger(instance.financing, after).left.round(6) + 0,
        }
    )


@dataclass(frozen=True)
class _Valuer:
    study: Study
    issued: Entries

    @property
    def instance(self) -> Instance:
        return self.study.programme.instance

    @cached_property
    def calendar(self) -> Calendar:
        problem = self.instance.problem
        return Calendar(self.study.inventory, problem.years, [one.name for one in problem.actions])

    def solution(self, edits: Entries) -> Solution:
        """The plan as issued, with these edits."""
        return self._editor.changed(self._as_issued, *self.calendar.of(edits))

    def breaches(self, solution: Solution) -> list[tuple[str, str]]:
        """Each rule's name, and how it is broken."""
        found = audit(solution, self.instance.rules, self.instance.worksite_names.tolist())
        return [(rule, worded(how)) for rule, how in found]

    def described(self, group: Entries) -> list[Any]:
        """The first columns of the edit's row."""
        first = min(group, key=lambda pipe: _is_issued(pipe, self.issued))
        run, now = self.calendar.of(group).pipes.tolist(), group[first].work
        if was := self.issued[first].work if first in self.issued else None:
            kind = "struck" if not now else "moved" if was.year != now.year else "changed"
            job = self.issued[first].job
        else:
            kind, street = "added", self._streets.name(run)
            job = street or first
            if street and len(run) == 1:
                job = tr("{name} (pipe {pipe})", name=street, pipe=first)
        length = float(self.instance.problem.length[run].sum())
        years = [work.year if work else None for work in (was, now)]
        return [kind, job, *years, (now or was or Work(0, RENEW)).action, len(group), length]

    @cached_property
    def _editor(self) -> PlanEditor:
        return PlanEditor(self.study.programme)

    @cached_property
    def _streets(self) -> RunNamer:
        return RunNamer(self.study.inventory.active, self.study.worksites.ends)

    @cached_property
    def _as_issued(self) -> Solution:
        """Where worksites are formed, its jobs stay as they were drawn."""
        problem, ids = self.instance.problem, set(self.study.inventory.active["id"])
        entries = {pipe: entry for pipe, entry in self.issued.items() if entry.work and pipe in ids}
        pipes, years, actions = self.calendar.of(entries)
        plan, action, sites = (
            problem.empty_plan(),
            np.zeros(problem.pipes, int),
            problem.worksite.copy(),
        )
        plan[pipes], action[pipes] = years, actions
        jobs = pd.factorize(np.array([entry.job for entry in entries.values()], dtype=object))[0]
        sites[pipes] = problem.worksites + jobs
        drawn = sites if problem.layout.is_formed else None
        return self._editor.financed(Solution(problem, plan, actions=action, sites=drawn))
