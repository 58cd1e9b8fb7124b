"""The network's losses, as they fall on each pipe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydraulics.indices import failed_alone
from hydraulics.losses import Losses, Status
from hydraulics.network import Floats, Ints
from pipeplan.case.network import Network as Settings
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import DataIssue
from pipeplan.stages.criticality.places import Places

NOT_IN_NETWORK = "not_in_network"
_DECIMALS = 12  # further ones depend on the order of sums
_WORTH_A_NOTE = 0.0005


@dataclass(frozen=True)
class Impact:
    """`weights` is by node. A pipe that is not in the network gets the mean of those that are."""

    losses: Losses
    places: Places
    weights: Floats | None
    hour: float | None
    settings: Settings
    outage_hours: float

    @cached_property
    def table(self) -> pd.DataFrame:
        """By pipe."""
        losses, places, found = self.losses, self.places, self.losses.shortfalls
        statuses = np.array([status.name.lower() for status in Status], dtype=object)
        weighted = self._by_pipe(losses.unserved_share(self.weights))
        table = pd.DataFrame(
            {
                "id": places.pipes,
                "unserved_share": self._by_pipe(losses.unserved_share()),
                "status": self._or(statuses[found.status[self._segment]], NOT_IN_NETWORK),
                "link": self._or(places.links.to_numpy()[places.pipe_link], ""),
                "cut_off_share": self._by_pipe(losses.cut_off_share()),
                "weighted_unserved_share": weighted,
                "supply_reliability": (losses.served_share(self.weights) - weighted)
                .round(_DECIMALS)
                .clip(0),
                "tank_hours": self._or(found.tank_hours[self._segment], np.nan),
            }
        )
        if self.settings.valves.file:
            table["segment"] = self._or(self._segment_names(), "")
        return table

    def node_reliability(self, failures_per_year: Floats) -> Floats:
        """Bertin's f_ni: the fraction of its demand that each node can expect to get."""
        matched, losses = self.places.matched, self.losses
        alone = failed_alone(failures_per_year, self.outage_hours)
        # Pipes outside the network act as the mean of the others.
        alone = alone[matched] + alone[~matched].sum() / matched.sum()
        weight = np.bincount(self._segment[matched], alone, losses.isolation.segments)
        return (losses.shortfalls.served - losses.node_loss(weight.astype(float))).clip(0, 1)

    def network_reliability(self, failures_per_year: Floats) -> float:
        """Bertin's F."""
        lost = (
            failed_alone(failures_per_year, self.outage_hours)
            * self.table["weighted_unserved_share"]
        )
        return self.losses.served_share(self.weights) - float(lost.sum())

    def issues(self, inventory: Inventory) -> list[DataIssue]:
        mean = self.table["unserved_share"][self.places.matched].mean()
        action = f"given the mean unserved share, {mean:.3g}"
        return inventory.active_table.issues(
            ~self.places.matched, inventory.id_column, "not in the network", action
        )

    def notes(self) -> list[str]:
        network, status = self.losses.network, self.table["status"]
        fed = self.losses.isolation.is_fed[: len(network.node_ids)]
        unfed = network.demand[~fed].sum() / network.demand.sum()
        notes = []
        if unfed:
            notes.append(
                f"{unfed:.1%} of demand is linked to no source; no closure counts against it."
            )
        if (short := 1 - self.losses.served_share() - unfed) > _WORTH_A_NOTE:
            notes.append(
                f"With nothing shut, {short:.1%} of demand already lacks pressure; closures count "
                "only what they add. Check network.required_pressure."
            )
        if count := (status == NOT_IN_NETWORK).sum():
            notes.append(
                f"{count:,} pipe(s) are not in the network, and get the mean of the others."
            )
        if count := (status == Status.NOT_CONVERGED.name.lower()).sum():
            notes.append(
                f"EPANET did not converge for {count:,} pipe(s). They count only the demand that "
                "they cut off, which may be too little."
            )
        hours = self.outage_hours
        if count := ((self.table["tank_hours"] > 0) & (self.table["tank_hours"] < hours)).sum():
            notes.append(
                f"Shutting any of {count:,} pipe(s) would drain a tank within the {hours:g}-hour "
                "outage (see tank_hours); their figures hold only until then. To count such tanks "
                f"as empty, set network.tank_hours = {hours:g}."
            )
        return notes

    @cached_property
    def _segment(self) -> Ints:
        return self.losses.link_segment[self.places.pipe_link]

    def _segment_names(self) -> np.ndarray:
        """A segment goes by the first of its links' ids, in alphabetical order."""
        links = self.places.links
        order = np.array(sorted(range(len(links)), key=links.tolist().__getitem__))
        segments, first = np.unique(self.losses.link_segment[order], return_index=True)
        return links.to_numpy()[order[first]][np.searchsorted(segments, self._segment)]

    def _by_pipe(self, by_segment: Floats) -> Floats:
        values = by_segment[self._segment].round(_DECIMALS)
        return self._or(values, values[self.places.matched].mean())

    def _or(self, values: np.ndarray, default: float | str) -> np.ndarray:
        return np.where(self.places.matched, values, default)
