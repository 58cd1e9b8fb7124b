"""What each pipe's closure keeps from consumers."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from hydraulics.network import Floats, NetworkError
from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.executor import Executor
from pipeplan.progress import Progress
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.graph import read_graph
from pipeplan.remarks import Remarks
from pipeplan.stages.criticality.closures import Model, close_links, read_model
from pipeplan.stages.criticality.consumers import read_consumers
from pipeplan.stages.criticality.impact import Impact
from pipeplan.stages.criticality.places import Places
from pipeplan.stages.criticality.valves import read_valves

_NO_NETWORK = (
    "No network: the cost of a failure leaves out unserved water, and there is no "
    "non-satisfaction index. Set network.file, or network.sources with node columns."
)


@dataclass(frozen=True)
class Criticality:
    """By pipe in service: the share of demand unserved while it is shut; None with no network."""

    unserved_share: Floats | None
    mean_demand: float
    """m³/h."""
    remarks: Remarks
    consumers: pd.DataFrame = field(default_factory=pd.DataFrame)
    """How many go without water, with a column for each kind."""
    impact: Impact | None = None

    def unserved_m3(self, outage_hours: float) -> Floats | None:
        """For one failure, at whatever time of day it comes."""
        if self.unserved_share is None:
            return None
        return self.unserved_share * self.mean_demand * outage_hours


def assess_criticality(
    case: Case, inventory: Inventory, progress: Progress, executor: Executor
) -> Criticality:
    settings = case.network
    if not (settings.file or settings.has_graph):
        return _without_network(case, inventory)
    progress("Reading the network", None)
    path = settings.file or inventory.table.path
    with blaming(path):
        model = read_model(case, path) if settings.file else Model(*read_graph(settings, inventory))
        places = Places.of_inventory(case, inventory, model.network)
        if not places.matched.any():
            raise InputError(
                f"{path.name}: no link has the id of a pipe. Use the same ids in both, or name "
                "each pipe's link in a column and set network.link_column."
            )
        return _assess(case, model, places, inventory, progress, executor)


def assess_model(case: Case, path: Path, progress: Progress, executor: Executor) -> Criticality:
    """The pipes of an EPANET file, with no inventory."""
    progress("Reading the network", None)
    with blaming(path):
        model = read_model(case, path)
        places = Places.of_model(model.network)
        if not len(places.pipes):
            raise NetworkError("the network has no pipe")
        return _assess(case, model, places, None, progress, executor)


def _assess(
    case: Case,
    model: Model,
    places: Places,
    inventory: Inventory | None,
    progress: Progress,
    executor: Executor,
) -> Criticality:
    network = model.network
    valves, valve_remarks = read_valves(case, network, places)
    consumers, consumer_remarks = read_consumers(case, places)
    links = places.pipe_link[places.matched]
    losses, notes = close_links(case, model, valves, links, progress, executor)
    weights = consumers.node_weights(network) if consumers else None
    impact = Impact(losses, places, weights, model.hour, has_valves=valves is not None)
    remarks = Remarks.of(
        [*notes, *impact.notes(case)], impact.issues(inventory) if inventory else ()
    )
    return Criticality(
        unserved_share=impact.table["unserved_share"].to_numpy(),
        mean_demand=network.mean_demand,
        remarks=model.remarks + valve_remarks + consumer_remarks + remarks,
        consumers=consumers.deprived(places, losses) if consumers else pd.DataFrame(),
        impact=impact,
    )


def _without_network(case: Case, inventory: Inventory) -> Criticality:
    if case.network.valves.file:
        raise case.error("network.valves needs a network. Set network.file or network.sources.")
    if not case.network.consumers.file:
        return Criticality(None, 0.0, Remarks.of([_NO_NETWORK]))
    places = Places.of_inventory(case, inventory, None)
    consumers, remarks = read_consumers(case, places)
    assert consumers
    notes = [_NO_NETWORK, "With no network, a failure counts only the consumers on its own pipe."]
    return Criticality(None, 0.0, Remarks.of(notes) + remarks, consumers.deprived(places, None))


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    try:
        yield
    except NetworkError as error:
        raise InputError(f"{path.name}: {error}.") from None
