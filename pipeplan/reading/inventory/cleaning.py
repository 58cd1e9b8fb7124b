"""Filling the gaps in a pipe table. Every change leaves an entry."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from pipeplan.errors import InputError
from pipeplan.reading.tables.table import Table
from pipeplan.reading.values.dates import EARLIEST_REMOVAL
from pipeplan.remarks import DataIssue
from survival.arrays import Bools, calendar_year

UNKNOWN_MATERIAL = "unknown"
_EARLIEST_YEAR = 1800
_YEARS_AHEAD = 50  # a date further past the start than this is a placeholder, such as 9999


@dataclass
class Cleaner:
    """Changes `pipes` in place, and keeps `table`, its source, in step."""

    table: Table
    pipes: pd.DataFrame
    id_column: str
    start: np.datetime64
    issues: list[DataIssue] = field(default_factory=list)

    def clean(self, first_failure: pd.Series) -> None:
        """`first_failure` is the date of each pipe's first logged failure, by id."""
        self._drop(~(self.pipes["length"] > 0).to_numpy(), "no length")
        self._fill_material()
        self._fill_diameter()
        self._check_removal()
        self._fill_laying(first_failure)
        self._drop((self.pipes["removed"] < self.pipes["laid"]).to_numpy(), "removed before laying")
        self._drop((self.pipes["laid"] > self.start).to_numpy(), "laid after the programme starts")
        self._check_past_failures()

    def _log(self, rows: Bools, problem: str, action: str | list[str]) -> None:
        self.issues += self.table.issues(rows, self.id_column, problem, action)

    def _drop(self, rows: Bools, problem: str) -> None:
        if rows.all():
            raise InputError(f"{self.table.path.name}: every pipe is unusable: {problem}.")
        if rows.any():
            self._log(rows, problem, "dropped")
            self.table, self.pipes = self.table.take(~rows), self.pipes[~rows].copy()

    def _plausible(self, name: str) -> Bools:
        year = calendar_year(self.pipes[name].to_numpy())
        return (year >= _EARLIEST_YEAR) & (year <= calendar_year(self.start) + _YEARS_AHEAD)

    def _typical(self, values: pd.Series, name: str) -> pd.Series:
        """The lower median among pipes of the same worksite and material, material, or all."""
        if values.isna().all():
            raise InputError(
                f"{self.table.path.name}: no pipe has a usable {name}. "
                f"Check pipes.columns.{name}, and the values in that column."
            )
        typical = pd.Series(np.nan, index=values.index)
        for columns in (["worksite", "material"], ["material"]):
            if all(column in self.pipes for column in columns):
                groups = values.groupby([self.pipes[column] for column in columns], sort=False)
                typical = typical.fillna(groups.transform("quantile", 0.5, interpolation="lower"))
        return typical.fillna(values.quantile(0.5, interpolation="lower"))

    def _fill_material(self) -> None:
        if "material" in self.pipes:
            unknown = (self.pipes["material"] == "").to_numpy()
            self._log(unknown, "unknown material", f'set to "{UNKNOWN_MATERIAL}"')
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
            actions = [f'read as "{code}"' for code in unified[changed]]
            self._log(changed, "material in another letter case", actions)

    def _fill_diameter(self) -> None:
        if "diameter" not in self.pipes:
            return
        unknown = ~(self.pipes["diameter"] > 0).to_numpy()
        if unknown.any():
            typical = self._typical(self.pipes["diameter"].mask(unknown), "diameter")[unknown]
            self._log(unknown, "unknown diameter", [f"imputed {size:g} mm" for size in typical])
            self.pipes.loc[unknown, "diameter"] = typical

    def _check_removal(self) -> None:
        if "removed" not in self.pipes:
            self.pipes["removed"] = np.full(len(self.pipes), np.datetime64("NaT", "D"))
        removed = self.pipes["removed"].to_numpy()
        odd = ~np.isnat(removed) & (~self._plausible("removed") | (removed < EARLIEST_REMOVAL))
        self._log(odd, "implausible removal date", "taken as in service")
        self.pipes.loc[odd, "removed"] = pd.NaT

    def _fill_laying(self, first_failure: pd.Series) -> None:
        """An imputed year is never later than anything known to have happened to the pipe."""
        pipes = self.pipes
        pipes["laid_imputed"] = unknown = ~self._plausible("laid")
        if not unknown.any():
            return
        years = pd.Series(calendar_year(pipes["laid"].to_numpy()), pipes.index).mask(unknown)
        events = pipes.filter(["removed", "last_failure"]).assign(
            failed=first_failure.reindex(pipes["id"]).to_numpy(), start=self.start
        )
        latest = calendar_year(events.astype("datetime64[s]").min(axis=1).to_numpy())
        imputed = np.minimum(self._typical(years, "laid"), latest)[unknown].to_numpy(dtype=int)
        self._log(unknown, "unknown laying year", [f"imputed {year}" for year in imputed])
        pipes.loc[unknown, "laid"] = (
            (imputed - 1970).astype("datetime64[Y]").astype("datetime64[s]")
        )

    def _check_past_failures(self) -> None:
        pipes = self.pipes
        never = pd.Series(pd.NaT, pipes.index, dtype="datetime64[s]")
        last = pipes.get("last_failure", never)
        count = pipes.get("past_failures", pd.Series(0, pipes.index))
        self._log((count.isna() & last.isna()).to_numpy(), "unknown past failures", "taken as 0")
        count = count.fillna(0)
        odd = ((last < pipes["laid"]) | (last > self.start)).to_numpy()
        self._log(odd, "last failure before laying or after the start", "date ignored")
        last = last.mask(odd)
        uncounted = (last.notna() & (count == 0)).to_numpy()
        self._log(uncounted, "a last failure but no past failures", "counted as 1")
        pipes["last_failure"], pipes["past_failures"] = last, count.mask(uncounted, 1).astype(int)
