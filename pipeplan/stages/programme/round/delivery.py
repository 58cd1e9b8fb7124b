"""What was delivered of the last plan, by the register and by the inventory."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from optim.arrays import Bools
from pipeplan.case.sections.works import Replan
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.issued import IssuedPlan
from pipeplan.reading.programme.listing import RENEW
from pipeplan.reading.programme.register import read_register
from pipeplan.remarks import DataIssue, Remarks
from pipeplan.stages.programme.round.registered import with_register
from pipeplan.stages.programme.round.tracing import Trace, laying_years, trace_pipes
from pipeplan.stages.programme.round.works import traced_works

_NAMES_SHOWN = 5


@dataclass(frozen=True)
class Delivery:
    """`works` is the table that `round.works` describes, and `start` the new programme's year."""

    issued: IssuedPlan
    traces: dict[str, Trace]
    works: pd.DataFrame
    start: int
    remarks: Remarks

    @property
    def built(self) -> pd.DataFrame:
        """In any round, each with a `year`: the planned one, where nothing gives it."""
        works = self.works[self.works["status"] == "built"]
        likely = works["planned_year"].clip(upper=self.start - 1).fillna(self.start - 1)
        return works.assign(year=works["year"].fillna(likely).astype(int))

    @property
    def this_round(self) -> pd.DataFrame:
        """The plan's works, and those built or begun without being in it."""
        works = self.works[~self.works["is_earlier"]]
        return works[works["planned_year"].notna() | works["status"].isin(["built", "under_way"])]

    @property
    def by_pipe(self) -> pd.DataFrame:
        """A row for each pipe in service that any works name: its longest piece in this round."""
        works = pd.concat([self.works[self.works["is_earlier"]], self.this_round])
        works = works[works["pipe"] >= 0].sort_values(
            ["is_earlier", "length"], ascending=[True, False]
        )
        return works.drop_duplicates("pipe")

    @property
    def slipped(self) -> pd.DataFrame:
        works = self.this_round
        return works[
            (works["planned_year"] < self.start) & ~works["status"].isin(["built", "gone"])
        ]


def few_of(names: pd.Series | list[str]) -> str:
    """The first few, each once."""
    distinct = list(dict.fromkeys(names))
    shown = "; ".join(distinct[:_NAMES_SHOWN])
    if len(distinct) <= _NAMES_SHOWN:
        return shown
    return tr("{names}; and {count:,} more", names=shown, count=len(distinct) - _NAMES_SHOWN)


def find_delivery(
    replan: Replan, issued: IssuedPlan, inventory: Inventory, is_treated: Bools
) -> Delivery:
    """`is_treated` is by pipe in service: whether it has a lining or another action that lasts."""
    traces, start = trace_pipes(issued, inventory), inventory.start_year
    register = read_register(replan.built, replan.previous)
    works = traced_works(issued, traces, inventory)
    is_done = (works["planned_year"] < start) & (works["action"] != RENEW)
    is_done &= works["pipe"].isin(np.flatnonzero(is_treated))
    works.loc[is_done, ["status", "source"]] = "built", "inventory"
    works, issues = with_register(works, register.rows, issued, traces, inventory)
    is_open = (works["status"] == "planned") & (works["planned_year"] < start)
    works.loc[is_open, "status"] = "slipped"
    if replan.assume_built:
        works.loc[is_open & (works["source"] == ""), ["status", "source"]] = "built", "assumed"
    found = Delivery(issued, traces, works, start, Remarks())
    own = Remarks.of(_notes(found, inventory), [*issues, *_issues(found)], alerts=_alerts(found))
    return Delivery(issued, traces, works, start, own + issued.remarks + register.remarks)


def _alerts(delivery: Delivery) -> Iterator[str]:
    slipped = delivery.slipped
    if len(slipped := slipped[slipped["status"] != "under_way"]):
        text = tr_n(
            "{n:,} job of the last plan has slipped, wholly or in part ({metres:,.0f} m): {jobs}. "
            "It was due before {year} and was not built, so it competes again.",
            "{n:,} jobs of the last plan have slipped, wholly or in part ({metres:,.0f} m): "
            "{jobs}. They were due before {year} and were not built, so they compete again.",
            len(slipped.drop_duplicates(["job", "planned_year"])),
            metres=slipped["length"].sum(),
            jobs=few_of(slipped["job"]),
            year=delivery.start,
        )
        advice = tr(
            "If works were built that the inventory does not show yet, list them in "
            "replan.built, or set replan.assume_built."
        )
        yield f"{text} {advice}" if (slipped["source"] == "").any() else text


def _notes(delivery: Delivery, inventory: Inventory) -> Iterator[str]:
    works, built = delivery.this_round, delivery.built
    built = built[
        (built["pipe"] >= 0) & (built["action"] == RENEW) & (built["source"] != "inventory")
    ]
    laid = laying_years(inventory.active).to_numpy()[built["pipe"]]
    if stale := built["pipe"][~(laid >= built["year"] - 1)].nunique():
        yield tr(
            "{count:,} pipe(s) are taken as renewed, but the inventory still holds the old pipes. "
            "They are not planned again, and their failures count until it is updated.",
            count=stale,
        )
    if len(gone := works[works["status"] == "gone"]):
        yield tr(
            '{count:,} pipe(s) still due in {file}, such as "{id}", are not in service, and '
            "are dropped. If a spreadsheet changed their ids, restore them.",
            count=len(gone),
            file=delivery.issued.name,
            id=gone["id"].iloc[0],
        )


def _issues(delivery: Delivery) -> Iterator[DataIssue]:
    entries = delivery.issued.listing.entries
    for work in delivery.this_round.to_dict("records"):
        if (entry := entries.get(work["previous_id"])) is None:
            continue
        place = entry.file.rstrip(","), entry.row, work["previous_id"]
        if work["status"] == "gone":
            yield DataIssue(*place, tr("no longer in service"), tr("dropped"))
        elif work["source"] == "assumed":
            yield DataIssue(
                *place, tr("due before the start, but not laid anew"), tr("not planned again")
            )
        elif work["id"] != work["previous_id"]:
            yield DataIssue(
                *place, tr("split or renumbered"), tr('followed to "{id}"', id=work["id"])
            )
