"""What each pipe costs to renew, and what each of its failures costs (Werey 2000, chapter 7)."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from optim.arrays import Floats
from pipeplan.case.sections.costs import Costs
from pipeplan.errors import CaseError, need, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import DataIssue, Remarks
from pipeplan.stages.criticality import Criticality
from pipeplan.stages.prices import priced

FAILURE_PARTS = ("repair", "unserved_water", "consumers", "traffic", "other_social")


@dataclass(frozen=True)
class PipeCosts:
    """By pipe in service, at the start year's prices.

    renewal: the works and service connections, without the worksite's set-up.
    failure: the whole cost of one failure; `repair` is the part that the utility pays.
    failure_parts: one column a part, summing to `failure`. All but `repair` are social costs.
    running: the yearly cost of leakage, which renewal removes.
    unserved_m3: per failure; None with no network.
    """

    renewal: Floats
    failure: Floats
    repair: Floats
    running: Floats
    unserved_m3: Floats | None
    remarks: Remarks
    failure_parts: pd.DataFrame


def price_pipes(
    prices: Costs, consumer_file: Path | None, inventory: Inventory, criticality: Criticality
) -> PipeCosts:
    pricer = _Pricer(prices, consumer_file, inventory)
    unserved = criticality.unserved_m3
    parts = pricer.failure_parts(unserved, criticality.consumers)
    own = pricer.own("failure_cost")
    return PipeCosts(
        renewal=pricer.renewal(),
        failure=np.where(np.isnan(own), parts.sum(axis=1), own),
        repair=parts["repair"].to_numpy(),
        running=pricer.leakage(),
        unserved_m3=unserved,
        remarks=Remarks.of(pricer.notes, pricer.issues, alerts=pricer.alerts),
        failure_parts=parts,
    )


@dataclass
class _Pricer:
    """A pipe's own figure replaces the priced one. Prices are asked for only if one lacks it."""

    prices: Costs
    consumer_file: Path | None
    inventory: Inventory
    notes: list[str] = field(default_factory=list)
    alerts: list[str] = field(default_factory=list)
    issues: list[DataIssue] = field(default_factory=list)

    def own(self, column: str) -> Floats:
        pipes = self.inventory.active
        return pipes[column].to_numpy() if column in pipes else np.full(len(pipes), np.nan)

    def renewal(self) -> Floats:
        costs, own = self.prices, self.own("renewal_cost")
        if not np.isnan(own).any():
            return own
        self._need(costs.renewal_per_m, "renewal_per_m", tr("the price of a metre"), "renewal_cost")
        priced = self._price("renewal_per_m") * self.inventory.active["length"].to_numpy()
        if costs.connection is not None:
            priced += self._price("connection") * self._counts("connections")
        return np.where(np.isnan(own), priced, own)

    def _need(self, price: object, key: str, what: str, own: str) -> None:
        """Where most pipes have their own figure, the fault is more likely in the few without."""
        blank, column = np.isnan(self.own(own)), getattr(self.inventory.columns, own)
        if price is None and not blank.all():
            remedy = tr("Fill it in, or set costs.{key}.", key=key)
            self.inventory.active_table.reject(blank, column, tr("is empty"), remedy)
        need(price, f"costs.{key}", what)

    def failure_parts(self, unserved: Floats | None, consumers: pd.DataFrame) -> pd.DataFrame:
        """Of a pipe's own figure, what exceeds the price of repair is taken as social."""
        costs, own = self.prices, self.own("failure_cost")
        parts = pd.DataFrame(0.0, index=range(len(own)), columns=FAILURE_PARTS)
        if np.isnan(own).any():
            self._need(costs.repair, "repair", tr("the cost of one repair"), "failure_cost")
            parts["unserved_water"] = 0.0 if unserved is None else unserved * self._per_m3()
            parts["consumers"] = self._consumers(consumers)
            parts["traffic"] = self._traffic()
            parts["other_social"] = float(costs.social)
        parts["repair"] = own if costs.repair is None else np.fmin(self._price("repair"), own)
        given = ~np.isnan(own)
        parts.loc[given, list(FAILURE_PARTS[1:])] = 0.0
        parts.loc[given, "other_social"] = (own - parts["repair"])[given]
        return parts

    def leakage(self) -> Floats:
        priced = self._price("leakage_per_m") * self.inventory.active["length"].to_numpy()
        columns = self.prices.columns
        if (
            columns.leakage_cost in self.inventory.table
            or "leakage_cost" in columns.model_fields_set
        ):
            own = self._numbers("leakage_cost")
            return np.where(np.isnan(own), priced, own)
        return priced

    def _per_m3(self) -> float:
        costs = self.prices
        if "unserved_per_m3" in costs.model_fields_set:
            return costs.unserved_per_m3
        if costs.consumers:
            return 0.0  # their outage is priced already
        self.notes.append(
            tr(
                "Unserved water is priced at an assumed {price:g} per m³. Set "
                "costs.unserved_per_m3.",
                price=costs.unserved_per_m3,
            )
        )
        return costs.unserved_per_m3

    def _consumers(self, deprived: pd.DataFrame) -> Floats:
        costs, total = self.prices, np.zeros(len(self.inventory.active))
        if not costs.consumers:
            if len(deprived.columns):
                self.notes.append(tr("Consumers are counted but not priced. Set costs.consumers."))
            return total
        need(self.consumer_file, "network.consumers", tr("the consumer table"))
        for kind, count in deprived.items():
            if kind not in costs.consumers:
                raise CaseError(
                    tr(
                        'costs.consumers has no price for "{kind}". {hint} Price every kind in '
                        "the consumer table, if only at 0.",
                        kind=kind,
                        hint=suggest(kind, costs.consumers),
                    )
                )
            outage = costs.consumers[kind]
            scale = costs.outage_hours / (outage.hours or costs.outage_hours)
            total += count.to_numpy() * outage.price * scale
        return total

    def _traffic(self) -> Floats:
        costs, total = self.prices, self._price("traffic")
        if costs.traffic_per_vehicle is not None:
            total += self._counts("traffic") * costs.outage_hours / 24 * costs.traffic_per_vehicle
        return total

    def _price(self, name: str) -> Floats:
        """0 where the case has no such key."""
        if not isinstance(bands := getattr(self.prices, name), tuple):
            return np.full(len(self.inventory.active), bands or 0.0)
        price, alerts = priced(self.inventory, f"costs.{name}", bands)
        self.alerts += alerts
        return price

    def _numbers(self, name: str) -> Floats:
        table, column = self.inventory.active_table, getattr(self.prices.columns, name)
        table.require({f"costs.columns.{name}": column})
        numbers = table.numbers(column)
        table.reject(numbers < 0, column, tr("is negative"), tr("Correct it."))
        return numbers

    def _counts(self, name: str) -> Floats:
        numbers, table = self._numbers(name), self.inventory.active_table
        unknown = np.isnan(numbers)
        problem = tr("unknown traffic") if name == "traffic" else tr("unknown connections")
        self.issues += table.issues(unknown, self.inventory.id_column, problem, tr("taken as 0"))
        return np.where(unknown, 0, numbers)
