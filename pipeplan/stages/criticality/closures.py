"""The closures: solved once for given inputs, then kept."""

from dataclasses import astuple

import numpy as np

from hydraulics.isolation import isolate
from hydraulics.losses import Losses, Shortfalls, Status
from hydraulics.network import Bools, Ints
from pipeplan.cache import Arrays, cached
from pipeplan.case.network import Network as Settings
from pipeplan.executor import Executor
from pipeplan.progress import Progress
from pipeplan.stages.criticality.model import Model, engine_version

STEP = "Closing each pipe"


def close_links(
    settings: Settings,
    model: Model,
    valves: Bools | None,
    links: Ints,
    progress: Progress,
    executor: Executor,
) -> tuple[Losses, list[str]]:
    """Shut the segment of each of `links`. The notes are about the simulation."""
    network, inp = model.network, model.inp
    progress(STEP, None)
    isolation = isolate(network, valves)
    if inp is None or settings.method == "connectivity":
        none = Shortfalls.none(network, isolation, Status.CONNECTIVITY)
        return Losses(network, isolation, none), []

    from hydraulics.epanet.closures import close_segments
    from hydraulics.epanet.snapshot import Conditions, take_snapshot

    conditions = Conditions(
        hour=model.hour or 0.0,
        minimum_pressure=settings.minimum_pressure,
        required_pressure=settings.required_pressure,
        tank_hours=settings.tank_hours,
    )
    segments = np.unique(isolation.segment[len(network.node_ids) + links])

    def solve() -> Arrays:
        snapshot = take_snapshot(inp, conditions)
        found = close_segments(
            snapshot, network, isolation, segments, executor.map, lambda done: progress(STEP, done)
        )
        return {**found._asdict(), "converged": np.array(snapshot.converged)}

    arrays = (np.array(astuple(conditions), float), isolation.segment, segments)
    inputs = [inp.text, engine_version(), *(array.tobytes() for array in arrays)]
    stored = dict(cached("closures", inputs, solve))
    notes = []
    if not stored.pop("converged"):
        notes.append(
            f"EPANET did not converge at every step up to hour {conditions.hour:.4g} with nothing "
            "shut, so tank levels and pump states may be off. Check the model in EPANET."
        )
    return Losses(network, isolation, Shortfalls(**stored)), notes
