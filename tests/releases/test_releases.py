"""Programs written against a release keep working, and what was stored with it opens whole.

Each folder here is a release, frozen by `surface.py`. Its town is synthetic.
"""

import tomllib
from pathlib import Path

import pandas as pd
import pytest

import pipeplan
from pipeplan.case import load_case
from tests.releases.surface import KINDS, QUICK, surface

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def test_all_that_a_release_offered_is_still_offered(release, tmp_path):
    released = set((release / "surface.txt").read_text(encoding="utf-8").splitlines())
    today = surface(release, tmp_path)
    needs = {fact for fact in released | today if " needs " in fact}
    assert sorted(released - needs - today) == []

    callables = {fact.partition(" takes ")[0] for fact in released if " takes " in fact}
    new_needs = [fact for fact in needs - released if fact.partition(" needs ")[0] in callables]
    assert new_needs == []


def leaves(value, key=""):
    if isinstance(value, dict | list | tuple):
        pairs = value.items() if isinstance(value, dict) else enumerate(value)
        return {k: v for name, inner in pairs for k, v in leaves(inner, f"{key}.{name}").items()}
    return {key: value}


@pytest.mark.parametrize("name", ["case.toml", "drafted.toml", "every_section.toml"])
def test_a_stored_case_opens_with_every_value(release, name):
    path = release / "town" / name
    written = leaves(tomllib.loads(path.read_text(encoding="utf-8")))
    opened = leaves(load_case(path).model_dump(exclude_unset=True))
    for key, value in written.items():
        # A lone value may be held as a list of one, or as the main key of a table.
        held = [inner for name, inner in opened.items() if f"{name}.".startswith(f"{key}.")]
        assert held in ([value], [str(value)], [path.parent / str(value)]), key


def test_a_drafted_case_still_plans(release):
    result = pipeplan.run(release / "town" / "drafted.toml", overrides=QUICK, workers=1)
    in_service = pd.read_csv(release / "town" / "pipes.csv").query("removed.isna()")
    assert set(result.pipes["id"]) == set(in_service["id"])


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_model_forecasts_each_pipe_as_it_did(release, kind):
    saved = {"model.file": str(release / "models" / f"{kind}.json")}
    forecast = pipeplan.forecast(release / "town", overrides=saved).forecast
    then = pd.read_csv(release / "models" / "forecasts.csv", index_col="id")[kind]
    now = forecast.groupby("id")["expected_failures"].sum()
    assert now.to_dict() == pytest.approx(then.to_dict(), rel=1e-5)


def test_a_stored_programme_keeps_its_committed_works(release):
    stored = pd.read_csv(release / "programme.csv").set_index("id")["year"]
    keys = {"replan.previous": str(release / "programme.csv"), "replan.committed_until": 2035}
    result = pipeplan.run(release / "town", overrides=keys | {"plan.gap": 0.1}, workers=1)
    assert len(stored) > 5
    assert result.programme.set_index("id")["year"][stored.index].to_dict() == stored.to_dict()
