"""The network's losses, as they fall on each pipe."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydraulics.indices import failed_alone
from hydraulics.losses import ClosureStatus, Losses
from hydraulics.network import Floats, Ints
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.language import tr
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import DataIssue
from pipeplan.stages.criticality.closures import Closed
from pipeplan.stages.criticality.places import Places

NOT_IN_NETWORK = "not_in_network"
_DECIMALS = 12  # further ones depend on the order of sums


@dataclass(frozen=True)
class Impact:
    """`weights` is by node. A pipe that is not in the network gets the mean of those that are."""

    closed: Closed
    places: Places
    weights: Floats | None
    hour: float | None
    settings: Settings
    outage_hours: float

    @property
    def losses(self) -> Losses:
        """At the moment of closing."""
        return self.closed.at_closing

    @property
    def outage_losses(self) -> Losses:
        """Over the whole outage."""
        return self.closed.in_time or self.losses

    @property
    def hours_followed(self) -> Floats:
        """By pipe; 0 where the moment of closing stands for the outage."""
        return self._or(self.closed.hours_followed[self._segment], 0)

    @cached_property
    def unserved_m3(self) -> Floats:
        """By pipe, for one failure. With no tank, it may come at any time of day."""
        network = self.outage_losses.network
        demand = network.demand.sum() if self.closed.in_time else network.mean_demand
        return self._by_pipe(self.outage_losses.unserved_share()) * demand * self.outage_hours

    @cached_property
    def table(self) -> pd.DataFrame:
        """By pipe."""
        losses, places, found = self.losses, self.places, self.losses.shortfalls
        statuses = np.array([status.name.lower() for status in ClosureStatus], dtype=object)
        statuses[ClosureStatus.SCREENED] = statuses[ClosureStatus.SOLVED]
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
        if (screened := found.status[self._segment] == ClosureStatus.SCREENED).any():
            table["screened"] = screened & places.matched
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
        action = tr("given the mean unserved share, {mean:.3g}", mean=mean)
        return inventory.active_table.issues(
            ~self.places.matched, inventory.id_column, tr("not in the network"), action
        )

    def notes(self) -> list[str]:
        status, notes = self.table["status"], []
        if count := (status == NOT_IN_NETWORK).sum():
            notes.append(
                tr(
                    "{count:,} pipe(s) are not in the network, and get the mean of the others.",
                    count=count,
                )
            )
        if count := (status == ClosureStatus.NOT_CONVERGED.name.lower()).sum():
            notes.append(
                tr(
                    "EPANET did not converge for {count:,} pipe(s). They count only the demand "
                    "that they cut off, which may be too little.",
                    count=count,
                )
            )
        followed, hours = self.hours_followed, self.outage_hours
        if count := ((followed > 0) & (followed < hours - 1 / 3600)).sum():
            notes.append(
                tr(
                    "EPANET could follow the outage of {count:,} pipe(s) for only a part of its "
                    "{hours:g} hours (see hours_followed). The last state found stands for the "
                    "rest.",
                    count=count,
                    hours=hours,
                )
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
