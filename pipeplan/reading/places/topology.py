"""Nodes from the ends of lines, for pipes that have no node columns."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from pipeplan.reading.places.geometry import only
from survival.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Topology:
    """By line: `ends` are its two nodes, or -1; `tee` is a line it meets mid-way, or -1."""

    ends: Ints
    tee: Ints


def line_ends(lines: np.ndarray) -> Floats:
    """Shaped (line, first or last, x or y), and NaN for None."""
    lines = lines.copy()
    parted = shapely.get_type_id(lines) == shapely.GeometryType.MULTILINESTRING
    lines[parted] = shapely.line_merge(lines[parted])
    counts = shapely.get_num_coordinates(lines)
    last = np.cumsum(counts) - 1
    ends = np.full((len(lines), 2, 2), np.nan)
    places = np.column_stack([last - counts + 1, last])[counts > 0]
    ends[counts > 0] = shapely.get_coordinates(lines)[places]
    return ends


def groups(pairs: Ints, size: int) -> Ints:
    """A label for each of `size` items, equal for those that `pairs` link."""
    links = coo_array((np.ones(len(pairs), dtype=bool), tuple(pairs.T)), shape=(size, size))
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def join_ends(lines: np.ndarray, live: Bools, tolerance: float) -> Topology:
    """Ends within `tolerance` are one node, unless they are the two ends of a short line.

    Among the `live` lines, a loose end that touches another part-way joins that one's nearer end.
    """
    xy = line_ends(lines)
    drawn = np.flatnonzero(~np.isnan(xy[:, 0, 0]))
    spots, spot = np.unique(xy[drawn].reshape(-1, 2) @ [1, 1j], return_inverse=True)
    spot = spot.reshape(-1, 2)
    tree = KDTree(np.column_stack([spots.real, spots.imag]), balanced_tree=False)
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    code = np.array([len(spots), 1])
    pairs = pairs[~np.isin(pairs @ code, np.sort(spot, axis=1) @ code)]
    ends = np.full((len(lines), 2), -1, dtype=np.int64)
    ends[drawn] = groups(pairs, len(spots))[spot]

    line, side, met = _tees(lines, xy, ends, live & (ends[:, 0] >= 0), tolerance)
    nearer = np.linalg.norm(xy[met] - xy[line, side, None], axis=2).argmin(axis=1)
    joins = np.column_stack([ends[line, side], ends[met, nearer]])
    ends[drawn] = groups(joins, len(spots))[ends[drawn]]
    tee = np.full(len(lines), -1, dtype=np.int64)
    tee[line] = met
    return Topology(ends, tee)


def _tees(
    lines: np.ndarray, xy: Floats, ends: Ints, live: Bools, tolerance: float
) -> tuple[Ints, Ints, Ints]:
    """Each loose end that touches a line part-way: its line, its side, and the line it touches."""
    uses = np.bincount(ends[live].ravel(), minlength=ends.max() + 2)
    line, side = np.nonzero((uses[ends] == 1) & live[:, None])
    tree = shapely.STRtree(only(lines, live))
    loose, met = tree.query(shapely.points(xy[line, side]), "dwithin", tolerance)
    apart = np.linalg.norm(xy[met] - xy[line[loose], side[loose], None], axis=2).min(axis=1)
    neighbours = (ends[met][:, :, None] == ends[line[loose]][:, None, :]).any(axis=(1, 2))
    real = np.flatnonzero((apart > tolerance) & ~neighbours)
    real = real[np.lexsort((met[real], loose[real]))]
    real = real[np.unique(loose[real], return_index=True)[1]]
    return line[loose[real]], side[loose[real]], met[real]
