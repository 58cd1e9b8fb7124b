"""What each pipe's closure keeps from consumers."""

from dataclasses import dataclass, field

import pandas as pd

from hydraulics.network import Floats
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.errors import CaseError, InputError
from pipeplan.executor import Executor
from pipeplan.language import marked, tr
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.closures import close_links
from pipeplan.stages.criticality.consumers import Consumers, read_consumers
from pipeplan.stages.criticality.impact import Impact
from pipeplan.stages.criticality.intact import fault_remarks
from pipeplan.stages.criticality.model import NetworkModel, blaming, read_model
from pipeplan.stages.criticality.places import Places

_NO_NETWORK = marked(
    "No network: the cost of a failure leaves out unserved water, and there is no "
    "non-satisfaction index. Set network.file, or network.sources with node columns."
)


@dataclass(frozen=True)
class Criticality:
    """By pipe in service. `impact` is None with no network.

    consumers: how many go without water, with a column for each kind.
    """

    impact: Impact | None = None
    consumers: pd.DataFrame = field(default_factory=pd.DataFrame)
    remarks: Remarks = field(default_factory=Remarks)
    consumer_places: Consumers | None = None
    valve_names: dict[int, str] | None = None

    @property
    def unserved_m3(self) -> Floats | None:
        """For one failure."""
        return self.impact.unserved_m3 if self.impact else None


def assess_criticality(
    settings: Settings,
    outage_hours: float,
    inventory: Inventory | None,
    *,
    progress: Progress,
    executor: Executor,
) -> Criticality:
    """Shut each pipe of the inventory in turn; with none, each pipe of the EPANET file."""
    if inventory and not (settings.file or settings.has_graph):
        return _without_network(settings, inventory)
    progress(tr("Reading the network"), None)
    model = read_model(settings, inventory)
    network, places = model.network, _places(settings, model, inventory)
    valves = model.valves
    consumers, consumer_remarks = read_consumers(settings.consumers, places)
    links = places.pipe_link[places.matched]
    with blaming(model.path):
        closed = close_links(
            settings, outage_hours, model, valves.at if valves else None, links, progress, executor
        )
    weights = consumers.node_weights(network) if consumers else None
    impact = Impact(closed, places, weights, model.hour, settings, outage_hours)
    remarks = fault_remarks(closed.faults)
    remarks += Remarks.of(impact.notes(), impact.issues(inventory) if inventory else ())
    return Criticality(
        impact=impact,
        consumers=consumers.deprived(places, impact.outage_losses) if consumers else pd.DataFrame(),
        remarks=model.remarks + consumer_remarks + remarks,
        consumer_places=consumers,
        valve_names=valves.names if valves else None,
    )


def _places(settings: Settings, model: NetworkModel, inventory: Inventory | None) -> Places:
    if inventory is None:
        places = Places.of_model(model.network)
        if not len(places.pipes):
            raise InputError(tr("{file}: the network has no pipe.", file=model.path.name))
        return places
    places = Places.of_inventory(settings, inventory, model.network)
    if not places.matched.any():
        raise InputError(
            tr(
                "{file}: no link has the id of a pipe. Use the same ids in both, or name each "
                "pipe's link in a column and set network.link_column.",
                file=model.path.name,
            )
        )
    return places


def _without_network(settings: Settings, inventory: Inventory) -> Criticality:
    if settings.valves.file:
        raise CaseError(tr("network.valves needs a network. Set network.file or network.sources."))
    if not settings.consumers.file:
        return Criticality(remarks=Remarks.of([tr(_NO_NETWORK)]))
    places = Places.of_inventory(settings, inventory, None)
    consumers, remarks = read_consumers(settings.consumers, places)
    assert consumers
    notes = [
        tr(_NO_NETWORK),
        tr("With no network, a failure counts only the consumers on its own pipe."),
    ]
    return Criticality(None, consumers.deprived(places, None), Remarks.of(notes) + remarks)
