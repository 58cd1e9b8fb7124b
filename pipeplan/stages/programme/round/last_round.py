"""What earlier rounds settle: works built or committed, and the planner's own edits."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from optim.arrays import Bools, Ints
from optim.model.problem import DEFERRED
from optim.model.rules.dates import AlreadyBuilt, NoDigging, RenewWithin
from optim.model.rules.rule import Rule
from pipeplan.errors import need
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.issued import issued_in, read_issued
from pipeplan.reading.programme.listing import RENEW, ListedWork, Work
from pipeplan.reading.programme.workbook import read_programme
from pipeplan.remarks import Remarks
from pipeplan.stages.programme.edits import Calendar, Dated, held_edits
from pipeplan.stages.programme.round.delivery import Delivery, find_delivery
from pipeplan.stages.programme.round.tracing import laying_years
from pipeplan.stages.programme.round.works import traced_works
from pipeplan.stages.programme.settings import PastWorks, ProgrammeSettings

COMMITTED, BUILT, EDITS = "replan.committed_until", "replan.previous", "replan.edits"
_NONE = Dated(*np.empty((3, 0), np.int64))


@dataclass(frozen=True)
class LastRound:
    """delivery: of the last plan or, with none, of the edited one.
    committed: the works that go ahead whatever they now cost.
    published: the last plan's other works that still lie ahead.
    jobs: by pipe in service, the name of its job in the last plan, or "".
    edited: the ids of the pipes that the planner's edits hold.
    """

    delivery: Delivery | None = None
    committed: Dated = _NONE
    published: Dated = _NONE
    jobs: np.ndarray = field(default_factory=lambda: np.empty(0, object))
    past: PastWorks | None = None
    rules: list[Rule] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)
    edited: frozenset[str] = frozenset()


def read_last_round(settings: ProgrammeSettings, inventory: Inventory) -> LastRound:
    """An edit overrides a commitment."""
    replan, actions = settings.replan, settings.priced_actions
    calendar = Calendar(inventory, settings.years, actions.names if actions else ())
    if replan.edits is None:
        return _previous(settings, calendar, frozenset())
    listing = read_programme(replan.edits, inventory)
    edits = held_edits(listing, replan.edits)
    last, (pipes, plan, action) = (
        _previous(settings, calendar, frozenset(edits)),
        calendar.of(edits),
    )
    due = plan != DEFERRED
    rules = [
        RenewWithin(pipes[due], plan[due], plan[due], action[due], name=EDITS),
        NoDigging(pipes[~due], 0, settings.years - 1, name=EDITS),
    ]
    note = tr(
        "The plan keeps to the edits in {file}: {count:,} pipe(s) in the year that they were "
        "given, and {left_out:,} left out.",
        file=replan.edits.name,
        count=due.sum(),
        left_out=(~due).sum(),
    )
    remarks = last.remarks + Remarks.of([note, *calendar.notes(edits)], reads=listing.reads)
    if last.delivery is None:
        issued = issued_in(listing, replan.edits.name, inventory)
        works = traced_works(issued, {}, inventory)
        last = replace(last, delivery=Delivery(issued, {}, works, inventory.start_year, Remarks()))
    return replace(last, rules=[*last.rules, *rules], remarks=remarks, edited=frozenset(edits))


def _previous(settings: ProgrammeSettings, calendar: Calendar, edited: frozenset[str]) -> LastRound:
    replan, inventory, start = settings.replan, calendar.inventory, calendar.inventory.start_year
    asked = replan.committed_until or replan.built.file or replan.assume_built or replan.stability
    if replan.previous is None and not asked:
        return LastRound()
    what = tr("the last round's result folder, or its programme.csv or .xlsx")
    issued = read_issued(need(replan.previous, "replan.previous", what), inventory)
    delivery = find_delivery(replan, issued, inventory, _treated(settings, inventory, issued.start))
    works = delivery.by_pipe[~delivery.by_pipe["id"].isin(edited)]
    is_begun, end = works["status"] == "under_way", start + settings.years - 1
    year = works["planned_year"].mask(
        is_begun, works["planned_year"].fillna(start).clip(start, end)
    )
    is_ahead = (works["status"] == "planned") & (year <= end)
    is_held = is_begun | (is_ahead & (year <= (replan.committed_until or start)))
    is_offered = works["action"].str.casefold().isin([RENEW, *map(str.casefold, calendar.actions)])
    jobs = np.full(len(inventory.active), "", dtype=object)
    jobs[works["pipe"]] = works["job"]

    def dated(chosen: pd.Series) -> Dated:
        entries, own = issued.listing.entries, works[chosen]
        unlisted = ListedWork(None, "", issued.name, 0)
        rows = zip(own["id"], own["previous_id"], year[chosen], own["action"], strict=True)
        return calendar.of(
            {
                name: entries.get(old, unlisted)._replace(work=Work(int(when), action))
                for name, old, when, action in rows
            }
        )

    built = delivery.built.loc[works.index[works["status"] == "built"]]
    is_shown = laying_years(inventory.active).to_numpy()[built["pipe"]] >= built["year"] - 1
    built = built[~(is_shown & built["is_earlier"])]  # such a pipe ages like any other
    return LastRound(
        delivery=delivery,
        committed=dated(is_held),
        published=dated(is_ahead & ~is_held & is_offered),
        jobs=jobs,
        past=PastWorks(
            _renewed(delivery, built, inventory),
            np.isin(np.arange(len(jobs)), works["pipe"][is_held]),
            delivery.built[["street", "year"]],
        ),
        rules=list(_not_again(built, settings, start)),
        remarks=delivery.remarks,
    )


def _treated(settings: ProgrammeSettings, inventory: Inventory, since: int) -> Bools:
    pipes, actions = inventory.active, settings.priced_actions
    treated = np.zeros(len(pipes), bool) if actions is None else actions.years_left > 0
    return treated | (pipes["lined"].dt.year >= since).to_numpy() if "lined" in pipes else treated


def _renewed(delivery: Delivery, built: pd.DataFrame, inventory: Inventory) -> Bools:
    """By pipe in service: taken as renewed, or laid since the first plan on record."""
    since = min([delivery.issued.start, *delivery.built.dropna(subset="planned_cost")["year"]])
    renewed = (laying_years(inventory.active) >= since).to_numpy().copy()
    renewed[built["pipe"][built["action"] == RENEW]] = True
    return renewed


def _not_again(built: pd.DataFrame, settings: ProgrammeSettings, start: int) -> Iterator[Rule]:
    """A renewed pipe is left alone, and so is a treated one while its treatment lasts."""
    offered = settings.priced_actions.offered if settings.priced_actions else ()
    lasts = built["action"].map({one.section.name: one.section.lasts for one in offered})
    last: Ints = (built["year"] + lasts - start - 1).fillna(settings.years).to_numpy(np.int64)
    last = last.clip(max=settings.years - 1)
    for year in np.unique(last[last >= 0]).tolist():
        yield AlreadyBuilt(built["pipe"].to_numpy()[last == year], 0, year, name=BUILT)
