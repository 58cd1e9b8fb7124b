"""The register's rows, matched with the works that they name."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from pipeplan.errors import InputError, nearest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.programme.issued import IssuedPlan
from pipeplan.reading.programme.register import NAMING, RegisterRow
from pipeplan.reading.tables.files.grid import more_rows
from pipeplan.reading.values.names import name_key
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import DataIssue
from pipeplan.stages.programme.round.tracing import Trace, laying_years
from pipeplan.stages.programme.round.works import unplanned, works_table

_ROWS_SHOWN = 10


def with_register(
    works: pd.DataFrame,
    rows: list[RegisterRow],
    issued: IssuedPlan,
    traces: Mapping[str, Trace],
    inventory: Inventory,
) -> tuple[pd.DataFrame, list[DataIssue]]:
    """The works as the register has them, and the rows that were not taken as they stand."""
    matcher = _Matcher(works.copy(), issued, traces, inventory)
    unmatched = [row for row in rows if not matcher.enter(row)]
    if unmatched:
        problems = [matcher.no_match(row) for row in unmatched[:_ROWS_SHOWN]]
        if rest := unmatched[_ROWS_SHOWN:]:
            problems.append(more_rows(rest[0].origin.file, len(rest)))
        raise InputError(*problems)
    return matcher.works, matcher.issues


def _named(names: pd.Series, name: str) -> pd.Series:
    if (same := names == name).any():
        return same
    key = name_key(name)
    return names.isin([one for one in names.unique() if one and name_key(one) == key])


@dataclass
class _Matcher:
    works: pd.DataFrame
    issued: IssuedPlan
    traces: Mapping[str, Trace]
    inventory: Inventory
    issues: list[DataIssue] = field(default_factory=list)
    _costed: set[int] = field(default_factory=set)

    def enter(self, row: RegisterRow) -> bool:
        """False if it names nothing. A name under Job may be that of anything."""
        finders: dict[str, Callable[[RegisterRow, str], pd.Index | None]]
        finders = {"job": self._place, "worksite": self._place, "street": self._place}
        for kind in ("job", "worksite", "street", "id") if row.kind == "job" else (row.kind,):
            if (found := finders.get(kind, self._pipes)(row, kind)) is not None:
                self._record(row, found, is_measured=kind != "street")
                return True
        return False

    def no_match(self, row: RegisterRow) -> str:
        problem = tr(
            '{file} row {row}: "{name}" is no job of the last plan, and no pipe, worksite or '
            "street.",
            file=row.origin.file,
            row=row.origin.row,
            name=row.name,
        )
        kinds = list(NAMING) if row.kind == "job" else [row.kind]
        cells = (table.filter(kinds).to_numpy().ravel() for table in (self.works, self._known))
        names = [name for name in dict.fromkeys(np.concatenate([*cells])) if name]
        if (meant := nearest(row.name, names, cutoff=0)) is None:
            return problem
        return f"{problem} " + tr('The nearest name is "{name}".', name=meant)

    def _pipes(self, row: RegisterRow, kind: str) -> pd.Index | None:
        for parts in ([row.name], re.split(r"\s*[,;]\s*", row.name)):
            found = match_ids(self._ids, pd.Series(parts, dtype=object))
            if (found >= 0).all():
                own = [self._pipe(row, name) for name in self._ids.iloc[found]]
                return own[0].append(own[1:]).unique()
        return None

    def _pipe(self, row: RegisterRow, name: str) -> pd.Index:
        """A new pipe's id stands for the works that the inventory shows at its worksite."""
        works = self.works
        if (same := (works["id"] == name) | (works["previous_id"] == name)).any():
            return self._likeliest(row, same)
        pipe = self._known[self._known["id"] == name]
        site = pipe["worksite"].iloc[0]
        replaced = (works["worksite"] == site) & (works["source"] != "") & ~works["is_earlier"]
        if site and pipe["is_fresh"].all() and replaced.any():
            return works.index[replaced]
        return self._added(pipe, is_earlier=row.status == "built" and row.year < self.issued.start)

    def _place(self, row: RegisterRow, kind: str) -> pd.Index | None:
        """Its works, if it has any. Otherwise its new pipes, or else all of its pipes."""
        same = _named(self.works[kind], row.name)
        is_old = kind != "job" and row.year < self.issued.start
        if len(
            found := self._likeliest(
                row, same & (self.works["year"] == row.year) if is_old else same
            )
        ):
            return found
        if kind == "job":
            return None
        pipes = self._known[_named(self._known[kind], row.name)]
        if pipes.empty and not same.any():
            return None
        if is_old or row.status not in ("built", "under_way"):
            why = tr("dated before the last plan") if is_old else tr("not in the last plan")
            self.issues.append(row.issue(why, tr("not used")))
            return found
        if (pipes := pipes[pipes["in_service"]])["is_fresh"].any():
            return self._added(pipes[pipes["is_fresh"]])
        taken = tr("taken to cover all {count:,} pipe(s) there", count=len(pipes))
        self.issues.append(row.issue(tr("not in the last plan"), taken))
        return self._added(pipes)

    def _likeliest(self, row: RegisterRow, same: pd.Series) -> pd.Index:
        """Of the works of that name: those of the row's year, or else those that were due.

        A row that an earlier round has read already is known by its date, or by its cost.
        """
        works = self.works[same]
        year = works["year"].where(works["is_earlier"], works["planned_year"])
        is_due = ~works["is_earlier"] & ~(works["planned_year"] >= self.inventory.start_year)
        paid = works["actual_cost"][works["is_earlier"]].sum()
        is_old = row.year < self.issued.start or (np.isnan(row.year) and np.isclose(paid, row.cost))
        for chosen in (year == row.year, works["is_earlier"] & is_old, is_due):
            if chosen.any():
                return works.index[chosen]
        return works.index

    def _added(self, pipes: pd.DataFrame, *, is_earlier: bool = False) -> pd.Index:
        rows = [
            row | {"id": name, "length": metres, "is_earlier": is_earlier}
            for row in unplanned(pipes)
            for name, metres in self._successors(row["id"], row["length"]).items()
        ]
        count, more = len(self.works), works_table(rows, self.inventory)
        self.works = pd.concat([self.works, more], ignore_index=True) if count else more
        return self.works.index[count:]

    def _successors(self, name: str, metres: float) -> dict[str, float]:
        return (name in self.traces and self.traces[name].successors) or {name: metres}

    def _record(self, row: RegisterRow, found: pd.Index, *, is_measured: bool) -> None:
        """Works once shown to be built stay so. The costs of several rows add up."""
        works, own = self.works, self.works.loc[found]
        if row.status != "built":
            open_works = found[~own["status"].isin(["built", "gone"])]
            works.loc[open_works, ["status", "source", "year"]] = row.status, "register", row.year
            if len(found) and (own["status"] == "built").all():
                self.issues.append(
                    row.issue(tr("shown elsewhere to be built"), tr("taken as built"))
                )
            elif row.cost > 0:
                self.issues.append(
                    row.issue(tr("has a cost, but is not built"), tr("cost not counted"))
                )
            return
        works.loc[found, ["status", "source"]] = "built", "register"
        if np.isfinite(row.year):
            works.loc[found, "year"] = row.year
        if np.isnan(row.cost) or not len(found):
            return
        if (is_again := found.isin(self._costed)).any():
            self.issues.append(
                row.issue(tr("names the works of an earlier row"), tr("costs added"))
            )
        weight = own["planned_cost"] if (own["planned_cost"] > 0).all() else own["length"].fillna(1)
        paid = own["actual_cost"].where(is_again, 0)
        works.loc[found, "actual_cost"] = paid + row.cost * weight / weight.sum()
        is_measured |= bool(own["planned_year"].notna().all() or (own["costed_with"] != "").all())
        first = own.iloc[0]
        if np.isfinite(first["planned_year"]):
            name = f"{first['job']}, {first['planned_year']:.0f}"
        elif first["costed_with"]:
            name = first["costed_with"]
        else:
            name = f"{row.name}, {self.inventory.start_year - 1}"
        works.loc[found, "costed_with"] = name if is_measured else ""
        self._costed.update(found)

    @cached_property
    def _known(self) -> pd.DataFrame:
        """Today's pipes, removed or not, and those that only the last plan knew."""
        pipes = self.inventory.pipes
        is_fresh = laying_years(pipes) >= self.issued.start
        tables = [pipes.assign(is_fresh=is_fresh, in_service=self.inventory.in_service)]
        if (old := self.issued.pipes) is not None:
            tables.append(
                old[~old["id"].isin(pipes["id"])].assign(is_fresh=False, in_service=False)
            )
        texts, others = (
            ["id", "worksite", "street"],
            ["length", "diameter", "is_fresh", "in_service"],
        )
        known = pd.concat(
            [one.reindex(columns=texts + others) for one in tables], ignore_index=True
        )
        return known.assign(**{name: known[name].astype(object).fillna("") for name in texts})

    @cached_property
    def _ids(self) -> pd.Series:
        names = [*self._known["id"], *self.works["id"], *self.works["previous_id"]]
        return pd.Series(list(dict.fromkeys(names)), dtype=object)
