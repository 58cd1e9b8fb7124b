"""Filling the gaps in a pipe table. Every change leaves an entry."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeplan.case.sections.tables import PipeColumns
from pipeplan.errors import InputError
from pipeplan.language import tr
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from pipeplan.remarks import DataIssue
from survival.arrays import Bools, calendar_year

UNKNOWN_MATERIAL = "unknown"
_EARLIEST_YEAR = 1800
_PAST_A_BOUND = 10  # years: where no dated pipe says how long before 1950 "before 1950" is
_YEARS_AHEAD = 50  # a date further past the start than this is a placeholder, such as 9999


@dataclass
class Cleaner:
    """Changes `pipes` in place, and keeps `table`, its source, in step."""

    table: Table
    pipes: pd.DataFrame
    columns: PipeColumns
    start: np.datetime64
    issues: list[DataIssue] = field(default_factory=list)

    def clean(self, failures: pd.Series) -> None:
        """`failures` holds the date of each logged failure, indexed by its pipe's id."""
        self._drop(~(self.pipes["length"] > 0).to_numpy(), tr("no length"))
        self._fill_material()
        self._fill_diameter()
        self._check_removal()
        self._postpone_removal(failures)
        self._fill_laying(failures.groupby(level=0).min())
        self._drop(
            (self.pipes["removed"] < self.pipes["laid"]).to_numpy(), tr("removed before laying")
        )
        self._drop(
            (self.pipes["laid"] > self.start).to_numpy(), tr("laid after the programme starts")
        )
        self._check_past_failures()

    def _log(self, rows: Bools, problem: str, action: str | list[str]) -> None:
        self.issues += self.table.issues(rows, self.columns.id, problem, action)

    def _drop(self, rows: Bools, problem: str) -> None:
        if rows.all():
            raise InputError(
                tr(
                    "{file}: every pipe is unusable: {problem}.",
                    file=self.table.path.name,
                    problem=problem,
                )
            )
        if rows.any():
            self._log(rows, problem, tr("dropped"))
            self.table, self.pipes = self.table.take(~rows), self.pipes[~rows].copy()

    def _plausible(self, name: str) -> Bools:
        year = calendar_year(self.pipes[name].to_numpy())
        return (year >= _EARLIEST_YEAR) & (year <= calendar_year(self.start) + _YEARS_AHEAD)

    def _typical(self, values: pd.Series, name: str) -> pd.Series:
        """The lower median among pipes of the same worksite and material, material, or all."""
        if values.isna().all():
            raise InputError(
                tr(
                    "{file}: no pipe has a usable {name}. Check pipes.columns.{name}, and the "
                    "values in that column.",
                    file=self.table.path.name,
                    name=name,
                )
            )
        typical = pd.Series(np.nan, index=values.index)
        for columns in (["worksite", "material"], ["material"]):
            if all(column in self.pipes for column in columns):
                keys = [self.pipes.loc[values.index, column] for column in columns]
                groups = values.groupby(keys, sort=False)
                typical = typical.fillna(groups.transform("quantile", 0.5, interpolation="lower"))
        return typical.fillna(values.quantile(0.5, interpolation="lower"))

    def _fill_material(self) -> None:
        if "material" in self.pipes:
            unknown = (self.pipes["material"] == "").to_numpy()
            self._log(unknown, tr("unknown material"), tr('set to "unknown"'))
            self.pipes.loc[unknown, "material"] = UNKNOWN_MATERIAL
            self._unify_case()

    def _unify_case(self) -> None:
        """A stray "pvc" among "PVC" is the same material, under its commonest spelling."""
        codes = self.pipes["material"]
        usual: dict[str, str] = {}
        counts = codes.value_counts().sort_index().sort_values(ascending=False, kind="stable")
        spelling = {code: usual.setdefault(code.casefold(), code) for code in counts.index}
        if len(usual) < len(spelling):
            self.pipes["material"] = unified = codes.map(spelling)
            changed = (unified != codes).to_numpy()
            actions = [tr('read as "{code}"', code=code) for code in unified[changed]]
            self._log(changed, tr("material in another letter case"), actions)

    def _fill_diameter(self) -> None:
        if "diameter" not in self.pipes:
            return
        unknown = ~(self.pipes["diameter"] > 0).to_numpy()
        if unknown.any():
            typical = self._typical(self.pipes["diameter"].mask(unknown), "diameter")[unknown]
            self._log(
                unknown,
                tr("unknown diameter"),
                [tr("imputed {size:g} mm", size=size) for size in typical],
            )
            self.pipes.loc[unknown, "diameter"] = typical

    def _check_removal(self) -> None:
        if "removed" not in self.pipes:
            self.pipes["removed"] = np.full(len(self.pipes), np.datetime64("NaT", "D"))
        removed = self.pipes["removed"].to_numpy()
        odd = ~np.isnat(removed) & (~self._plausible("removed") | (removed < EARLIEST_REMOVAL))
        self._log(odd, tr("implausible removal date"), tr("taken as in service"))
        self.pipes.loc[odd, "removed"] = pd.NaT

    def _postpone_removal(self, failures: pd.Series) -> None:
        """A removal known by its year alone came after that year's failures, often for them."""
        removed = self.pipes["removed"]
        bare = removed.dt.is_year_start & (removed < self.start)
        if bare.any() and len(failures):
            later = failures[~failures.dt.is_year_start]
            failed = pd.MultiIndex.from_arrays([later.index, later.dt.year])
            bare &= pd.MultiIndex.from_arrays([self.pipes["id"], removed.dt.year]).isin(failed)
            self._log(
                bare.to_numpy(), tr("failed in its year of removal"), tr("removed on 31 December")
            )
            self.pipes.loc[bare, "removed"] = removed[bare] + pd.offsets.YearEnd()

    def _fill_laying(self, first_failure: pd.Series) -> None:
        """An imputed year lies within any bounds given, and before all known events if it can."""
        pipes = self.pipes
        pipes["laid_imputed"] = unknown = ~self._plausible("laid")
        if not unknown.any():
            return
        years = pd.Series(calendar_year(pipes["laid"].to_numpy()), pipes.index).mask(unknown)
        events = pipes.filter(["removed", "last_failure"]).assign(
            failed=first_failure.reindex(pipes["id"]).to_numpy(), start=self.start
        )
        latest = calendar_year(events.astype("datetime64[s]").min(axis=1).to_numpy())
        bounded = pipes.get("laid_from", years * np.nan).notna().to_numpy()
        if bounded.any():
            likely = self._within_periods(years)
            years = years.fillna(np.fmax(np.minimum(likely, latest), pipes["laid_from"]))
            words = self.table.text(self.columns.laid)[bounded]
            actions = [
                tr('"{text}": imputed {year:.0f}', text=w, year=y)
                for w, y in zip(words, years[bounded], strict=True)
            ]
            self._log(bounded, tr("laying year given as a period"), actions)
        if (blank := unknown & ~bounded).any():
            years = years.fillna(np.minimum(self._typical(years, "laid"), latest))
            self._log(
                blank,
                tr("unknown laying year"),
                [tr("imputed {year:.0f}", year=year) for year in years[blank]],
            )
        imputed = (years[unknown].to_numpy(dtype=int) - 1970).astype("datetime64[Y]")
        pipes.loc[unknown, "laid"] = imputed.astype("datetime64[s]")

    def _within_periods(self, years: pd.Series) -> pd.Series:
        """The year stated as likeliest; else that typical of the dated pipes within the period."""
        likely = self.pipes.pop("laid_about").copy()
        open_ = self.pipes.loc[likely.isna(), ["laid_from", "laid_until"]].dropna()
        for (first, last), rows in open_.groupby(["laid_from", "laid_until"]).groups.items():
            if (inside := years.between(first, last)).any():
                among = inside | years.index.isin(rows)
                likely[rows] = self._typical(years[among], "laid")[rows]
            elif np.isfinite([first, last]).all():
                likely[rows] = (first + last) // 2
            else:
                likely[rows] = last - _PAST_A_BOUND if np.isfinite(last) else first + _PAST_A_BOUND
        return likely

    def _check_past_failures(self) -> None:
        pipes = self.pipes
        never = pd.Series(pd.NaT, pipes.index, dtype="datetime64[s]")
        last = pipes.get("last_failure", never)
        count = pipes.get("past_failures", pd.Series(0, pipes.index))
        self._log(
            (count.isna() & last.isna()).to_numpy(), tr("unknown past failures"), tr("taken as 0")
        )
        count = count.fillna(0)
        odd = ((last < pipes["laid"]) | (last > self.start)).to_numpy()
        self._log(odd, tr("last failure before laying or after the start"), tr("date ignored"))
        last = last.mask(odd)
        uncounted = (last.notna() & (count == 0)).to_numpy()
        self._log(uncounted, tr("a last failure but no past failures"), tr("counted as 1"))
        pipes["last_failure"], pipes["past_failures"] = last, count.mask(uncounted, 1).astype(int)
