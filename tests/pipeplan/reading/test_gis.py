"""Lines, the graph drawn from them, and failures placed on them. All data are synthetic."""

import numpy as np
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import pipeplan
from pipeplan import InputError
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.inventory.graph import read_graph
from pipeplan.reading.places.nearest import nearest_pipes
from pipeplan.reading.places.topology import join_ends

UTM, ORIGIN = "EPSG:26917", np.array([500_000.0, 4_810_000.0])
LINES = {  # a main from the source, then a loop, then a spur
    "A": [(0, 0), (100, 0)],
    "B": [(100.2, 0), (220, 0)],
    "C": [(220, 0), (220, 80)],
    "D": [(220, 80), (100, 80), (100, 0.1)],
    "E": [(220, 80), (280, 80)],
}
LAID = np.array([1950, 1960, 1970, 2005, 1930])


def moved(xy, crs):
    to = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    return np.column_stack(to.transform(*(ORIGIN + xy).T))


def lines_in(crs):
    return [shapely.LineString(moved(np.array(xy), crs)) for xy in LINES.values()]


def write_layer(path, crs, **fields):
    fields = {"id": np.array(list(LINES), dtype=object), "laid": LAID, **fields}
    wkb = shapely.to_wkb(lines_in(crs))
    pyogrio.raw.write(
        path, wkb, list(fields.values()), list(fields), geometry_type="LineString", crs=crs
    )


def read(folder, overrides):
    return Chain(load_case(folder, overrides=overrides)).inventory


@pytest.mark.parametrize(
    ("name", "crs"),
    [
        ("p.gpkg", UTM),
        ("p.gpkg", "EPSG:3857"),
        ("p.shp", "EPSG:2260"),  # New York, in feet
        ("p.geojson", "EPSG:4326"),
        ("p.csv", "EPSG:4326"),
    ],
)
def test_lengths_are_those_on_the_ellipsoid_in_any_system(small_case, name, crs):
    if name.endswith("csv"):
        table = pd.DataFrame({"id": list(LINES), "laid": LAID, "WKT": lines_in(crs)})
        table.to_csv(small_case / name, index=False)
    else:
        write_layer(small_case / name, crs)
    inventory = read(small_case, {"pipes.file": name})
    true = [pyproj.Geod(ellps="WGS84").geometry_length(line) for line in lines_in("EPSG:4326")]
    np.testing.assert_allclose(inventory.pipes["length"], true, rtol=1e-3)
    assert pyproj.CRS(inventory.crs).equals(crs, ignore_axis_order=True)
    assert shapely.equals_exact(inventory.pipes["geometry"], lines_in(crs), 1e-6).all()
    assert len({*inventory.pipes["from_node"], *inventory.pipes["to_node"]}) == 5


def test_a_shapefiles_shortened_names_are_found(small_case):
    write_layer(small_case / "p.shp", UTM, renewal_co=np.array([1.251, 2, np.nan, 4, 5]))
    costs = read(small_case, {"pipes.file": "p.shp"}).pipes["renewal_cost"]
    np.testing.assert_array_equal(costs, [1.251, 2, np.nan, 4, 5])


def test_lengths_in_feet_are_caught_by_the_lines(small_case):
    metres = shapely.length(lines_in(UTM))
    write_layer(small_case / "p.gpkg", UTM, length=metres / 0.3048)
    with pytest.raises(InputError, match=r'pipes\.length_unit, probably to "ft"'):
        read(small_case, {"pipes.file": "p.gpkg"})
    inventory = read(small_case, {"pipes.file": "p.gpkg", "pipes.length_unit": "ft"})
    np.testing.assert_allclose(inventory.pipes["length"], metres)


def test_sources_and_consumers_by_place_give_criticality(small_case):
    write_layer(small_case / "p.gpkg", "EPSG:4326")
    (x1, y1), (x2, y2), source = moved(np.array([(275, 85), (215, 5), (-3, 0)]), "EPSG:4326")
    (small_case / "use.csv").write_text(f"x,y,demand\n{x1},{y1},30\n{x2},{y2},70\n0,0,5\n")
    network = {"sources": [source.tolist()], "nodes": "use.csv"}
    result = pipeplan.run(small_case, overrides={"pipes.file": "p.gpkg", "network": network})
    np.testing.assert_allclose(result.pipes["unserved_share"], [1, 0, 0, 0, 0.3], atol=1e-12)
    assert "demand near no pipe" in set(result.data_issues["problem"])


def test_a_source_far_from_every_pipe_is_an_error(small_case):
    write_layer(small_case / "p.gpkg", UTM)
    keys = {"pipes.file": "p.gpkg", "network": {"sources": [[5000, 6000]], "daily_demand": 9}}
    case = load_case(small_case, overrides=keys)
    with pytest.raises(InputError, match="from every pipe"):
        read_graph(case.network, Chain(case).inventory)


def test_the_towns_lines_give_the_towns_own_nodes(tmp_path):
    table = pd.read_csv(CASES / "town" / "pipes.csv", dtype=str)
    table.drop(columns=["from_node", "to_node"]).to_csv(tmp_path / "p.csv", index=False)
    drawn = read(CASES / "town", {"pipes.file": str(tmp_path / "p.csv")}).pipes
    ours, theirs = (t[["from_node", "to_node"]].to_numpy().ravel() for t in (drawn, table))
    np.testing.assert_array_equal(pd.factorize(ours)[0], pd.factorize(theirs)[0])


def test_a_short_pipe_keeps_two_nodes_and_a_tee_is_joined():
    xy = [[(0, 0), (50, 0)], [(50, 0), (50.3, 0)], [(10, 0.2), (10, 40)], [(30, -9), (30, 9)]]
    found = join_ends(shapely.linestrings(xy), np.ones(4, dtype=bool), 0.5)
    main, short, branch, crossing = found.ends.tolist()
    assert main[1] == short[0] != short[1]
    assert branch[0] == main[0]
    assert not {*crossing} & {*main}
    assert found.tee.tolist() == [-1, -1, 0, -1]


def test_a_failure_goes_to_the_nearest_pipe_in_the_ground_that_day(small_case):
    write_layer(small_case / "p.gpkg", UTM)
    spots = moved(np.array([(50, 4), (210, 78), (210, 78), (50, 300), (50, 4)]), "EPSG:4326")
    log = pd.DataFrame(spots, columns=["Longitude", "Latitude"]).assign(
        date=["2010-01-05", "2010-01-05", "2001-01-05", "2010-01-05", "2011-01-05"],
        pipe=["", "", "", "", "E"],
    )
    log.to_csv(small_case / "failures.csv", index=False)
    inventory = read(small_case, {"pipes.file": "p.gpkg"})
    placed = inventory.pipes["id"][inventory.failure_pipe]
    years = dict(zip(placed, pd.DatetimeIndex(inventory.failure_date).year, strict=True))
    assert years == {"A": 2010, "D": 2010, "C": 2001, "E": 2011}
    assert [issue.action for issue in inventory.remarks.issues] == [
        *(f"placed on this pipe, {metres}.0 m away" for metres in (4, 2, 10)),
        "dropped",
    ]


@given(st.integers(0, 10_000))
def test_the_nearest_pipe_is_that_of_a_full_search(seed):
    rng = np.random.default_rng(seed)
    lines = shapely.linestrings(rng.uniform(0, 200, (12, 2, 2)))
    points = shapely.points(rng.uniform(0, 200, (20, 2)))
    pipes = pd.DataFrame({"laid": np.full(12, np.datetime64("1950-01-01"))})
    failures = pd.DataFrame({"date": np.full(20, np.datetime64("2000-01-01"))})
    distance = shapely.distance(points[:, None], lines)
    expected = np.where(distance.min(axis=1) <= 15, distance.argmin(axis=1), -1)
    np.testing.assert_array_equal(nearest_pipes(points, failures, lines, pipes, 15)[0], expected)


def test_a_side_tables_geometry_serves_the_map_only(small_case):
    (small_case / "pipes.csv").write_text(
        "id,laid,length,road\nA,1950,9,1\nB,1950,8,2\nC,1950,7,3\n"
    )
    wkt = [*lines_in(UTM)[:1], "LINESTRING (0 0, 0 0)", lines_in(UTM)[1]]
    side = pd.DataFrame({"road": [1.0, 2.0, 4.0], "STREET": ["High", "Low", "Mid"], "WKT": wkt})
    side.to_csv(small_case / "roads.csv", index=False)
    inventory = read(small_case, {"pipes.join": {"file": "roads.csv", "on": "road", "crs": UTM}})
    pipes = inventory.pipes
    assert pipes["street"].tolist() == ["High", "Low", ""]
    assert pipes["geometry"].isna().tolist() == [False, True, True]
    assert (pipes["length"].tolist(), inventory.crs, inventory.lines) == ([9, 8, 7], UTM, None)
    assert "from_node" not in pipes
    assert (
        "roads.csv",
        3,
        "2",
        "misplaced geometry",
        "left off the map",
        "",
    ) in inventory.remarks.issues
