"""From a column's name, and any points for its values, to a number for each pipe in service."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from optim.arrays import Bools, Floats
from pipeplan.case.sections.costs import Costs
from pipeplan.case.sections.priorities import (
    PRIORITY_COLUMNS,
    Priorities,
    Rating,
    selects_by_priority,
)
from pipeplan.case.walk import sections_in
from pipeplan.errors import CaseError, InputError, suggest
from pipeplan.language import marked, tr
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.values.words import blank_unknowns, fold
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.priorities.figures import FIGURES, NotInCaseError, PriorityInputs
from pipeplan.stages.selection import Selector

_CRITICAL = re.compile(
    "hospital|hopita|clini|dialys|ehpad|carehome|nursing|school|ecole|creche|criti|sensi|priorit"
)
_RISKS = {
    "interruption_risk": (marked("risk of interruptions"), "interruptions"),
    "critical_consumer_risk": (marked("risk to critical consumers"), "critical_consumers"),
    "traffic_risk": (marked("risk to traffic"), "traffic"),
    "flooding_risk": (marked("risk of flooding"), "flooding"),
    "flooding_industry_risk": (marked("risk of flooding industry"), "flooding_industry"),
    "soil_movement_risk": (marked("risk of soil movement"), "soil_movement"),
    "leakage_risk": (marked("risk of leakage"), "leakage"),
}
"""CARE-W's criteria, each the failure rate times an exposure: its label, and that exposure."""


class Rated(NamedTuple):
    """NaN is a value that is not known."""

    label: str
    values: Floats


def stages_needed(settings: Priorities, inventory: Inventory, prices: Costs) -> set[str]:
    """Those of "costs" and "trees" that compute a figure which the case names."""
    names = [one.column for _, one in _ratings(settings)]
    names = [name for name in names if not _is_column(name, inventory, prices)]
    stages = {name: figure.stage for name, figure in FIGURES.items()} | {"cost_risk": "costs"}
    needed = {name: stages[name] for name in names if stages.get(name)}
    if needed and selects_by_priority(prices, inventory.table):
        raise CaseError(
            tr(
                'the priorities use "{name}", and a price in [costs] depends on the priorities. '
                "Remove one of the two.",
                name=min(needed),
            )
        )
    return set(needed.values())


def rating_faults(settings: Priorities, inventory: Inventory, prices: Costs) -> list[str]:
    """What is wrong with the columns that the case names, as far as the pipes alone can tell."""
    evidence, select = PriorityInputs(inventory, prices, Criticality(), None), Selector(inventory)
    faults: list[str] = []
    for key, rating in _ratings(settings):
        part = settings.score if settings.score and ".score." in key else settings
        own = {name: wanted for name, wanted in part.where.items() if name not in PRIORITY_COLUMNS}
        try:
            rater = Rater(settings, evidence, select(key, own))
        except CaseError:
            continue  # a `where` is checked with all the others
        is_figure = rating.column in rater.figures or rating.column.startswith("deprived_")
        if _is_column(rating.column, inventory, prices) or not is_figure:
            try:
                rater.rate(key, rating)
            except InputError as error:
                faults += error.problems
    return faults


def _ratings(settings: Priorities) -> list[tuple[str, Rating]]:
    return [(k, one) for k, one in sections_in(settings, "priorities") if isinstance(one, Rating)]


def _is_column(name: str, inventory: Inventory, prices: Costs) -> bool:
    """The pipes' own column goes before a computed figure, unless the figure takes it in."""
    takes_in = {"failure_cost": prices.repair, "renewal_cost": prices.renewal_per_m}
    if name == "past_failures" or takes_in.get(name) is not None:
        return False
    return name in inventory.active or name in inventory.table


@dataclass(frozen=True)
class Rater:
    """`rows` are the pipes that are being rated: a fault elsewhere is of no account."""

    settings: Priorities
    evidence: PriorityInputs
    rows: Bools

    def rate(self, key: str, rating: Rating) -> Rated:
        name, points = rating.column, rating.points
        if isinstance(points, dict):
            return Rated(name, self._by_value(key, rating, points))
        if _is_column(name, self.evidence.inventory, self.evidence.prices):
            label, values = name, self._numbers(key, name)
        else:
            label, values = self._named_figure(key, name)
        if points is not None:
            band = np.searchsorted(rating.bands, values, side="right")
            values = np.where(np.isnan(values), np.nan, np.array(points)[band])
        return Rated(label, values)

    def figure(self, name: str) -> Rated:
        """Raises `NotInCaseError`."""
        label, values = self.figures[name]
        return Rated(label, np.asarray(values(), float))

    def exposure(self, name: str) -> Rated:
        """Raises `NotInCaseError`."""
        key, evidence = f"priorities.exposure.{name}", self.evidence
        if given := getattr(self.settings.exposure, name):
            if given.column in _RISKS and given.column not in evidence.inventory.table:
                raise CaseError(
                    tr(
                        '{key}: "{column}" is no exposure. Name a pipe column.',
                        key=key,
                        column=given.column,
                    )
                )
            return self.rate(key, given)
        consumers, columns = evidence.criticality.consumers, evidence.prices.columns
        if name == "interruptions" and len(consumers.columns):
            return Rated(tr("consumers cut off"), consumers.sum(axis=1).to_numpy(float))
        if name == "interruptions" and evidence.criticality.impact:
            return self.figure("unserved_m3")
        if name == "critical_consumers" and (kinds := self._critical_kinds()):
            return Rated(
                tr("critical consumers cut off"), consumers[kinds].sum(axis=1).to_numpy(float)
            )
        column = {"interruptions": columns.connections, "traffic": columns.traffic}.get(name, name)
        table = evidence.inventory.active_table
        if column in table and table.holds_numbers(column):
            try:
                return self.rate(key, Rating(column=column))
            except InputError as error:  # the case never asked for this column
                raise NotInCaseError(error.problems[0]) from None
        raise NotInCaseError(
            tr("Set {key} to a column of numbers, or give points for its values.", key=key)
        )

    @property
    def figures(self) -> dict[str, tuple[str, Callable[[], Floats]]]:
        return {name: (label, values) for name, label, values in self._definitions()}

    def _definitions(self) -> Iterator[tuple[str, str, Callable[[], Floats]]]:
        evidence = self.evidence
        km = np.maximum(evidence.inventory.active["length"], self.settings.stub_length) / 1000

        def rate() -> Floats:
            return evidence.next_year.expected / km.to_numpy()

        def risk(exposure: str) -> Floats:
            return rate() * self.exposure(exposure).values

        def frequency() -> Floats:
            return evidence.next_year.expected * np.sign(self.exposure("interruptions").values)

        for name, figure in FIGURES.items():
            yield name, tr(figure.label), partial(figure.values, evidence)
        for kind, count in evidence.criticality.consumers.items():
            yield f"deprived_{kind}", tr("{kind} cut off", kind=kind), count.to_numpy
        for name, (label, exposure) in _RISKS.items():
            yield name, tr(label), partial(risk, exposure)
        yield "failure_rate", tr("expected failures per km a year"), rate
        yield "past_failure_rate", tr("past failures per km"), lambda: evidence.past_failures() / km
        yield "interruption_frequency", tr("frequency of interruptions"), frequency
        yield "leakage_index", tr("water losses"), lambda: self.exposure("leakage").values
        yield "repair_cost_risk", tr("repair cost per km"), lambda: rate() * evidence.repair_cost()
        yield "cost_risk", tr("cost of failures per km"), lambda: rate() * evidence.priced().failure
        yield "diameter_risk", tr("failure rate times diameter"), lambda: rate() * self._diameter()

    def _named_figure(self, key: str, name: str) -> Rated:
        if name not in (figures := self.figures):
            inventory = self.evidence.inventory
            hint = suggest(name, [*inventory.table.cells, *figures])
            raise CaseError(
                tr(
                    '{key}.column: the pipes have no column "{name}", and pipeplan computes no '
                    "figure of that name. {hint}",
                    key=key,
                    name=name,
                    hint=hint,
                )
            )
        try:
            return self.figure(name)
        except NotInCaseError as remedy:
            raise CaseError(
                tr(
                    '{key}: "{name}" cannot be computed for this case. {remedy}',
                    key=key,
                    name=name,
                    remedy=remedy,
                )
            ) from None

    def _diameter(self) -> Floats:
        if "diameter" not in (pipes := self.evidence.inventory.active):
            raise NotInCaseError(tr("Set pipes.columns.diameter."))
        return pipes["diameter"].to_numpy()

    def _critical_kinds(self) -> list[str]:
        kinds = list(map(str, self.evidence.criticality.consumers))
        if (named := self.settings.exposure.critical_kinds) is None:
            return [kind for kind in kinds if _CRITICAL.search(fold(kind))]
        if absent := [kind for kind in named if kind not in kinds]:
            raise CaseError(
                tr(
                    'priorities.exposure.critical_kinds: network.consumers has no "{name}". {hint}',
                    name=absent[0],
                    hint=suggest(absent[0], kinds),
                )
            )
        return list(named)

    def _own_name(self, name: str) -> str:
        """In the file, where pipeplan has another name for the column."""
        inventory = self.evidence.inventory
        return getattr(inventory.columns, name, name) if name in inventory.active else name

    def _numbers(self, key: str, name: str) -> Floats:
        inventory = self.evidence.inventory
        if name in inventory.active:
            column = inventory.active[name]
            if pd.api.types.is_datetime64_any_dtype(column):
                return column.dt.year.to_numpy(float)
            if pd.api.types.is_numeric_dtype(column):
                return column.to_numpy(float)
        table, own = inventory.active_table.take(self.rows), self._own_name(name)
        if own not in table or not table.holds_numbers(own):
            cells = inventory.active[name] if own not in table else table.text(own)
            if example := next(filter(None, blank_unknowns(cells.astype(str)).unique()), None):
                raise CaseError(
                    tr(
                        '{key}: "{name}" holds text, not numbers. Give points for its values, as '
                        'in points = {{ "{example}" = 1 }}.',
                        key=key,
                        name=name,
                        example=example,
                    )
                )
        values = np.full(len(self.rows), np.nan)
        values[self.rows] = table.numbers(own)
        return values

    def _by_value(self, key: str, rating: Rating, points: dict[str, float]) -> Floats:
        inventory, name = self.evidence.inventory, rating.column
        if name in inventory.active and pd.api.types.is_string_dtype(inventory.active[name]):
            cells = inventory.active[name]
        elif name in inventory.table:
            cells = inventory.active_table.text(name)
        else:
            values = self.rate(key, Rating(column=name)).values
            cells = pd.Series(["" if np.isnan(value) else f"{value:g}" for value in values])
        worth = {_value_key(value): number for value, number in points.items()}
        codes, values = pd.factorize(cells.to_numpy())
        blank = (blank_unknowns(pd.Series(values, dtype=object)) == "").to_numpy()
        otherwise = np.nan if rating.otherwise is None else rating.otherwise
        unnamed = np.where(blank, worth.get("", np.nan), otherwise)
        found = np.array(
            [worth.get(_value_key(v), u) for v, u in zip(values, unnamed, strict=True)]
        )
        if len(lacking := values[np.unique(codes[self.rows & (np.isnan(found) & ~blank)[codes]])]):
            quoted = ", ".join(tr('"{name}"', name=value) for value in lacking[:10])
            raise CaseError(
                tr(
                    "{key}.points gives nothing for these values of {name}: {values}. Add them, "
                    "or set {key}.otherwise.",
                    key=key,
                    name=name,
                    values=quoted,
                )
            )
        return found[codes]


def _value_key(value: str) -> str:
    """Case and accents do not count in a word. Punctuation does, in a number or a grade like A+."""
    value = value.strip().removesuffix(".0")
    return fold(value) if re.fullmatch(r"[^\W\d]+([ '’-][^\W\d]+)*", value) else value.casefold()
