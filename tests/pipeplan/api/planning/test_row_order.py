"""The order of a file's rows changes no result, and the seed hardly any."""

import shutil

import pandas as pd
import pytest

import pipeplan

QUICK = {"years": 4, "plan.gap": 0.03, "tree.horizon": 30, "analysis.simulations": 200}


def shuffled(folder, target, names):
    shutil.copytree(folder, target, copy_function=shutil.copyfile)
    for seed, name in enumerate(names):
        rows = pd.read_csv(target / name, dtype=str, keep_default_na=False)
        rows.sample(frac=1, random_state=seed).to_csv(target / name, index=False)
    return target


def same_but_for_order(one, other, ids):
    for name in ("programme", "years", "jobs"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(other, name))
    assert other.pipes["id"].tolist() == [name for name in ids if name in set(one.pipes["id"])]
    pd.testing.assert_frame_equal(
        one.pipes.set_index("id"), other.pipes.set_index("id"), check_like=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("formed", [False, True])
def test_a_shuffled_town_gets_the_same_plan(tmp_path, formed):
    town = pipeplan.example("town", tmp_path / "town", pipes=400)
    other = shuffled(town, tmp_path / "other", ["pipes.csv", "failures.csv", "valves.csv"])
    keys = {**QUICK, "model.kind": "blend", "worksites.formed": formed}
    results = [pipeplan.run(folder, overrides=keys, workers=1) for folder in (town, other)]
    ids = pd.read_csv(other / "pipes.csv")["id"]
    same_but_for_order(*results, ids)
    listed = results[1].pipes["id"].tolist()
    assert pipeplan.criticality(other, workers=1).pipes["id"].tolist() == listed
    assert pipeplan.forecast(other, overrides=keys).forecast["id"].unique().tolist() == listed
    assert pipeplan.priorities(other, overrides=keys).priorities["id"].tolist() == listed


@pytest.mark.slow
def test_kitchener_shuffled_and_with_another_seed_gets_the_same_works(shared_data, tmp_path):
    names = ["Water_Mains.csv", "Water_Main_Breaks.csv"]
    other = shuffled(shared_data / "kitchener", tmp_path / "other", names)
    keys = {**QUICK, "model.kind": "blend", "plan.objective": "failures"}
    one = pipeplan.run(shared_data / "kitchener", overrides=keys).programme
    two = pipeplan.run(other, overrides={**keys, "seed": 7}).programme
    assert len(one) > 20
    pd.testing.assert_frame_equal(one.drop(columns="firmness"), two.drop(columns="firmness"))
    assert (one["firmness"] - two["firmness"]).abs().mean() < 0.1
