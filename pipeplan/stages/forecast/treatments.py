"""The linings and actions that pipes have had already, and what the records say of each kind."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeplan.case.sections.actions import Actions
from pipeplan.case.sections.model import COATING, STRUCTURAL, STRUCTURAL_FROM, LiningKind
from pipeplan.errors import CaseError, suggest
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.linings import Linings, first_days_after, read_linings
from pipeplan.reading.values.linings import is_structural
from pipeplan.reading.values.words import fold
from pipeplan.remarks import Remarks
from survival.arrays import Bools, Dates, calendar_year
from survival.models.treated import TreatmentEffects
from survival.records.history import History
from survival.records.treatments import Treatment, Treatments

_COLUMNS = ("treatment", "structural", "pipes", "length", "observed", "expected", "prior", "factor")


class DoneAction(NamedTuple):
    """What the forecast needs of an action with a `done_column`. Its prices are no part of it."""

    key: str
    column: str
    treatment: Treatment

    def since(self, inventory: Inventory) -> Dates:
        """By pipe of the inventory, the first day under it, or NaT."""
        table = inventory.table
        table.require({self.key: self.column})
        days = first_days_after(table, self.column)
        year = calendar_year(days)
        is_odd = ~np.isnat(days) & ((year < 1800) | (year > inventory.start_year))
        remedy = tr("Give the year in which the pipe had it, or leave the cell empty.")
        table.reject(is_odd, self.column, tr("is no past year"), remedy)
        return days


def done_actions(actions: Actions) -> tuple[DoneAction, ...]:
    return tuple(
        DoneAction(
            f"actions[{number}].done_column",
            action.done_column,
            Treatment(action.name, action.failure_factor, action.lasts),
        )
        for number, action in enumerate(actions, start=1)
        if action.done_column is not None
    )


def find_treatments(
    stated: Mapping[str, LiningKind], actions: Sequence[DoneAction], inventory: Inventory
) -> tuple[Treatments | None, Remarks]:
    """Those still in force at the start, and one for each pipe: a structural lining, or else the
    action that ends last, or else any other lining.
    """
    linings = read_linings(inventory, [action.column for action in actions])
    offers = _lining_kinds(stated, linings)
    offers += [(action.treatment, action.since(inventory)) for action in actions]
    if not offers:
        return None, linings.remarks
    kinds, days = tuple(kind for kind, _ in offers), np.array([days for _, days in offers])
    left = np.array(
        [calendar_year(own) + kind.lasts - inventory.start_year for kind, own in offers]
    )
    precedence = np.array([[kind.is_structural + kind.splits_record] for kind in kinds])
    rank = np.where(~np.isnat(days) & (left > 0), left + 1000 * precedence, 0)
    kind = rank.argmax(axis=0)
    since = np.minimum(days[kind, np.arange(len(kind))], inventory.start)
    found = Treatments(kinds, kind, since).only(rank.max(axis=0) > 0)
    return found if rank.any() else None, linings.remarks


def _lining_kinds(
    stated: Mapping[str, LiningKind], linings: Linings
) -> list[tuple[Treatment, Dates]]:
    """A kind that nothing describes may be two: before `STRUCTURAL_FROM`, and since."""
    is_lined, known = ~np.isnat(linings.since), sorted(set(linings.kind) - {""})
    for name in stated:
        if fold(name) not in map(fold, known):
            raise CaseError(
                tr(
                    'model.linings names "{kind}", which no pipe has as its kind of lining. Check '
                    "pipes.columns.lined and pipes.columns.lining. {hint}",
                    kind=name,
                    hint=suggest(name, known),
                )
            )
    by_name, found = {fold(name): kind for name, kind in stated.items()}, []
    is_recent = calendar_year(linings.since) >= STRUCTURAL_FROM
    for name in sorted(set(linings.kind[is_lined])):
        own = by_name.get(fold(name), LiningKind())
        said = is_structural(name) if own.structural is None else own.structural
        bears = is_recent if said is None else np.full(len(is_lined), said)
        for structural, usual in (True, STRUCTURAL), (False, COATING):
            if (pipes := is_lined & (linings.kind == name) & (bears == structural)).any():
                prior = usual.failure_factor if own.failure_factor is None else own.failure_factor
                treatment = Treatment(name, prior, own.lasts or usual.lasts, structural)
                found.append((treatment, np.where(pipes, linings.since, np.datetime64("NaT"))))
    return found


def effects_table(
    history: History, effects: TreatmentEffects | None, in_service: Bools
) -> pd.DataFrame:
    """A row for each kind that a pipe in service has."""
    if history.treatments is None or effects is None:
        return pd.DataFrame(columns=_COLUMNS)
    kinds, slot = history.treatments.kinds, history.treatments.kind[in_service] + 1
    columns = (
        [kind.name for kind in kinds],
        [kind.is_structural for kind in kinds],
        np.bincount(slot, minlength=len(kinds) + 1)[1:],
        1000 * np.bincount(slot, history.kilometres[in_service], len(kinds) + 1)[1:],
        effects.seen,
        effects.expected,
        [kind.prior for kind in kinds],
        effects.factor,
    )
    table = pd.DataFrame(dict(zip(_COLUMNS, columns, strict=True)))
    return table.query("pipes > 0").reset_index(drop=True)


def effect_notes(table: pd.DataFrame) -> list[str]:
    """Three sentences for each row of `effects_table`."""
    notes = []
    for _, row in table.iterrows():
        name = row["treatment"]
        pipes = tr_n(
            "{n:,} pipe ({km:,.1f} km) already has {treatment}.",
            "{n:,} pipes ({km:,.1f} km) already have {treatment}.",
            row["pipes"],
            km=row["length"] / 1000,
            treatment=tr("“{name}”", name=name) if name else tr("a lining of unknown kind"),
        )
        record = tr("Earlier failures still count.")
        if row["structural"]:
            record = tr("It is taken to be a structural lining: earlier failures no longer count.")
        if row["expected"] > 0:
            effect = tr(
                "Failures since: {observed:,}, against {expected:,.1f} expected otherwise. So the "
                "forecast is multiplied by {factor:.2f}, from an assumed prior of {prior:g}.",
                **row[["observed", "expected", "factor", "prior"]],
            )
        else:
            effect = tr(
                "No log shows its effect, so the forecast is multiplied by an assumed {prior:g}.",
                prior=row["prior"],
            )
        notes.append(f"{pipes} {record} {effect}")
    return notes
