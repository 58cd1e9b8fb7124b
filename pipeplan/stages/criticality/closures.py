"""The closures: solved once for given inputs, then kept."""

import json
from dataclasses import astuple, replace
from functools import cache, partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hydraulics.faults import Cause, Fault, islands, shortages
from hydraulics.inflows import graph_shortfalls
from hydraulics.isolation import Isolation, isolate
from hydraulics.losses import ClosureStatus, Losses, Shortfalls
from hydraulics.network import Bools, Floats, Ints, Network
from pipeplan.cache import Arrays, cached
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.executor import Executor
from pipeplan.language import marked, tr
from pipeplan.progress import Progress
from pipeplan.stages.criticality.model import NetworkModel, engine_version

if TYPE_CHECKING:
    from hydraulics.epanet.closures import Closures
    from hydraulics.epanet.snapshot import Snapshot

STEP = marked("Closing each pipe")
_WORTH_SCREENING = 3000  # nodes


class Closed(NamedTuple):
    """at_closing: what is lost at the hour.
    in_time: what is lost over the outage, with each node's mean demand during it. None where no
        tank is simulated.
    hours_followed: by segment; 0 where the moment of closing stands for the outage.
    faults: what is wrong with nothing shut.
    """

    at_closing: Losses
    in_time: Losses | None
    hours_followed: Floats
    faults: list[Fault]


def close_links(
    settings: Settings,
    outage_hours: float,
    model: NetworkModel,
    valves: Bools | None,
    links: Ints,
    progress: Progress,
    executor: Executor,
) -> Closed:
    """Shut the segment of each of `links`."""
    progress(tr(STEP), None)
    inp, by_graph = model.inp, settings.method == "connectivity"
    if inp is None or (by_graph and not inp.may_switch_links()):
        return _by_graph(model.network, valves)  # EPANET takes minutes to set up a metropolis

    from hydraulics.epanet.closures import close_segments
    from hydraulics.epanet.simulation import Conditions
    from hydraulics.epanet.snapshot import take_snapshot

    outage_hours *= settings.follow_outages
    pressures = settings.minimum_pressure, settings.required_pressure
    conditions = Conditions(model.hour or 0.0, *pressures, settings.tank_hours, outage_hours)

    @cache
    def snapshot() -> "Snapshot":
        return take_snapshot(inp, model.network, conditions)

    def state() -> Arrays:
        return {"can_carry": snapshot().can_carry, "levels": snapshot().levels}

    timeless = np.array(astuple(replace(conditions, outage_hours=0)), float)
    inputs = [inp.text, engine_version(), timeless.tobytes()]
    at_hour = cached("state", inputs, state)
    network = replace(model.network, is_open=at_hour["can_carry"])
    if by_graph:
        return _by_graph(network, valves)
    isolation = isolate(network, valves)
    segments = segments_to_solve(network, isolation, links)

    screens = settings.screening and len(network.node_ids) >= _WORTH_SCREENING

    def solve() -> Arrays:
        aids = executor.map, partial(progress, tr(STEP))
        return _packed(
            close_segments(
                snapshot(), isolation, segments, *aids, screens=screens, workers=executor.workers
            )
        )

    followed = np.array(outage_hours if len(at_hour["levels"]) else 0, float)
    inputs += [
        array.tobytes() for array in (followed, np.array(screens), isolation.segment, segments)
    ]
    return _unpacked(cached("closures", inputs, solve), network, isolation)


def segments_to_solve(network: Network, isolation: Isolation, links: Ints) -> Ints:
    """The closures that EPANET is asked for. Any other keeps the graph's answer."""
    return np.unique(isolation.segment[len(network.node_ids) + links])


def _by_graph(network: Network, valves: Bools | None) -> Closed:
    isolation = isolate(network, valves)
    found = graph_shortfalls(network, isolation, ClosureStatus.CONNECTIVITY)
    is_fed, no_tanks = isolation.is_fed[: len(network.node_ids)], np.zeros(0, dtype=np.int64)
    faults = islands(network, is_fed)
    faults += shortages(network, network.is_open, no_tanks, np.where(is_fed, found.served, 1), None)
    return Closed(Losses(network, isolation, found), None, np.zeros(isolation.segments), faults)


def _packed(found: "Closures") -> Arrays:
    arrays = {"hours_followed": found.hours_followed, "faults": np.array(json.dumps(found.faults))}
    arrays |= found.at_closing._asdict()
    if found.in_time and found.demand is not None:
        arrays |= {f"later_{name}": array for name, array in found.in_time._asdict().items()}
        arrays["demand"] = found.demand
    return arrays


def _unpacked(arrays: Arrays, network: Network, isolation: Isolation) -> Closed:
    def shortfalls(prefix: str) -> Shortfalls:
        return Shortfalls(**{name: arrays[prefix + name] for name in Shortfalls._fields})

    in_time = None
    if "demand" in arrays:
        in_time = Losses(replace(network, demand=arrays["demand"]), isolation, shortfalls("later_"))
    faults = islands(network, isolation.is_fed[: len(network.node_ids)]) + [
        Fault(Cause(cause), tuple(names), *figures)
        for cause, names, *figures in json.loads(arrays["faults"].item())
    ]
    at_closing = Losses(network, isolation, shortfalls(""))
    return Closed(at_closing, in_time, arrays["hours_followed"], faults)
