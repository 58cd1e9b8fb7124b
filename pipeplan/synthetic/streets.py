"""A synthetic street plan: a bent grid, dense in the old centre, with dead ends further out."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, minimum_spanning_tree

from survival.arrays import Bools, Floats, Ints

BLOCK = 110.0  # metres
TRUNK_EVERY = 6  # blocks
_PIPES_PER_CORNER = 1.45
_BLOCKS_PER_WORKSITE = 3
_WORDS = (
    "Alder Ash Aspen Beech Birch Bridge Brook Castle Cedar Chapel Cherry Church Elm Ferry Forge "
    "Garden Hawthorn Hazel Heath Holly Larch Lime Maple Market Meadow Mill Oak Orchard Park Pine "
    "Poplar Quarry Rowan School Spring Station Tower Valley Walnut Willow"
)


@dataclass(frozen=True)
class StreetGrid:
    """Corners, and the blocks of street between them. `reach` is 0 at the centre, 1 at the edge."""

    position: Floats
    reach: Floats
    is_trunk_crossing: Bools
    grid: Ints
    ends: Ints
    is_trunk: Bools
    name: list[str]
    stretch: Ints


def lay_out(pipes: int, rng: np.random.Generator) -> StreetGrid:
    """About `pipes` blocks, all connected."""
    corners = round(pipes / _PIPES_PER_CORNER)
    half = int(np.sqrt(corners) * 0.8) + 2
    column, row = (axis.ravel() for axis in np.mgrid[-half : half + 1, -half : half + 1])
    angle, phase = np.arctan2(row, column), rng.uniform(0, 2 * np.pi, 4)
    outline = 1 + 0.15 * np.sin(3 * angle + phase[0]) + 0.08 * np.sin(5 * angle + phase[1])
    reach = np.hypot(column, row) / outline
    inside = np.argsort(reach, kind="stable")[:corners]
    column, row, reach = column[inside], row[inside], reach[inside] / reach[inside].max()

    spacing = BLOCK * (0.8 + 0.3 * reach)
    x = column * spacing + 90 * np.sin(row / 4.5 + phase[2]) + rng.normal(0, 9, corners)
    y = row * spacing + 70 * np.sin(column / 5.5 + phase[3]) + rng.normal(0, 9, corners)

    at = np.full((2 * half + 2, 2 * half + 2), -1)
    at[column + half, row + half] = np.arange(corners)
    start = np.tile(np.arange(corners), 2)
    end = np.r_[at[column + half + 1, row + half], at[column + half, row + half + 1]]
    northward = np.repeat([False, True], corners)
    start, end, northward = start[end >= 0], end[end >= 0], northward[end >= 0]
    line = np.where(northward, column[start], row[start])
    along = np.where(northward, row[start], column[start])
    is_trunk = line % TRUNK_EVERY == 0

    # A spanning tree keeps the town connected; loops are then added, from the centre outwards.
    order = np.where(is_trunk, 0.01 + 0.1 * reach[start], 1 + rng.random(len(start)))
    ends = start.astype(np.int32), end.astype(np.int32)  # an older SciPy takes no wider index
    tree = minimum_spanning_tree(sparse.coo_array((order, ends), shape=(corners, corners)))
    in_tree = np.asarray((tree + tree.T)[start, end]).ravel() > 0
    loops = np.where(in_tree | is_trunk, -1, rng.random(len(start)) + 0.7 * reach[start])
    kept = np.sort(np.argsort(loops, kind="stable")[: max(pipes, int((loops < 0).sum()))])
    _, part = connected_components(tree, directed=False)
    kept = kept[part[start[kept]] == part[0]]

    street = (line * 2 + northward)[kept]
    stretches = np.column_stack([street, along[kept] // _BLOCKS_PER_WORKSITE])
    return StreetGrid(
        position=np.column_stack([x, y]).round(1),
        reach=reach,
        is_trunk_crossing=(column % TRUNK_EVERY == 0) & (row % TRUNK_EVERY == 0),
        grid=np.column_stack([column, row]),
        ends=np.column_stack([start, end])[kept],
        is_trunk=is_trunk[kept],
        name=[_street_name(number) for number in (street + 2 * half).tolist()],
        stretch=np.unique(stretches, axis=0, return_inverse=True)[1].ravel(),
    )


def _street_name(number: int) -> str:
    words = _WORDS.split()
    lap, word = divmod(number // 2, len(words))
    return f"{words[word]} {'Avenue' if number % 2 else 'Street'}" + (f" {lap + 1}" if lap else "")
