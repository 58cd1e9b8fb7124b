"""What the planner did to a case is kept, and is taken back one step at a time."""

import random
import shutil
from datetime import date
from types import SimpleNamespace

import pytest
from starlette.testclient import TestClient

import pipeplan
from pipeplan.app.doubts import doubts
from pipeplan.app.routes import make_app
from pipeplan.app.storage.shelf import Shelf
from pipeplan.app.views.reguess import guessed_again
from pipeplan.case import load_case


def contents(case):
    return {path.name: path.read_bytes() for path in case.glob("*.*") if path.is_file()}


@pytest.mark.parametrize("seed", range(2))
def test_undo_and_redo_go_through_the_very_folders_that_were(routes, small_case, seed):
    rng, app = random.Random(seed), routes(small_case)
    past, undone = [contents(small_case)], []
    for _ in range(40):
        move, name = (
            rng.choice(["edit", "drop", "remove", "undo", "undo", "redo"]),
            rng.choice("ab"),
        )
        if move == "edit":
            app.set("budget.annual", rng.choice([1000, 2000]))
        elif move == "drop":
            app.drop(f"{name}.csv", f"price\n{rng.randrange(3)}\n")
        elif move == "remove":
            app.remove(f"{name}.csv")
        else:
            app.post(f"/history/{move}")
        if move == "undo" and past[1:]:
            undone.append(past.pop())
        elif move == "redo" and undone:
            past.append(undone.pop())
        elif move not in ("undo", "redo") and contents(small_case) != past[-1]:
            past, undone = [*past, contents(small_case)], []
        state = (app := routes(small_case)).state() if rng.random() < 0.1 else app.state()
        assert contents(small_case) == past[-1]
        assert (state["can_undo"], state["can_redo"]) == (len(past) > 1, bool(undone))


def test_undo_brings_back_the_prices_that_a_file_of_the_same_name_replaced(routes, small_case):
    app = routes(small_case)
    app.drop("prices.csv", "diameter,price\n200,300\n")
    app.set("costs.renewal_per_m", "prices.csv")
    app.set("years", 2)
    earlier = app.drop("prices.csv", "diameter,price\n200,999\n")["earlier"]
    assert app.post("/history/undo")["keys"]["years"] == 2
    assert "300" in (small_case / "prices.csv").read_text()
    assert "is in use" in app.remove("prices.csv")["problems"][0]

    app.post("/history/redo")
    (small_case / earlier).unlink()
    assert "cannot come back" in app.post("/history/undo")["problems"][0]
    assert "999" in (small_case / "prices.csv").read_text()


def test_a_drag_that_ends_where_it_began_takes_no_other_edit_with_it(routes, small_case):
    app, seen = routes(small_case), 15_000
    app.set("years", 2)
    for gesture, value in [("a", 9000), ("a", 15_000), ("a", 15_000), ("b", 7000), ("b", 8000)]:
        change = {"key": ["budget", "annual"], "value": value, "seen": seen}
        seen = app.post("/keys", keys=[change], gesture=gesture)["keys"]["budget"]["annual"]
    keys = app.post("/history/undo")["keys"]
    assert (keys["years"], keys["budget"]["annual"]) == (2, 15_000)


def test_an_edit_made_elsewhere_can_be_undone_too(routes, small_case, edit):
    (app := routes(small_case)).set("years", 2)
    edit(small_case / "case.toml", "years = 2", "years = 7")
    assert app.post("/history/undo")["keys"]["years"] == 2


def log(last_year):
    days = (
        f"{year}-{month:02}-28" for year in range(2010, last_year + 1) for month in range(1, 13)
    )
    return "pipe,date\n" + "".join(f"{'ABCDE'[n % 5]},{day}\n" for n, day in enumerate(days))


@pytest.fixture
def drafted(routes, small_case, edit):
    (small_case / "case.toml").unlink()
    (small_case / "failures.csv").write_text(log(2019))
    edit(small_case / "pipes.csv", "worksite", "secteur")
    pipeplan.init(small_case / "pipes.csv", small_case / "failures.csv").write(small_case)
    return routes(small_case)


def newer_export(app, last_year):
    app.drop("failures.csv", log(last_year), "drop")
    view = guessed_again(app.folder, ("pipes", "failures"))
    return view, app.post("/text", text=view["text"], seen=view["seen"], gesture="drop")["keys"]


def test_a_newer_export_moves_the_guesses_and_nothing_that_was_chosen(drafted):
    assert drafted.state()["keys"]["pipes"]["columns"]["zone"] == "secteur"
    chosen = {
        "pipes.length_unit": "ft",
        "pipes.columns.zone": None,
        "pipes.drop.material": ["PE"],
        "failures.observed_from": "2012-01-01",
    }
    for key, value in chosen.items():
        before = drafted.set(key, value)["keys"]
    files = contents(drafted.folder.path)
    for year in (2021, 2022):
        view, keys = newer_export(drafted, year)
        assert keys["pipes"] == before["pipes"]
        assert keys["failures"] == before["failures"] | {"observed_to": f"{year}-12-31"}
        assert keys["start_year"] == year + 1
    assert sorted(view["changes"]) == [
        "First year: 2023 instead of 2022",
        "Records end on: 2022-12-31 instead of 2021-12-31",
    ]
    drafted.post("/history/undo")
    assert contents(drafted.folder.path) == files


def test_an_end_that_was_chosen_stays_and_the_start_follows_when_it_is_moved(drafted):
    assert drafted.set("failures.observed_to", "2018-12-31")["keys"]["start_year"] == 2019
    view, keys = newer_export(drafted, 2021)
    assert (keys["failures"]["observed_to"], view["later_end"]) == (
        "2018-12-31",
        date(2021, 12, 31),
    )
    drafted.set("start_year", 2020)
    state = drafted.set("failures.observed_to", "2021-12-31")
    assert state["keys"]["start_year"] == 2020
    assert [(one["field"], one["better"]) for one in state["doubts"]] == [("start_year", 2022)]


@pytest.mark.parametrize(
    ("keys", "year", "fields"),
    [
        ({}, 2020, []),
        ({}, 2021, ["start_year"]),
        (
            {"works.force": [{"where": {"id": "A"}, "year": y} for y in (2022, 2023)]},
            2020,
            ["works.force[2].year"],
        ),
        ({"costs.repair": 0}, 2020, ["costs.repair"]),
        ({"costs.renewal_per_m": [{"price": 0}]}, 2020, ["costs.renewal_per_m[1].price"]),
    ],
)
def test_a_doubtful_value_gets_a_word_at_its_field(small_case, keys, year, fields):
    found = doubts(load_case(small_case, overrides=keys), date(year, 6, 1))
    assert [doubt.field for doubt in found] == fields


def test_a_file_that_is_removed_from_a_draft_loses_its_role(routes, tmp_path):
    app = routes(tmp_path / "new")
    for name in ("pipes.shp", "pipes.dbf", "leaks 1.csv", "leaks 2.csv"):
        app.drop(name, name)
    app.remove("leaks 1.csv")
    state = app.remove("pipes.shp")
    assert state["draft"] == {"failures.file": ["leaks 2.csv"]}
    assert [file["name"] for file in state["files"]] == ["leaks 2.csv"]
    assert app.post("/history/undo")["draft"]["pipes.file"] == "pipes.shp"


def test_a_case_is_copied_renamed_and_deleted_and_nothing_is_lost(small_case, tmp_path):
    shutil.copytree(small_case, (shelf := tmp_path / "shelf") / "north")
    client = TestClient(make_app(Shelf(shelf), SimpleNamespace(release=lambda _: None)))
    assert client.post("/cases/north/copy", json={"name": "north"}).json() == {"name": "north 2"}
    for refused in ("north", "a/b", ""):
        assert "problems" in client.post("/cases/north 2/rename", json={"name": refused}).json()
    client.post("/cases/north 2/rename", json={"name": "south"})
    client.delete("/cases/north")
    assert client.get("/cases").json()["names"] == ["south"]
    assert (
        contents(shelf / "south") == contents(shelf / "deleted cases/north") == contents(small_case)
    )
