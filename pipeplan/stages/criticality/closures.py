"""The case's network, and its closures: solved once for given inputs, then kept."""

from dataclasses import astuple, dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np

from hydraulics.epanet.inp import Inp
from hydraulics.isolation import isolate
from hydraulics.losses import Losses, Shortfalls, Status
from hydraulics.network import Bools, Ints, Network
from pipeplan.cache import Arrays, cached
from pipeplan.case import Case
from pipeplan.errors import InputError
from pipeplan.executor import Executor
from pipeplan.progress import Progress
from pipeplan.remarks import Remarks

STEP = "Closing each pipe"


@dataclass(frozen=True)
class Model:
    """`inp` and `hour` are None for a network drawn from the pipes themselves."""

    network: Network
    remarks: Remarks
    inp: Inp | None = None
    hour: float | None = None


def read_model(case: Case, path: Path) -> Model:
    from hydraulics.epanet.model import read_network
    from hydraulics.epanet.probe import check_readable

    try:
        inp = Inp.of(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Give an EPANET input file.") from None

    def check() -> Arrays:
        check_readable(inp)
        return {}

    cached("readable", [inp.text, _engine()], check)
    network, hour = read_network(inp, None if case.network.hour == "peak" else case.network.hour)
    notes = []
    if inp.guessed_encoding:
        notes.append(
            f"{path.name} is not UTF-8, and its ids were read as {inp.guessed_encoding}. If they "
            "look wrong, save it as UTF-8."
        )
    return Model(network, Remarks.of(notes, inputs=[path]), inp, hour)


def close_links(
    case: Case,
    model: Model,
    valves: Bools | None,
    links: Ints,
    progress: Progress,
    executor: Executor,
) -> tuple[Losses, list[str]]:
    """Shut the segment of each of `links`. The notes are about the simulation."""
    settings, network, inp = case.network, model.network, model.inp
    progress(STEP, None)
    isolation = isolate(network, valves)
    if inp is None or settings.method == "connectivity":
        none = Shortfalls.none(network, isolation, Status.CONNECTIVITY)
        return Losses(network, isolation, none), []

    from hydraulics.epanet.closures import close_segments
    from hydraulics.epanet.snapshot import Conditions, take_snapshot

    conditions = Conditions(
        model.hour or 0.0,
        settings.minimum_pressure,
        settings.required_pressure,
        settings.tank_hours,
    )
    segments = np.unique(isolation.segment[len(network.node_ids) + links])

    def solve() -> Arrays:
        snapshot = take_snapshot(inp, conditions)
        found = close_segments(
            snapshot, network, isolation, segments, executor.map, lambda done: progress(STEP, done)
        )
        return {**found._asdict(), "converged": np.array(snapshot.converged)}

    arrays = (np.array(astuple(conditions), float), isolation.segment, segments)
    inputs = [inp.text, _engine(), *(array.tobytes() for array in arrays)]
    stored = dict(cached("closures", inputs, solve))
    notes = []
    if not stored.pop("converged"):
        notes.append(
            f"EPANET did not converge at every step up to hour {conditions.hour:.4g} with nothing "
            "shut, so tank levels and pump states may be off. Check the model in EPANET."
        )
    return Losses(network, isolation, Shortfalls(**stored)), notes


def _engine() -> bytes:
    return version("epanet-plus").encode()
