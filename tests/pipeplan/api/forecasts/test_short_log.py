"""A village with 25 leaks in six years, or with no log at all."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan.case.load import load_case
from pipeplan.pipeline import Chain
from pipeplan.stages.forecast.counts import yearly_failures

VILLAGE = Path(__file__).parent / "short_log_village"
QUICK = {"model.cutoffs": []}
SHORT_PLAN = {"tree.horizon": 20, "plan.gap": 0.05, "worksites.street_moratorium": 0}


def drafted(folder, leaks=25, **overrides):
    shutil.copy(VILLAGE / "pipes.csv", folder)
    pd.read_csv(VILLAGE / "leaks.csv").head(leaks).to_csv(folder / "leaks.csv", index=False)
    log = folder / "leaks.csv" if leaks else None
    pipeplan.init(folder / "pipes.csv", log, overrides=overrides).write(folder)
    return folder


def test_the_draft_forecasts_about_what_the_log_shows(tmp_path):
    found = pipeplan.forecast(drafted(tmp_path))
    assert found.summary["kind"] == "published"
    assert found.summary["expected_failures"] == pytest.approx(45, abs=4)
    assert "Barfuss" in str(found)
    assert not found.summary["alerts"]
    assert not load_case(tmp_path).model_is_assumed


def test_fewer_leaks_in_the_same_years_give_a_lower_forecast(tmp_path):
    window = {"failures.observed_from": "2020-01-01", "failures.observed_to": "2025-12-31"}
    totals = []
    for leaks in (1, 5, 12):
        (folder := tmp_path / str(leaks)).mkdir()
        found = pipeplan.forecast(drafted(folder, leaks, **window), overrides=QUICK)
        totals.append(found.summary["expected_failures"])
    assert totals == pytest.approx([(2 + leaks) / 6 * 10 for leaks in (1, 5, 12)], rel=0.15)


def test_a_replacement_fails_like_its_own_material(tmp_path):
    case = load_case(drafted(tmp_path), overrides={**QUICK, "tree.replacement_material": "PVC"})
    chain = Chain(case)
    per_100_km = yearly_failures(chain.forecast.replacement, 1)[:, 0] * 1e5
    per_100_km /= chain.inventory.active["length"].to_numpy()
    small = chain.inventory.active["diameter"] <= 200
    assert per_100_km[small] == pytest.approx(2.0 * np.exp(-0.2), rel=0.03)


@pytest.mark.parametrize("keys", [{}, {"model.given": [{"shape": 1, "rate": 0.01}]}])
def test_with_no_log_the_doubt_is_stated_and_the_ranges_are_that_wide(tmp_path, keys):
    keys = {**keys, **SHORT_PLAN, "model.assumed": True}
    found = pipeplan.forecast(drafted(tmp_path, leaks=0), overrides=keys)
    assert "from 0.2 to 2.8 times the forecast" in " ".join(found.summary["alerts"])
    last = found.totals.iloc[-1]
    assert last["cumulative_lower"] <= 0.2 * last["cumulative_failures"]
    assert last["cumulative_upper"] >= 2.8 * last["cumulative_failures"]


def test_an_earlier_draft_is_not_taken_for_a_fit_and_the_log_contradicts_it(tmp_path):
    assert load_case(VILLAGE).model_is_assumed
    found, plan = pipeplan.forecast(VILLAGE), pipeplan.run(VILLAGE, overrides=SHORT_PLAN, workers=1)
    assert found.summary["expected_failures"] == pytest.approx(142, abs=1)  # as it always did
    # LEYP with alpha = 1 expects exp(Λ) - 1 failures by each age.
    pipes = pd.read_csv(VILLAGE / "pipes.csv")
    by = [np.exp((0.0011 * (y - 0.5 - pipes["laid"])) ** 2 * pipes["length"]) for y in (2020, 2026)]
    for alerts in found.summary["alerts"], plan.summary["alerts"], pipeplan.check(VILLAGE).alerts:
        (alert,) = (one for one in alerts if "contradicts" in one)
        expected = float(alert.split("expects ")[1].split()[0])
        assert expected == pytest.approx((by[1] - by[0]).sum(), rel=0.03)
        assert "the log has 25. Delete model.given" in alert
    for text in str(found), str(plan):
        assert "not fitted" in text
        assert "failures used" not in text
    assert "not fitted here" in (plan.write(tmp_path) / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("rate", "assumed", "alert"),
    [
        (0.014, False, None),  # 300 pipes for six years: 25 failures
        (0.014, True, "is assumed"),
        (0.002, False, "expects 4 failures"),
        (0.05, False, "expects 90 failures"),
    ],
)
def test_a_given_model_is_held_against_the_log(rate, assumed, alert):
    keys = {"model.given": [{"shape": 1, "rate": rate}], "model.assumed": assumed}
    alerts = pipeplan.forecast(VILLAGE, overrides=keys).summary["alerts"]
    alerts = [one for one in alerts if "illustration" not in one]
    assert [alert in one for one in alerts] == ([True] if alert else [])


def test_a_saved_model_that_lacks_a_material_is_refused(tmp_path):
    model = pipeplan.forecast(drafted(tmp_path), overrides=QUICK).model
    del model["model"]["rates"]["grey_iron"]
    (tmp_path / "model.json").write_text(json.dumps(model))
    with pytest.raises(pipeplan.InputError, match="no rate for grey_iron"):
        pipeplan.forecast(tmp_path, overrides={"model.file": "model.json"})


@pytest.mark.parametrize(("spare", "carries_over"), [(-1, True), (1, False)])
def test_carry_over_is_drafted_where_a_job_can_pass_the_budget(tmp_path, spare, carries_over):
    dearest = 100 * pd.read_csv(VILLAGE / "pipes.csv")["length"].max() + 8000
    drafted(tmp_path, **{"costs.renewal_per_m": 100, "budget.annual": float(dearest + spare)})
    assert load_case(tmp_path).budget.carry_over is carries_over


def test_the_outlook_assumes_a_curve_and_says_so(tmp_path):
    keys = {**QUICK, "outlook.until": 2050, "outlook.strategies": {}}
    offered = pipeplan.outlook(drafted(tmp_path), overrides=keys, workers=1)
    assert offered.summary["assumed"]
    assert "ages = [30, 90, 130]" in " ".join(offered.summary["notes"])
    curve = {"outlook.curve": {"kind": "expert", "ages": [30, 90, 130]}}
    stated = pipeplan.outlook(tmp_path, overrides=keys | curve, workers=1)
    pd.testing.assert_frame_equal(offered.outlook, stated.outlook)
    with pytest.raises(pipeplan.InputError, match="no service life can be fitted"):
        pipeplan.run(tmp_path, overrides={**QUICK, **SHORT_PLAN, "budget.annual": "outlook"})
