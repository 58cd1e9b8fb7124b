"""Closures against WNTR and against a bare loop on the toolkit, at hour 0 with 0 to 20 m."""

import tempfile
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import SHARED_DATA, Figure, timed
from hydraulics.epanet.closures import close_segments
from hydraulics.epanet.inp import Inp
from hydraulics.epanet.model import read_network
from hydraulics.epanet.simulation import Conditions
from hydraulics.epanet.snapshot import take_snapshot
from hydraulics.epanet.toolkit import Code, Verdict, opened, run
from hydraulics.isolation import isolate
from hydraulics.losses import Losses
from hydraulics.network import Floats

NETWORKS = SHARED_DATA / "networks"
AGREEMENT = 0.001
_BARE_EVERY = 12


def measure() -> Iterator[Figure]:
    if NETWORKS.is_dir():
        yield from _against_bare_loop(NETWORKS / "BWSN2.inp")
        yield from _against_wntr(NETWORKS / "CTOWN.inp")
        yield from _against_wntr(NETWORKS / "L-TOWN.inp")


def delivered(
    path: Path, every: int = 1, progress: Callable[[float], object] = float
) -> dict[str, float]:
    """The share of demand delivered with each pipe shut, on one core, from the file onwards."""
    inp = Inp.of(path.read_bytes())
    network, _ = read_network(inp, 0)
    snapshot = take_snapshot(inp, network, Conditions(outage_hours=0))
    network = replace(network, is_open=snapshot.can_carry)
    isolation, pipes = isolate(network), np.flatnonzero(network.pipes)[::every]
    segments = isolation.segment[len(network.node_ids) + pipes]
    found = close_segments(snapshot, isolation, segments, progress=progress)
    losses = Losses(network, isolation, found.at_closing)
    shares = losses.served_share() - losses.unserved_share()[segments]
    return {network.link_ids[pipe]: share for pipe, share in zip(pipes, shares, strict=True)}


def delivered_by_wntr(path: Path, pipes: Sequence[str]) -> Floats:
    """WNTR's loop: close a pipe, run its EpanetSimulator (EPANET 2.2), and read the results."""
    import wntr

    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
        model = wntr.network.WaterNetworkModel(str(path))
        model.options.time.duration = 0
        options = model.options.hydraulic
        options.demand_model, options.minimum_pressure, options.required_pressure = "PDD", 0, 20
        junctions = model.junction_name_list
        demand = sum(model.get_node(name).demand_timeseries_list.at(0) for name in junctions)
        shares = []
        for pipe in map(model.get_link, pipes):
            before = pipe.initial_status, pipe.check_valve
            pipe.initial_status, pipe.check_valve = wntr.network.LinkStatus.Closed, False
            results = wntr.sim.EpanetSimulator(model).run_sim(str(Path(folder, "run")))
            shares.append(float(results.node["demand"].loc[0, junctions].sum()) / demand)
            pipe.initial_status, pipe.check_valve = before
    return np.array(shares)


def _against_wntr(path: Path) -> Iterator[Figure]:
    import wntr  # noqa: F401  (so that importing it is not timed)

    ours, seconds = timed(lambda: delivered(path), repeats=3)
    theirs, wntr_seconds = timed(lambda: delivered_by_wntr(path, list(ours)))
    gap = dict(zip(ours, np.abs(theirs - list(ours.values())), strict=True))
    gains = dict(zip(ours, theirs > max(ours.values()), strict=True))
    beyond = [
        pipe + (" (shutting it raises delivery, which counts as no loss)" if gains[pipe] else "")
        for pipe in ours
        if gap[pipe] > AGREEMENT
    ]
    within = max(difference for difference in gap.values() if difference <= AGREEMENT)
    yield Figure(
        f"{path.stem}: largest difference from WNTR in delivered demand",
        f"{max(gap.values()):.4%}",
        f"{AGREEMENT:.1%} of total demand",
        f"{len(ours):,} closures; beyond the target: {', '.join(beyond) or 'none'}; the others "
        f"within {within:.4%}",
    )
    yield Figure(
        f"{path.stem}: closures, speed over WNTR's loop",
        f"{wntr_seconds / seconds:.0f} times",
        "50 times",
        f"{seconds / len(ours) * 1e3:.2f} ms against {wntr_seconds / len(ours) * 1e3:.0f} ms each",
    )


def _bare_loop(path: Path, pipes: Sequence[str]) -> Floats:
    """NaN where the toolkit refuses the closure or does not converge."""
    shares = np.full(len(pipes), np.nan)
    with opened(Inp.of(path.read_bytes())) as toolkit:
        toolkit.setoption(Code.EN_PRESS_UNITS, Code.EN_METERS)
        toolkit.setdemandmodel(Code.EN_PDA, 0, 20, 0.5)
        toolkit.openH()
        for at, link in enumerate(map(toolkit.getlinkindex, pipes)):
            if toolkit.getlinktype(link) != Code.EN_CVPIPE:
                toolkit.initH(Code.EN_INITFLOW)
                toolkit.setlinkvalue(link, Code.EN_STATUS, 0)
                if run(toolkit) is not Verdict.FAILED:
                    shares[at] = np.maximum(toolkit.getnodevalues(Code.EN_DEMANDFLOW), 0).sum()
        return shares / np.maximum(toolkit.getnodevalues(Code.EN_FULLDEMAND), 0).sum()


def _against_bare_loop(path: Path) -> Iterator[Figure]:
    import psutil

    memory: list[float] = []

    def sample(done: float) -> None:
        memory.append(psutil.Process().memory_info().rss / 1e6)

    ours, seconds = timed(lambda: delivered(path, _BARE_EVERY, sample))
    bare, bare_seconds = timed(lambda: _bare_loop(path, list(ours)))
    gap = np.abs(bare - list(ours.values()))
    yield Figure(
        f"{path.stem}: closures, time over a bare toolkit loop",
        f"{seconds / bare_seconds:.2f} times",
        "1.3 times",
        f"{seconds / len(ours) * 1e3:.1f} ms against {bare_seconds / len(ours) * 1e3:.1f} ms for "
        f"each of {len(ours):,}; answers within {np.nanmax(gap):.4%}, and {np.isnan(gap).sum()} "
        "that the bare loop cannot solve",
    )
    yield Figure(
        f"{path.stem}: memory after the last batch of closures over the first",
        f"{memory[-1] / memory[0]:.2f} times",
        "flat",
        f"{', '.join(f'{size:.0f}' for size in memory)} MB",
    )
