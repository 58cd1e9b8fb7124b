"""A loaded case gives what a fresh run gives."""

import pandas as pd
import pytest

import pipeplan

KEYS = {"years": 3, "plan.objective": "failures", "model.kind": "leyp", "budget.annual": 90_000}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return pipeplan.example("town", tmp_path_factory.mktemp("loaded") / "town", pipes=300)


def test_another_budget_repeats_no_stage_and_gives_the_plan_of_a_run(town, monkeypatch):
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    loaded, plans, steps = pipeplan.load(town, overrides=KEYS, workers=1), [], []
    other = {"budget.annual": 200_000}
    result = loaded.run(other, on_plan=plans.append, progress=lambda step, _: steps.append(step))
    fresh = pipeplan.run(town, overrides=KEYS | other, workers=1)
    pd.testing.assert_frame_equal(result.programme, fresh.programme)
    assert "Scheduling works" in steps
    assert not {"Modelling failures", "Solving renewal trees", "Closing each pipe"} & set(steps)

    first, last = plans[0], plans[-1]
    assert first.gap > last.gap == fresh.summary["gap"]
    assert first.years["spend"].between(1, 200_000).all()
    pd.testing.assert_frame_equal(last.years, fresh.years[list(last.years)])
    works = fresh.programme.sort_values(["year", "id"], ignore_index=True)
    pd.testing.assert_frame_equal(last.programme, works[list(last.programme)], check_dtype=False)

    sketch = loaded.sketch()
    assert sketch.gap <= 0.02
    assert sketch.years["spend"].between(1, 90_000).all()


def test_a_file_changed_after_loading_is_read_again(tmp_path):
    case = pipeplan.example("town", tmp_path / "town", pipes=300)
    loaded = pipeplan.load(case, overrides=KEYS | {"network.method": "connectivity"}, workers=1)
    before = loaded.sketch().years["expected_failures"].sum()
    pd.read_csv(case / "failures.csv")[::2].to_csv(case / "failures.csv", index=False)
    assert loaded.sketch().years["expected_failures"].sum() < 0.75 * before
