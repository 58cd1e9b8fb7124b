"""The case's network: read from an EPANET file, or drawn from the pipes themselves."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path

import numpy as np

from hydraulics.epanet.inp import Inp
from hydraulics.network import Ints, Network, NetworkError
from pipeplan.cache import Arrays, cached
from pipeplan.case.sections.network import NetworkSection as Settings
from pipeplan.errors import InputError, os_reason
from pipeplan.language import tr, worded
from pipeplan.reading.inventory import Inventory
from pipeplan.reading.inventory.graph import read_graph
from pipeplan.remarks import FileRead, Remarks
from pipeplan.stages.criticality.places import Places
from pipeplan.stages.criticality.valves import PlacedValves, read_valves

LARGEST_FILE = 250_000_000  # bytes: some two million pipes


@dataclass(frozen=True)
class NetworkModel:
    """`inp` and `hour` are None for a network drawn from the pipes themselves."""

    path: Path
    network: Network
    remarks: Remarks
    inp: Inp | None = None
    hour: float | None = None
    valves: PlacedValves | None = None


def read_model(settings: Settings, inventory: Inventory | None) -> NetworkModel:
    """From `settings.file` if there is one, and else from the inventory; with its valves."""
    model = _read_network(settings, inventory)
    if settings.valves.file is None:
        return model
    network = model.network
    places = (
        Places.of_inventory(settings, inventory, network) if inventory else Places.of_model(network)
    )
    valves, remarks = read_valves(settings.valves, network, places)
    # A closed link is taken as shut at its end node, so that is where its shut valve must stand.
    closed, turned = valves.shut.any(axis=1), valves.shut[:, 0] & ~valves.shut[:, 1]
    ends = np.where(turned[:, None], network.ends[:, ::-1], network.ends)
    newly = np.array(network.link_ids)[closed & network.is_open].tolist()
    return replace(
        model,
        network=replace(network, ends=ends, is_open=network.is_open & ~closed),
        inp=model.inp.with_closed(newly) if model.inp and newly else model.inp,
        valves=valves.turned(turned),
        remarks=model.remarks + remarks,
    )


def _read_network(settings: Settings, inventory: Inventory | None) -> NetworkModel:
    if settings.file:
        with blaming(settings.file):
            hour = None if settings.hour == "peak" else settings.hour
            return _read_file(settings.file, hour, _link_names(settings, inventory))
    assert inventory
    with blaming(inventory.table.path):
        return NetworkModel(inventory.table.path, *read_graph(settings, inventory))


def link_ends(settings: Settings, inventory: Inventory) -> Ints:
    """(pipes in service, 2): the nodes of each pipe's link, or -1 where it has none."""
    network = read_model(settings, inventory).network
    places = Places.of_inventory(settings, inventory, network)
    return np.where(places.matched[:, None], network.ends[places.pipe_link], -1)


@contextmanager
def blaming(path: Path) -> Iterator[None]:
    """Name the file in each `NetworkError` raised within."""
    try:
        yield
    except NetworkError as error:
        raise InputError(tr("{file}: {problem}.", file=path.name, problem=worded(error))) from None


def engine_version() -> bytes:
    """A part of the key of whatever EPANET computed and the disk keeps."""
    return version("epanet-plus").encode()


def _link_names(settings: Settings, inventory: Inventory | None) -> list[str]:
    """What the inventory calls the links, which can show the model's code page."""
    if inventory is None:
        return []
    if (column := settings.link_column) and column in inventory.table:
        return inventory.active_table.text(column).tolist()
    return inventory.active["id"].tolist()


def _read_file(path: Path, hour: float | None, link_names: list[str]) -> NetworkModel:
    from hydraulics.epanet.model import read_network
    from hydraulics.epanet.probe import check_readable

    try:
        if path.stat().st_size > LARGEST_FILE:
            raise InputError(
                tr(
                    "{file} is past the limit of {limit:,} bytes for an EPANET file. Export the "
                    "model without its vertices and labels, or one region at a time.",
                    file=path.name,
                    limit=LARGEST_FILE,
                )
            )
        content = path.read_bytes()
        inp = Inp.of(content, link_names)
    except OSError as error:
        raise InputError(
            tr("{path}: {reason}. Give an EPANET input file.", path=path, reason=os_reason(error))
        ) from None

    def check() -> Arrays:
        check_readable(inp)
        return {}

    cached("readable", [inp.text, engine_version()], check)
    network, hour = read_network(inp, hour)
    notes = []
    if inp.guessed_encoding:
        notes.append(
            tr(
                "{file} is not UTF-8, and its ids were read as {encoding}. If they look wrong, "
                "save it as UTF-8.",
                file=path.name,
                encoding=inp.guessed_encoding,
            )
        )
    read = FileRead(path, hashlib.sha256(content).hexdigest())
    return NetworkModel(path, network, Remarks.of(notes, reads=[read]), inp, hour)
