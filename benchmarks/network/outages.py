"""`unserved_m3` against WNTR's extended-period run, on networks with tanks, with 0 to 20 m."""

import tempfile
import warnings
from collections.abc import Iterator, Sequence
from copy import deepcopy
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

import pipeplan
from benchmarks.measure import SHARED_DATA, Figure
from hydraulics.network import Floats

AGREEMENT = 0.005  # of the demand during the outage


def net3() -> Path:
    """EPANET's third example, as WNTR ships it."""
    return Path(str(files("wntr") / "library" / "networks" / "Net3.inp"))


def measure() -> Iterator[Figure]:
    for path in (net3(), SHARED_DATA / "networks" / "CTOWN.inp"):
        if path.exists():
            yield _against_wntr(path)


def delivered_in_time(
    path: Path, pipes: Sequence[str | None], hour: float, accuracy: float = 1e-3
) -> tuple[Floats, Floats]:
    """By pipe (None for no closure): m³/h delivered at `hour`, and m³ over the next eight hours.

    A timer shuts the pipe in WNTR's EpanetSimulator (EPANET 2.2), which reports every five
    minutes. The pipe must have no check valve, and no control of its own. Where 2.2 draws on an
    empty tank, as it does through a pipe that loses no head, WNTR's own simulator is used instead.
    Where it forces a well's water through closed links, there is no reference: NaN.
    """
    import wntr
    from wntr.network import Control, ControlAction, LinkStatus, SimTimeCondition

    hours, step = 8, 300
    start, end = round(hour * 3600), round((hour + hours) * 3600)
    with warnings.catch_warnings(action="ignore"), tempfile.TemporaryDirectory() as folder:
        model = wntr.network.WaterNetworkModel(str(path))
        time, options = model.options.time, model.options.hydraulic
        time.duration, time.report_timestep, time.report_start = end, step, start
        options.demand_model, options.minimum_pressure, options.required_pressure = "PDD", 0, 20
        options.accuracy, options.trials, options.unbalanced = accuracy, 200, "CONTINUE"
        model.options.quality.parameter = "NONE"
        flows = []
        for pipe in pipes:
            if pipe:
                shut = ControlAction(model.get_link(pipe), "status", LinkStatus.Closed)
                model.add_control("outage", Control(SimTimeCondition(model, "=", start), shut))
            results = wntr.sim.EpanetSimulator(model).run_sim(str(Path(folder, "run")))
            if _draws_on_empty_tank(model, results):
                results = wntr.sim.WNTRSimulator(deepcopy(model)).run_sim()
            demand = results.node["demand"].loc[start : end - 1, model.junction_name_list]
            pressure = results.node["pressure"].loc[demand.index, demand.columns]
            is_forced = ((demand < -1e-5) & (pressure > 1000)).any(axis=1)
            flows.append(demand.clip(lower=0).sum(axis=1).mask(is_forced).to_numpy() * 3600)
            if pipe:
                model.remove_control("outage")
    return np.array(flows)[:, 0], np.mean(flows, axis=1) * hours


def _draws_on_empty_tank(model: Any, results: Any) -> bool:
    level, inflow = results.node["pressure"], results.node["demand"]
    return any(
        ((level[name] < tank.min_level + 1e-3) & (inflow[name] < -1e-3)).sum() > 1
        for name, tank in model.tanks()
    )


def plain_pipes(path: Path) -> list[str]:
    """Those that `delivered_in_time` can shut."""
    import wntr

    with warnings.catch_warnings(action="ignore"):
        model = wntr.network.WaterNetworkModel(str(path))
    ruled = {one.name for _, control in model.controls() for one in control.requires()}
    return [name for name, pipe in model.pipes() if not pipe.check_valve and name not in ruled]


def _against_wntr(path: Path) -> Figure:
    result = pipeplan.criticality(path)
    pipes = result.pipes.set_index("id").loc[plain_pipes(path)]
    _, (intact, *shut) = delivered_in_time(path, [None, *pipes.index], result.summary["hour"])
    gap = (pipes["unserved_m3"] - (intact - np.array(shut)).clip(0)).abs() / intact
    return Figure(
        f"{path.stem}: largest difference from WNTR in the volume that an outage loses",
        f"{gap.max():.2%}",
        f"{AGREEMENT:.1%} of the demand during it",
        f"{len(pipes):,} closures, of which {(pipes['hours_followed'] > 0).sum():,} were followed; "
        f"beyond the target: {', '.join(gap.index[gap > AGREEMENT]) or 'none'}",
    )
