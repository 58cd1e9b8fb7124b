"""Programs written against a release keep working, and what was stored with it opens whole.

Each folder here is a release, frozen by `freeze.py`. Its town is synthetic.
"""

import json
import shutil
import tomllib

import pandas as pd
import pytest

import pipeplan
from pipeplan.case import load_case
from tests.releases.surface import KINDS, QUICK, RELEASES, app_on, stored_facts, surface


def each(releases):
    return pytest.mark.parametrize("release", releases, ids=lambda path: path.name)


every_release, since_the_app = each(RELEASES), each(RELEASES[1:])


def test_all_that_the_releases_offered_is_still_offered(tmp_path):
    """One test for them all, since today's surface takes a run of every command."""
    today, offered = surface(tmp_path), set()
    for release in RELEASES:
        needed = {fact for fact in stored_facts(release) if " needs " in fact}
        offered |= stored_facts(release) - needed
        assert sorted(offered - today) == [], release.name

        callables = {fact.partition(" takes ")[0] for fact in offered if " takes " in fact}
        new_needs = [
            fact
            for fact in today - needed
            if " needs " in fact and fact.partition(" needs ")[0] in callables
        ]
        assert new_needs == [], release.name


def leaves(value, key=""):
    if isinstance(value, dict | list | tuple):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, inner in pairs for k, v in leaves(inner, f"{key}.{name}").items()}
    return {key: value}


@pytest.mark.parametrize(
    "path",
    [path for release in RELEASES for path in sorted(release.glob("town/*.toml"))],
    ids=lambda path: f"{path.parents[1].name}-{path.name}",
)
def test_a_stored_case_opens_with_every_value(path):
    written = leaves(tomllib.loads(path.read_text(encoding="utf-8")))
    opened = leaves(load_case(path).model_dump(exclude_unset=True))
    for key, value in written.items():
        # A lone value may be held as a list of one, or as the main key of a table.
        held = [inner for name, inner in opened.items() if f"{name}.".startswith(f"{key}.")]
        assert held in ([value], [str(value)], [path.parent / str(value)]), key


@every_release
def test_a_drafted_case_still_plans(release):
    result = pipeplan.run(release / "town" / "drafted.toml", overrides=QUICK, workers=1)
    in_service = pd.read_csv(release / "town" / "pipes.csv").query("removed.isna()")
    assert set(result.pipes["id"]) == set(in_service["id"])


@every_release
@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_model_forecasts_each_pipe_as_it_did(release, kind):
    saved = {"model.file": str(release / "models" / f"{kind}.json")}
    forecast = pipeplan.forecast(release / "town", overrides=saved).forecast
    then = pd.read_csv(release / "models" / "forecasts.csv", index_col="id")[kind]
    now = forecast.groupby("id")["expected_failures"].sum()
    assert now.to_dict() == pytest.approx(then.to_dict(), rel=1e-5)


@every_release
def test_a_stored_programme_keeps_its_committed_works(release):
    stored = pd.read_csv(release / "programme.csv").set_index("id")["year"]
    keys = {"replan.previous": str(release / "programme.csv"), "replan.committed_until": 2035}
    result = pipeplan.run(release / "town", overrides=keys | {"plan.gap": 0.1}, workers=1)
    assert len(stored) > 5
    assert result.programme.set_index("id")["year"][stored.index].to_dict() == stored.to_dict()


def recorded(release):
    """What the release itself made of the files that it stored."""
    return json.loads((release / "recorded.json").read_text(encoding="utf-8"))


@since_the_app
def test_the_app_opens_a_saved_folder_and_steps_through_its_history(release, tmp_path):
    client = app_on(shutil.copytree(release / "town", tmp_path / "town"))
    then, state = recorded(release), client.get("/cases/town").json()
    assert (state["keys"], state["faults"]) == (then["keys"], [])
    assert [file["name"] for file in state["files"]] == then["files"]

    state = client.post("/cases/town/history/redo").json()
    texts = [state["text"]]
    while state["can_undo"]:
        texts.append((state := client.post("/cases/town/history/undo").json())["text"])
    assert len(texts) > 4
    assert texts[::-1] == then["texts"]


@since_the_app
def test_the_decisions_and_the_scenario_saved_by_the_app_still_hold(release):
    case, keys = release / "town", recorded(release)["keys"]
    loaded = pipeplan.load(case, overrides=QUICK, workers=1)
    years = loaded.sketch().programme.set_index("id")["year"]
    (forced,), (excluded,) = keys["works"]["force"], keys["works"]["exclude"]
    assert set(years[forced["where"]["id"]]) == {forced["year"]}
    assert set(excluded["where"]["id"]).isdisjoint(years.index)
    assert set(excluded["where"]["id"]) & set(loaded.sketch({"works.exclude": []}).programme["id"])

    kept = pipeplan.load(case, scenario="Before deciding", overrides=QUICK, workers=1).sketch()
    assert set(forced["where"]["id"]).isdisjoint(kept.programme["id"])
    budget = keys["scenarios"]["Before deciding"]["budget"]["annual"]
    assert keys["budget"]["annual"] < kept.years["spend"].max() <= budget


@since_the_app
def test_an_edited_workbook_gives_the_same_edits(release):
    edits = pipeplan.review(RELEASES[0] / "town", release / "programme.xlsx", workers=1).edits
    then = pd.DataFrame(recorded(release)["edits"])
    assert set(then["edit"]) == {"moved", "struck", "added"}
    now = pd.DataFrame(json.loads(edits[then.columns].to_json(orient="records")))
    pd.testing.assert_frame_equal(now, then)
