"""The files of a synthetic town."""

import re

import numpy as np
import pandas as pd

from pipeplan.errors import InputError, suggest
from pipeplan.language import tr
from pipeplan.synthetic.ageing import (
    as_dates,
    failures_of,
    material_of,
    proneness_of,
    with_replacements,
)
from pipeplan.synthetic.rough import rough_failures
from pipeplan.synthetic.streets import TRUNK_EVERY, StreetGrid, lay_out
from pipeplan.synthetic.supply import consumers_of, valves_of
from pipeplan.synthetic.surveys import surveys_of
from pipeplan.writing.files import Writer, csv_file, text_file
from survival.arrays import Floats, Ints

USUAL_SIZE = 2000
TRUTHS = ("leyp", "rough")
_SIZES = (50, 2_000_000)
_MOST_SOLVED = 10_000  # pipes; solving every closure of a larger town takes minutes or days
_LARGE_USER = 25  # times an ordinary demand
_SOURCE_EVERY = 6 * TRUNK_EVERY  # blocks between reservoirs
_PATTERN = (
    "0.45 0.38 0.35 0.35 0.45 0.75 1.25 1.6 1.5 1.25 1.15 1.1 "
    "1.15 1.1 1.0 1.0 1.1 1.3 1.5 1.45 1.25 1.05 0.87 0.65"
)


def town_files(size: int, seed: int, usual_case: str, truth: str = "leyp") -> dict[str, Writer]:
    """About `size` pipes in service. The budgets in the text `usual_case` are scaled to match."""
    if not _SIZES[0] <= size <= _SIZES[1] or seed < 0:
        raise InputError(
            tr(
                "--pipes goes from {least} to {most:,}, and --seed from 0.",
                least=_SIZES[0],
                most=_SIZES[1],
            )
        )
    if truth not in TRUTHS:
        raise InputError(
            tr('There is no --truth "{name}". {hint}', name=truth, hint=suggest(truth, TRUTHS))
        )
    rng = np.random.default_rng(seed)
    streets = lay_out(size, rng)
    pipes = with_replacements(first_pipes(streets, rng), rng)
    surveying = np.random.default_rng([seed, 1])
    if truth == "rough":
        proneness = proneness_of(pipes, surveying)  # so its surveys tell nothing
        ends = pipes[["from_node", "to_node"]].map(lambda node: int(node[1:])).to_numpy()
        failures = rough_failures(pipes, streets.position[ends].mean(axis=1), rng)
    else:
        proneness = proneness_of(pipes, rng)
        failures = failures_of(pipes, proneness, rng)
    nodes = np.unique(streets.ends)
    demand = 0.075 * (1.5 - streets.reach[nodes]) * rng.lognormal(0, 0.5, len(nodes))
    is_large = rng.random(len(nodes)) < 0.004
    demand[is_large] *= _LARGE_USER
    network = _epanet_text(streets, pipes[pipes["removed"].isna()], demand)

    undated = (rng.random(len(pipes)) < 0.01) & (pipes["laid"] < 1980)
    written = pipes.assign(
        laid=as_dates(pipes["laid"].mask(undated)), removed=as_dates(pipes["removed"])
    )
    case = re.sub(
        r"(?:(?<=annual = )|(?<=inspection]\nbudget = ))[\d_]+",
        lambda amount: f"{round(int(amount[0]) * size / USUAL_SIZE):_}",
        usual_case,
    )
    case = re.sub(r'(?<="J)\d+(?=")', lambda node: str(_junction(nodes, int(node[0]))), case)
    if size > _MOST_SOLVED:
        case = case.replace('method = "hydraulic"', 'method = "connectivity"')
    return {
        "case.toml": text_file(case),
        "pipes.csv": csv_file(written),
        "failures.csv": csv_file(failures.assign(date=as_dates(failures["date"]))),
        "surveys.csv": csv_file(surveys_of(pipes, proneness, surveying)),
        "town.inp": text_file(network),
        "valves.csv": csv_file(valves_of(streets, rng)),
        "consumers.csv": csv_file(consumers_of(nodes, demand, is_large, rng)),
    }


def _junction(nodes: Ints, number: int) -> int:
    """A junction that the usual case names may not be in a town of another size."""
    return number if number in nodes else int(nodes[len(nodes) // 2])


def first_pipes(streets: StreetGrid, rng: np.random.Generator) -> pd.DataFrame:
    start, end = streets.position[streets.ends.T]
    middle, stretch = (start + end) / 2, streets.stretch
    stretches = stretch.max() + 1
    reach = np.bincount(stretch, streets.reach[streets.ends[:, 0]]) / np.bincount(stretch)
    laid = np.clip(1895 + 115 * reach + rng.normal(0, 11, stretches), 1890, 2018).astype(int) * 1.0
    local = rng.choice([80, 100, 150], stretches, p=[0.15, 0.55, 0.3])[stretch]
    central = (streets.grid[streets.ends] % _SOURCE_EVERY == 0).all(axis=1).any(axis=1)
    clay = np.sin(middle[:, 0] / 520 + 1) + np.cos(middle[:, 1] / 430) > 0.55
    return pd.DataFrame(
        {
            "id": [f"P{number}" for number in range(1, len(stretch) + 1)],
            "laid": laid[stretch],
            "removed": np.nan,
            "length": np.hypot(*(end - start).T).round(1),
            "diameter": np.where(streets.is_trunk, np.where(central, 300, 200), local),
            "material": material_of(laid, rng)[stretch],
            "soil": np.where(clay, "clay", "sand"),
            "street": streets.name,
            "road": np.where(streets.is_trunk, "main", "local"),
            "worksite": [f"W{number + 1}" for number in stretch.tolist()],
            "zone": np.char.add(
                np.where(middle[:, 1] > 0, "north", "south"),
                np.where(middle[:, 0] > 0, "-east", "-west"),
            ),
            "from_node": [f"J{node}" for node in streets.ends[:, 0].tolist()],
            "to_node": [f"J{node}" for node in streets.ends[:, 1].tolist()],
            "geometry": [
                f"LINESTRING ({x1} {y1}, {x2} {y2})"
                for x1, y1, x2, y2 in np.hstack([start, end]).tolist()
            ],
        }
    )


def _epanet_text(streets: StreetGrid, pipes: pd.DataFrame, demand: Floats) -> str:
    nodes = np.unique(streets.ends)
    x, y = streets.position[nodes].T
    elevation = 40 + 9 * np.sin(x / 900) + 7 * np.cos(y / 700)
    sources = nodes[(streets.grid[nodes] % _SOURCE_EVERY == 0).all(axis=1)].tolist()
    roughness = pipes["material"].map({"CI": 95, "AC": 130, "DI": 125, "PVC": 145, "PE": 145})
    links = pipes[["id", "from_node", "to_node", "length", "diameter"]].assign(roughness=roughness)
    sections = {  # untranslated: an EPANET file
        "TITLE": ["Synthetic town"],
        "JUNCTIONS": map("J{} {:.1f} {:.4f} day".format, nodes, elevation, demand),
        "RESERVOIRS": (f"R{node} 92" for node in sources),
        "PIPES": [
            *(" ".join(map(str, row)) for row in links.itertuples(index=False)),
            *(f"Feed{node} R{node} J{node} 60 500 125" for node in sources),
        ],
        "PATTERNS": [f"day {_PATTERN}"],
        "TIMES": ["DURATION 24:00", "HYDRAULIC TIMESTEP 1:00", "PATTERN TIMESTEP 1:00"],
        "OPTIONS": ["UNITS LPS", "HEADLOSS H-W"],
        "COORDINATES": [
            *map("J{} {} {}".format, nodes, x, y),
            *("R{} {:.1f} {:.1f}".format(node, *streets.position[node] + 42) for node in sources),
        ],
        "END": [],
    }
    return "\n".join("\n".join([f"[{name}]", *lines, ""]) for name, lines in sections.items())
