"""Older exports of a synthetic inventory, whose true history is known."""

import shutil

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pipeplan
from pipeplan.case import load_case
from pipeplan.pipeline import Chain

CASE = """
[pipes]
file = "pipes.csv"
[[pipes.earlier]]
file = "old.csv"
date = 2010-12-31
[failures]
file = "failures.csv"
observed_from = 2000-01-01
observed_to = 2019-12-31
"""
HEADER = "id,laid,length,diameter,material,geometry\n"
OLD = """same,1950,100,100,CI,0 100
gone,1951,110,100,CI,200 310
relaid,1952,120,100,CI,400 520
renamed,1953,130,100,CI,600 730
cut,1954,200,100,CI,800 1000
left,1955,60,100,CI,1100 1160
right,1955,30,100,CI,1160 1190
stem,1956,100,100,CI,1300 1400
"""
NEW = """same,1949,100,100,CI,0 100
relaid,2015-06-01,120,100,PE,400 520
N1,1953,130,100,CI,600 730
N2,1954,150,100,CI,800 950
N3,1954,50,100,CI,950 1000
N4,1955,90,100,CI,1100 1190
stem,1956,55,100,CI,1300 1355
N5,1956,45,100,CI,1355 1400
"""
LOG = """pipe,date
gone,2005-01-02
gone,2018-05-05
relaid,2012-01-02
relaid,2017-01-02
renamed,2003-01-02
cut,2001-01-02
cut,2002-01-02
cut,2003-01-02
cut,2004-01-02
left,2006-01-02
stem,2016-01-02
"""


def write_pipes(path, rows, *, lines=True):
    cells = [row.rsplit(",", 1) for row in rows.splitlines()]
    drawn = ['"LINESTRING ({} 5000, {} 5000)"'.format(*ends.split()) for _, ends in cells]
    text = [f"{row},{line * lines}\n" for (row, _), line in zip(cells, drawn, strict=True)]
    path.write_text(HEADER + "".join(text))


def lay_out(folder, old=OLD, new=NEW, *, lines=True):
    (folder / "case.toml").write_text(CASE)
    (folder / "failures.csv").write_text(LOG)
    write_pipes(folder / "old.csv", old, lines=lines)
    write_pipes(folder / "pipes.csv", new, lines=lines)
    return folder


def inventory_of(folder):
    return Chain(load_case(folder)).inventory


def failures_of(inventory):
    ids = inventory.pipes["id"].to_numpy()[inventory.failure_pipe]
    return sorted(zip(ids, inventory.failure_date.astype(str), strict=True))


@pytest.mark.parametrize("lines", [True, False])
def test_each_fate_is_told_apart_and_listed(tmp_path, lines):
    inventory = inventory_of(lay_out(tmp_path, lines=lines))
    removed = inventory.pipes.set_index("id")["removed"].dropna().astype(str).to_dict()
    assert removed.keys() == {"gone", "relaid (2010)"}
    assert removed["relaid (2010)"] == "2015-06-01"
    assert "2018-05-05" < removed["gone"] <= "2019-12-31"
    counts = pd.Series([name for name, _ in failures_of(inventory)]).value_counts().to_dict()
    assert counts == {
        **{"gone": 2, "relaid (2010)": 1, "relaid": 1, "stem": 1},
        **{"N1": 1, "N2": 3, "N3": 1, "N4": 1},
    }
    listed = pipeplan.check(tmp_path).data_issues.query("file == 'old.csv'")
    assert listed["problem"].str.split().str[0].set_axis(listed["id"]).to_dict() == {
        **{"gone": "removed", "relaid": "laid", "renamed": "renumbered"},
        **{"cut": "split", "stem": "split", "left": "merged", "right": "merged"},
    }
    assert listed["row"].tolist() == [3, 4, 5, 6, 7, 8, 9]


@settings(max_examples=4)
@given(st.permutations(OLD.splitlines()), st.permutations(NEW.splitlines()))
def test_the_order_of_rows_does_not_matter(tmp_path_factory, old, new):
    found = []
    for rows in ((OLD, NEW), ("\n".join(old), "\n".join(new))):
        inventory = inventory_of(lay_out(tmp_path_factory.mktemp("order"), *rows, lines=False))
        removed = inventory.pipes.set_index("id")["removed"].dropna().to_dict()
        found.append((removed, failures_of(inventory)))
    assert found[0] == found[1]


def test_ids_are_followed_through_several_exports(tmp_path, edit):
    lay_out(tmp_path)
    first = (
        OLD.replace("renamed", "first").replace("gone", "doomed") + "early,1900,77,80,AC,1500 1577"
    )
    write_pipes(tmp_path / "first.csv", first)
    edit(tmp_path / "first.csv", "id,laid", "NUM,laid")
    entry = '[[pipes.earlier]]\nfile = "first.csv"\ndate = 2004\ncolumns.id = "NUM"\n[failures]'
    edit(tmp_path / "case.toml", "[failures]", entry)
    edit(tmp_path / "failures.csv", "date\n", "date\nfirst,2000-02-02\ndoomed,2000-03-03\n")
    inventory = inventory_of(tmp_path)
    assert {("N1", "2000-02-02"), ("gone", "2000-03-03")} <= set(failures_of(inventory))
    assert 2005 <= inventory.pipes.set_index("id")["removed"]["early"].year <= 2010


def test_a_pipe_that_is_gone_is_never_planned(tmp_path):
    lay_out(tmp_path)
    case = load_case(tmp_path, overrides={"start_year": 2019})
    assert "gone" not in set(Chain(case).inventory.active["id"])


@pytest.mark.parametrize(
    ("name", "old", "new", "said"),
    [
        ("case.toml", "2010-12-31", "2021-12-31", "pipes.earlier[1].date is 2021-12-31"),
        ("case.toml", "date = 2010-12-31", "", "date"),
        ("old.csv", "id,laid", "ref,laid", "pipes.earlier[1].columns.id"),
        ("old.csv", "gone,1951,110", "gone,1951,long", "old.csv"),
    ],
)
def test_a_bad_export_is_a_clear_error(cli, tmp_path, edit, name, old, new, said):
    edit(lay_out(tmp_path) / name, old, new)
    finished = cli("check", tmp_path)
    assert finished.code == 2
    assert said in finished.err + finished.out


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """With its removals on record; and with survivors only, but an export from before them."""
    true = pipeplan.example("town", tmp_path_factory.mktemp("earlier") / "true", pipes=1000)
    pipes = pd.read_csv(true / "pipes.csv", dtype=str, keep_default_na=False)
    (true / "case.toml").write_text(
        '[pipes]\nfile = "pipes.csv"\n[failures]\nfile = "failures.csv"\nobserved_from = 2003\n'
        "observed_to = 2025\n[costs]\nrenewal_per_m = 300\nrepair = 5000\n[model]\nkind = 'nhpp'\n"
    )
    told = shutil.copytree(true, true.parent / "told")
    bare = pipes.drop(columns="removed")
    bare[pipes["removed"] == ""].to_csv(told / "pipes.csv", index=False)
    bare[pipes["laid"] < "2003"].to_csv(told / "old.csv", index=False)
    with (told / "case.toml").open("a") as file:
        file.write('[[pipes.earlier]]\nfile = "old.csv"\ndate = 2002-12-31\n')
    return true, told


def test_an_export_gives_back_the_removed_pipes_and_their_failures(town):
    true, told = map(inventory_of, town)
    removed = [one.pipes.set_index("id")["removed"].dropna().sort_index() for one in (true, told)]
    assert len(removed[0]) > 50
    pd.testing.assert_series_equal(*removed, check_dtype=False)
    assert failures_of(true) == failures_of(told)


def test_service_lives_come_out_alike_with_no_date_of_removal(town, tmp_path):
    """With no lines and no worksites, nothing tells when a pipe went."""
    blind = shutil.copytree(town[1], tmp_path / "blind")
    for name in ("pipes.csv", "old.csv"):
        pipes = pd.read_csv(blind / name, dtype=str).drop(columns=["geometry", "worksite"])
        pipes.to_csv(blind / name, index=False)
    keys = {"outlook.strata": [], "outlook.until": 2030}
    true, told = (pipeplan.outlook(one, overrides=keys, workers=1) for one in (town[0], blind))
    medians = [one.curves.query("used")["median_life"].item() for one in (true, told)]
    assert medians[1] == pytest.approx(medians[0], rel=0.05)
