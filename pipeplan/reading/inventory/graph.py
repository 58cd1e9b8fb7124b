"""A network from the pipe table, for a utility with no hydraulic model."""

import re

import numpy as np
import pandas as pd
import shapely

from hydraulics.network import Network
from pipeplan.case.sections.graph import PipeGraph
from pipeplan.errors import CaseError, InputError, need, suggest
from pipeplan.language import tr
from pipeplan.reading.inventory.inventory import Inventory
from pipeplan.reading.places.geometry import Shapes, read_points
from pipeplan.reading.places.topology import line_ends
from pipeplan.reading.tables.table import read_table
from pipeplan.reading.values.words import match_ids
from pipeplan.remarks import Remarks
from survival.arrays import Floats, Ints

_POINT = re.compile(r"(?:POINT *)?\( *(-?\d+\.?\d*)[, ]+(-?\d+\.?\d*) *\)", re.IGNORECASE)
_REACH = 250  # metres: a source or a consumer further than this from every pipe is misplaced


def read_graph(settings: PipeGraph, inventory: Inventory) -> tuple[Network, Remarks]:
    """Nodes come from the node columns, or else from the ends of the pipes' lines."""
    columns, pipes = inventory.columns, inventory.active
    if not {"from_node", "to_node"} <= set(pipes):
        inventory.table.require(
            {"pipes.columns.from_node": columns.from_node, "pipes.columns.to_node": columns.to_node}
        )
    linked = ((pipes["from_node"] != "") & (pipes["to_node"] != "")).to_numpy()
    pipes = pipes[linked]
    codes, names = pd.factorize(pipes[["from_node", "to_node"]].to_numpy().ravel())
    ends, nodes = codes.reshape(-1, 2), pd.Series(names, dtype=object)
    lines = inventory.lines and inventory.lines.take(np.flatnonzero(inventory.in_service)[linked])
    sources, remarks = _sources(settings, nodes, ends, lines)

    if settings.nodes is None:
        total = need(settings.daily_demand, "network.daily_demand", tr("the m³ used in a day"))
        daily = np.bincount(codes, pipes["length"].repeat(2)) * total / (2 * pipes["length"].sum())
    else:
        daily, read = _demand(
            settings, nodes, ends, lines, named=columns.from_node in inventory.table
        )
        remarks += read
    network = Network(
        node_ids=tuple(nodes),
        demand=daily / 24,
        mean_demand=float(daily.sum() / 24),
        is_source=np.isin(np.arange(len(nodes)), sources),
        link_ids=tuple(pipes["id"]),
        ends=ends,
        is_open=np.ones(len(pipes), dtype=bool),
    )
    return network, remarks


def _sources(
    settings: PipeGraph, nodes: pd.Series, ends: Ints, lines: Shapes | None
) -> tuple[Ints, Remarks]:
    sources = need(settings.sources or None, "network.sources", tr("the supplying nodes"))
    found, notes = match_ids(nodes, pd.Series(sources, dtype=object)), []
    for place in np.flatnonzero(found < 0):
        source = sources[place]
        point = _POINT.fullmatch(source)
        if point is None:
            hint = tr("Or give its place, as [x, y].") if lines else ""
            raise CaseError(
                tr(
                    'no pipe ends at the source "{source}". {suggestion} {hint}',
                    source=source,
                    suggestion=suggest(source, nodes),
                    hint=hint,
                ).strip()
            )
        if lines is None:
            raise CaseError(
                tr(
                    "the source at {source} needs the pipes' own lines. Name its node.",
                    source=source,
                )
            )
        spot = Shapes(shapely.points([[float(point[1]), float(point[2])]]), None)
        node, distance = _nearest_nodes(spot, lines, ends)
        if node[0] < 0:
            raise CaseError(
                tr(
                    "the source at {source} is over {reach} m from every pipe. Give x then y, in "
                    "the pipes' reference system.",
                    source=source,
                    reach=_REACH,
                )
            )
        found[place] = node[0]
        notes.append(
            tr(
                "The source at {source} feeds a pipe {metres:.0f} m away.",
                source=source,
                metres=distance[0],
            )
        )
    return found, Remarks.of(notes)


def _demand(
    settings: PipeGraph, nodes: pd.Series, ends: Ints, lines: Shapes | None, *, named: bool
) -> tuple[Floats, Remarks]:
    """m³ a day at each node, from rows that give a place or, if the user `named` them, a node."""
    path = need(settings.nodes, "network.nodes", tr("the table of demands"))
    table = read_table(path, settings.nodes_format)
    table.require({tr("the header (demand)"): "demand"})
    demand, remarks = table.numbers("demand"), table.remarks
    table.reject(demand < 0, "demand", tr("is negative"), tr("List inflows in network.sources."))
    issues = table.issues(np.isnan(demand), "id", tr("no demand"), tr("taken as 0"))
    demand = np.nan_to_num(demand)
    points = read_points(table, "id", "x", "y", "geometry") if lines else None
    if points is None or lines is None:
        table.require({tr("the header (id)"): "id"})
        node = match_ids(nodes, table.text("id"))
        table.reject(
            (node < 0) & (demand > 0), "id", tr("is the end of no pipe"), tr("Correct it.")
        )
    else:
        node = _nearest_nodes(points, lines, ends)[0]
        if "id" in table and named:
            by_id = match_ids(nodes, table.text("id"))
            node = np.where(by_id >= 0, by_id, node)
        if (node < 0).all():
            raise InputError(
                tr(
                    "{file}: no row lies within {reach} m of a pipe. Check "
                    "network.nodes_format.crs and pipes.crs.",
                    file=path.name,
                    reach=_REACH,
                )
            )
        issues += table.issues(
            (node < 0) & (demand > 0), "id", tr("demand near no pipe"), tr("dropped")
        )
    daily = np.bincount(node[node >= 0], demand[node >= 0], len(nodes)).astype(float)
    return daily, remarks + Remarks.of(issues=issues)


def _nearest_nodes(points: Shapes, lines: Shapes, ends: Ints) -> tuple[Ints, Floats]:
    """The nearer end of the nearest pipe, or -1; and the distance to that pipe."""
    spots = lines.placing(points)
    tree = shapely.STRtree(lines.lines)
    (point, line), metres = tree.query_nearest(
        spots, max_distance=_REACH, return_distance=True, all_matches=False
    )
    offsets = line_ends(lines.lines[line]) - shapely.get_coordinates(spots[point])[:, None]
    node, distance = np.full(len(spots), -1), np.full(len(spots), np.nan)
    node[point] = ends[line, np.linalg.norm(offsets, axis=2).argmin(axis=1)]
    distance[point] = metres
    return node, distance
