"""Which pipe each logged failure befell: by its id, else its coordinates, else its address."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from pipeplan.case.sections.tables import FailuresSection
from pipeplan.errors import InputError
from pipeplan.language import tr, tr_n
from pipeplan.reading.inventory.failures import Log, address_column, failure_points
from pipeplan.reading.inventory.log_problems import LogProblem
from pipeplan.reading.inventory.pipes import PipeRows, reject_rounded
from pipeplan.reading.places.nearest import nearest_pipes
from pipeplan.reading.places.streets import StreetFinder, street_pipes
from pipeplan.reading.tables.faults import Faults
from pipeplan.reading.tables.units import DIAMETER
from pipeplan.reading.values.words import blank_unknowns, match_ids
from pipeplan.remarks import DataIssue, Remarks
from survival.arrays import Ints

WIDEST_SERVICE = 40  # mm


class _Matching:
    """`pipe` is each failure's position among the pipes or -1, and `cause` says why it has none."""

    def __init__(self, section: FailuresSection, log: Log, rows: PipeRows) -> None:
        self.section, self.log, self.rows, self.table = section, log, rows, log.table
        has_ids = log.id_column in log.table
        self.written = self.table.text(log.id_column) if has_ids else self._blank()
        self.pipe = match_ids(rows.pipes["id"], self.written)
        no_id = (blank_unknowns(self.written) == "") | self.written.isin(["0", "-1"])
        self.unnamed = (self.pipe < 0) & no_id.to_numpy()
        self.cause = np.where(self.unnamed, LogProblem.NO_PLACE, "").astype(object)
        self.facts = self._facts()

    def _blank(self) -> pd.Series:
        return pd.Series("", self.table.cells.index)

    def _facts(self) -> pd.DataFrame:
        """What the log says of each failed pipe."""
        columns, table = self.section.columns, replace(self.table, faults=Faults())
        facts = pd.DataFrame({"date": self.log.dates})
        if columns.diameter in table:
            facts["diameter"] = DIAMETER.read(table, columns.diameter, self.rows.diameter_unit)
        for name, column in (("material", columns.material), ("zone", columns.zone)):
            if column in table:
                facts[name] = blank_unknowns(table.text(column)).to_numpy()
        return facts

    @property
    def ids(self) -> np.ndarray:
        return np.where(self.pipe >= 0, self.rows.pipes["id"].to_numpy()[self.pipe], "")

    def by_id(self) -> Remarks:
        if self.log.id_column in self.table:
            reject_rounded(self.table, self.log.id_column)
        ids = self.ids
        loose = (self.pipe >= 0) & (ids != self.written.to_numpy())
        actions = [tr('read as "{name}"', name=name) for name in ids[loose]]
        issues = self.table.issues(loose, self.log.id_column, tr("id spelt otherwise"), actions)
        return Remarks.of(issues=issues, alerts=self._service_sized())

    def _service_sized(self) -> list[str]:
        if "diameter" not in self.facts or "diameter" not in self.rows.pipes:
            return []
        logged, own = self.facts["diameter"], self.rows.pipes["diameter"].to_numpy()[self.pipe]
        small = (self.pipe >= 0) & logged.between(13, WIDEST_SERVICE) & (own >= 2 * logged)
        if not 0.02 * len(small) < small.sum() < 0.9 * len(small):
            return []
        return [
            tr_n(
                "{n:,} failure in {file} gives a diameter of {widest} mm or less, on a main at "
                "least twice as wide. If they are leaks on service connections, forecasts are too "
                "high: list those diameters in failures.drop.",
                "{n:,} failures in {file} give a diameter of {widest} mm or less, on a main at "
                "least twice as wide. If they are leaks on service connections, forecasts are too "
                "high: list those diameters in failures.drop.",
                small.sum(),
                file=self.table.path.name,
                widest=WIDEST_SERVICE,
            )
        ]

    def by_coordinates(self) -> Remarks:
        lines, left = self.rows.lines, np.flatnonzero(self.unnamed)
        if not len(left):
            return Remarks()
        table = self.table.take(self.unnamed)
        points = failure_points(
            self.section.columns, table if lines else replace(table, faults=Faults())
        )
        if points is None:
            return Remarks()
        located = left[~shapely.is_missing(points.values)]
        if lines is None:
            self.cause[located] = LogProblem.NO_LINES
            return Remarks()
        self.cause[located] = LogProblem.NEAR_NO_PIPE
        facts, reach = self.facts.iloc[left], self.section.max_distance
        pipe, metres = nearest_pipes(
            lines.placing(points), facts, lines.lines, self.rows.pipes, reach
        )
        self.pipe[left] = pipe
        actions = [
            tr("placed on this pipe, {metres:.1f} m away", metres=distance)
            for distance in metres[pipe >= 0]
        ]
        return Remarks.of(
            issues=self._placed(left[pipe >= 0], tr("failure with only coordinates"), actions)
        )

    def by_address(self) -> Remarks:
        """An address may stand in the column of ids, too."""
        column, pipes = address_column(self.section.columns, self.table), self.rows.pipes
        address = blank_unknowns(self.table.text(column)) if column else self._blank()
        address = address.to_numpy(copy=True)
        bare = self.unnamed & (address != "") & (self.cause != LogProblem.NEAR_NO_PIPE)
        if "street" not in pipes:
            self.cause[bare] = LogProblem.NO_STREETS
            return Remarks()
        self.cause[bare] = LogProblem.UNKNOWN_STREET
        strange = (self.pipe < 0) & ~self.unnamed & self.written.str.contains(" ").to_numpy()
        if strange.any():
            streets, written = StreetFinder(pipes), self.written.to_numpy()
            strange[strange] = [streets.pipes_at(cell) is not None for cell in written[strange]]
            address[strange], self.unnamed = written[strange], self.unnamed | strange
        address[~self.unnamed | (self.pipe >= 0)] = ""
        if not (address != "").any():
            return Remarks()
        pipe, among = street_pipes(self.facts.assign(address=address), pipes, self.pipe)
        placed = np.flatnonzero(pipe >= 0)
        self.pipe[placed] = pipe[placed]
        actions = [
            tr(
                "placed on this pipe of {street}, one of {count} that fit",
                street=street,
                count=count,
            )
            if count > 1
            else tr("placed on this pipe of {street}, the only one that fits", street=street)
            for street, count in zip(pipes["street"].iloc[pipe[placed]], among[placed], strict=True)
        ]
        note = tr_n(
            "{n:,} failure with only an address was shared among the pipes of its street. Totals "
            "hold, but the ranking within that street is less sure.",
            "{n:,} failures with only an address were shared among the pipes of their streets. "
            "Totals hold, but the ranking within those streets is less sure.",
            (among > 1).sum(),
        )
        issues = self._placed(placed, tr("failure with only an address"), actions)
        return Remarks.of([note] * bool((among > 1).any()), issues)

    def _placed(self, rows: Ints, problem: str, actions: list[str]) -> list[DataIssue]:
        marked = np.isin(np.arange(len(self.pipe)), rows)
        issues = self.table.issues(marked, "", problem, actions)
        return [one._replace(id=name) for one, name in zip(issues, self.ids[rows], strict=True)]

    def require_any(self) -> None:
        if not len(self.pipe) or (self.pipe >= 0).any():
            return
        file = self.table.path.name
        if not self.unnamed.all():
            example = self.written[~self.unnamed].iloc[0]
            raise InputError(
                tr(
                    '{file}: no {column}, such as "{example}", is the id of a pipe, such as '
                    '"{id}". Name the right one in failures.columns.pipe.',
                    file=file,
                    column=self.log.id_column,
                    example=example,
                    id=self.rows.pipes["id"].iloc[0],
                )
            )
        if (self.cause == LogProblem.NEAR_NO_PIPE).any():
            raise InputError(
                tr(
                    "{file}: no failure names its pipe, and none lies within {metres:g} m of one. "
                    "Check failures.crs, pipes.crs and failures.max_distance.",
                    file=file,
                    metres=self.section.max_distance,
                )
            )
        raise InputError(
            tr(
                "{file}: no failure names its pipe. Placing them needs their coordinates and the "
                "pipes' own lines, or their addresses and the pipes' streets. Name the columns in "
                "failures.columns.pipe, or in failures.columns.address and pipes.columns.street.",
                file=file,
            )
        )


def name_pipes(section: FailuresSection, log: Log, rows: PipeRows) -> Log:
    """The log with each failure's pipe."""
    matching = _Matching(section, log, rows)
    remarks = log.remarks + matching.by_id() + matching.by_coordinates() + matching.by_address()
    matching.require_any()
    unplaced = np.where(matching.pipe < 0, matching.cause, "")
    return _spread_over_years(replace(log, ids=matching.ids, unplaced=unplaced, remarks=remarks))


def _spread_over_years(log: Log) -> Log:
    """A pipe's failures known only by their year are spaced evenly through it, so none is lost."""
    rows = log.year_only
    if not rows.any():
        return log
    alike = pd.DataFrame({"id": log.ids[rows], "year": log.dates[rows]}).groupby(["id", "year"])
    share = (alike.cumcount() + 0.5) / alike["id"].transform("size")
    dates = log.dates.copy()
    dates[rows] += (share.to_numpy() * 365).astype("timedelta64[D]")
    actions = [tr("dated {day}", day=day) for day in dates[rows].tolist()]
    issues = log.table.issues(rows, log.id_column, tr(LogProblem.ONLY_A_YEAR), actions)
    return replace(log, dates=dates, remarks=log.remarks + Remarks.of(issues=issues))
