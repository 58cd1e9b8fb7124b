"""`pipeplan forecast` and `auto`, as a planner meets them."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import pipeplan
from optim.trees.process import expected_failures
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.stages.forecast.backtest import Backtests, Trial
from pipeplan.stages.forecast.kinds import KINDS
from tests.simulation import date_before_start, leyp_failures, random_pipes

VERSION_1 = Path(__file__).parent / "models"
TOWN = Path(__file__).parents[4] / "cases" / "town"
CASE = """
years = 3
pipes.file = "pipes.csv"
failures = { file = "failures.csv", observed_from = 2000, observed_to = 2019 }
costs = { renewal_per_m = 100, repair = 3000 }
budget.annual = 50_000
"""
FITTED_KINDS = [kind for kind in KINDS if kind != "published"]  # it has no covariates
QUICK = {"model.cutoffs": []}


def write_town(folder, change=lambda pipes, failures: (pipes, failures)):
    """A synthetic town of 500 pipes that fail by LEYP."""
    rng = np.random.default_rng(0)
    age = rng.uniform(1, 70, 500)
    pipes = random_pipes(500, rng).assign(id=np.arange(500), laid=date_before_start(age))
    pipes = pipes.assign(diameter=rng.choice([80, 100, 200], 500), worksite=np.arange(500) // 5)
    scale = 2.5e-4 * pipes["length"] ** 0.7 * np.where(pipes["material"] == "CI", 1, 0.4)
    pipe, at = leyp_failures(age, 1.0, 1.3, scale.to_numpy(), rng)
    failures = pd.DataFrame({"pipe": pipe, "date": date_before_start(age[pipe] - at)})
    pipes, failures = change(pipes, failures.query("date >= '2000'").drop_duplicates())
    folder.mkdir(exist_ok=True)
    pipes.to_csv(folder / "pipes.csv", index=False)
    failures.to_csv(folder / "failures.csv", index=False)
    (folder / "case.toml").write_text(CASE)
    return folder


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    return write_town(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="module")
def result(town):
    return pipeplan.forecast(town)


def notes(result):
    return " ".join(result.summary["notes"])


def test_every_model_is_backtested_on_the_failures_that_followed(town, result):
    last = result.backtest.query("cutoff == 2015").set_index("model")
    assert set(last.index) == {"auto", *KINDS, "age", "past_failures"}
    log = pd.read_csv(town / "failures.csv").merge(
        pd.read_csv(town / "pipes.csv"), left_on="pipe", right_on="id"
    )
    assert set(last["observed"]) == {len(log.query("date >= '2015' and laid < '2015'"))}
    assert last.loc["auto", "area"] == last.loc[last.loc["auto", "chosen"], "area"]
    classes = result.calibration.query("cutoff == 2015").groupby("model")["predicted"].sum()
    assert classes.to_dict() == pytest.approx(last["predicted"].dropna().to_dict())
    assert "survivors only" in notes(result)


def test_backtests_count_by_past_failures_and_score_by_cost(town, result):
    pipes = pd.read_csv(town / "pipes.csv").query("laid < '2015'").set_index("id")
    log = pd.read_csv(town / "failures.csv")
    past, later = (
        log.query(when)["pipe"].value_counts().reindex(pipes.index, fill_value=0)
        for when in ("date < '2015'", "date >= '2015'")
    )
    own = result.backtest_by_failures.query("cutoff == 2015 and model == 'auto'")
    real = later.groupby(pd.cut(past, [-1, 0, 1, 2, 4, 99]), observed=False).sum()
    assert own["observed"].tolist() == real.tolist()
    row = result.backtest.query("cutoff == 2015").set_index("model")
    assert own["predicted"].sum() == pytest.approx(row.loc["auto", "predicted"])
    assert "5 or more" in str(result)

    keys = {"costs.worksite": 20_000, "model.cutoffs": [2015]}
    scored = pipeplan.forecast(town, overrides=keys).backtest.set_index("model")
    then = pipeplan.forecast(town, overrides={"start_year": 2015, "years": 5}).forecast
    expected = then.astype({"id": int}).groupby("id")["expected_failures"].sum()
    cost = 100 * pipes["length"] + 20_000
    order = (expected / cost).dropna().sort_values(ascending=False).index
    met = np.interp(0.1 * cost.sum(), cost[order].cumsum(), later[order].cumsum())
    assert scored.loc["auto", "caught_cost_10"] == pytest.approx(met / later.sum(), abs=1e-3)


def test_a_backtest_is_the_forecast_that_could_have_been_made_then(town, result):
    then = pipeplan.forecast(
        town, overrides={"start_year": 2015, "years": 5, "model.backtest_years": 5}
    )
    row = result.backtest.query("cutoff == 2015 and model == 'auto'").iloc[0]
    assert then.summary["kind"] == row["chosen"]
    assert then.summary["expected_failures"] == pytest.approx(row["predicted"], rel=1e-6)


def test_nothing_after_the_cutoff_reaches_a_backtest(tmp_path):
    def undated(pipes, failures):
        return pipes.assign(laid=pipes["laid"].mask(pipes["id"] % 10 == 0)), failures

    def other_future(pipes, failures):
        pipes, late = undated(pipes, failures)[0], failures["date"] >= "2015"
        moved = failures.assign(pipe=failures["pipe"].mask(late, failures["pipe"] // 3))
        return pipes.assign(past_failures=pipes["id"] % 7, last_failure="2019-12-30"), moved

    first, second = (
        pipeplan.forecast(
            write_town(tmp_path / change.__name__, change), overrides={"model.cutoffs": [2015]}
        ).backtest
        for change in (undated, other_future)
    )
    assert first["observed"][0] != second["observed"][0]
    pd.testing.assert_series_equal(first["predicted"], second["predicted"])


def test_auto_changes_kind_only_on_a_clear_lead_that_it_could_know():
    truth = np.random.default_rng(0).gamma(1, 0.3, 2000)
    observed = np.random.default_rng(1).poisson(truth)

    def ranking(blend, known_on):
        predicted = {"blend": blend, "nhpp": truth}
        trial = Trial(
            2010,
            5,
            np.ones(2000),
            observed,
            ["blend"],
            predicted,
            predicted,
            *np.zeros((2, 2000), int),
        )
        return Backtests((trial,)).ranking(["blend"], known_on)

    assert ranking(np.full(2000, 0.3), 2015) == ["nhpp", "blend"]
    assert ranking(np.full(2000, 0.3), 2014) == ["blend"]
    assert ranking(truth * 1.05, 2015) == ["blend"]


@pytest.mark.parametrize("kind", KINDS)
def test_a_saved_model_forecasts_the_same_and_drives_a_plan(town, tmp_path, kind):
    fitted = pipeplan.forecast(town, overrides={"model.kind": kind, **QUICK})
    saved = {"model.file": str(fitted.write(tmp_path) / "model.json")}
    reused = pipeplan.forecast(town, overrides=saved)
    pd.testing.assert_frame_equal(reused.forecast, fitted.forecast)
    assert reused.backtest.empty
    plan = pipeplan.run(town, overrides={**saved, "tree.horizon": 20, "plan.gap": 0.05})
    assert plan.summary["deferral_failures"] == pytest.approx(
        fitted.summary["expected_failures"], rel=1e-3
    )


@pytest.mark.parametrize("kind", FITTED_KINDS)
def test_version_1_files_keep_their_forecasts_for_a_century(town, kind):
    case = load_case(town, None, {"model.file": str(VERSION_1 / f"{kind}.json")})
    forecast = Chain(case).forecast
    recorded = pd.read_csv(VERSION_1 / "totals.csv", index_col="kind").loc[kind]
    for name in ("process", "replacement"):
        some = getattr(forecast, name).take(np.arange(20))
        failures = expected_failures(some, 100)
        assert failures.sum() == pytest.approx(recorded[name], rel=1e-4)
        assert 0 < failures.min() <= failures.max() < 5


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"version": 1', '"version": 5', "Upgrade pipeplan"),
        ("pipeplan-model", "other", "not a saved failure model"),
        ('"alpha": ', '"alpha": -', "damaged at alpha"),
        ('"column": "diameter"', '"column": "bore"', '"bore"'),
        ("{", "", "not JSON"),
    ],
)
def test_a_bad_model_file_is_explained(cli, town, tmp_path, old, new, message):
    (tmp_path / "m.json").write_text((VERSION_1 / "leyp.json").read_text().replace(old, new))
    finished = cli("forecast", town, "--set", f"model.file='{tmp_path / 'm.json'}'")
    assert (finished.code, message in finished.err) == (2, True)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("model.cutoffs=[1990]", "records run from 2000 to 2019"),
        ("model.covariates=['past_failures']", "very failures"),
        ("model.covariates=['accelerated_ageing']", 'kind = "weibull"'),
        ("model.covariates=['material>3']", "column of numbers"),
        ("model.file='absent.json'", "Cannot read"),
    ],
)
def test_a_bad_setting_is_explained(cli, town, setting, message):
    finished = cli("forecast", town, "--set", setting)
    assert (finished.code, message in finished.err) == (2, True)


def test_an_unseen_material_is_forecast_with_a_warning(tmp_path):
    folder = write_town(
        tmp_path, lambda pipes, log: (pipes.replace({"material": {"CI": "ST"}}), log)
    )
    reused = pipeplan.forecast(folder, overrides={"model.file": str(VERSION_1 / "blend.json")})
    assert "no pipe with material ST" in notes(reused)
    assert (reused.forecast["expected_failures"] > 0).all()


@pytest.mark.parametrize("kind", FITTED_KINDS)
def test_useless_covariates_and_a_flawless_material_get_warnings(tmp_path, kind):
    def change(pipes, failures):
        flawless = ~pipes["id"].isin(failures["pipe"]) & (pipes["id"] % 4 == 0)
        material = pipes["material"].mask(flawless, "PE")
        return pipes.assign(one=1, bore=2 * pipes["diameter"], material=material), failures

    terms = ["log(length)", "diameter", "bore", "one", "material"]
    settings = {"model.kind": kind, "model.covariates": terms, **QUICK}
    found = pipeplan.forecast(write_town(tmp_path, change), overrides=settings)
    for warning in ("one is the same", "bore follows from", "material=PE has 0 recorded"):
        assert warning in notes(found)
    pipes = pd.read_csv(tmp_path / "pipes.csv")
    rates = found.forecast["expected_failures"][::3].groupby(pipes["material"].to_numpy()).mean()
    assert 0 < rates["PE"] < rates["PVC"] < rates["CI"]


@pytest.mark.parametrize(
    ("log", "warning"),
    [("", "rests on no failure"), ("pipe,date\nA,2019-03-04\n", "corrected by your 1 failure")],
)
def test_auto_plans_with_no_log_or_a_tiny_one(small_case, log, warning):
    (small_case / "failures.csv").write_text(log)
    settings = {"model.given": []}
    if not log:
        text = (small_case / "case.toml").read_text()
        before, after = text.split("[failures]")[0], text.split("2019-12-31")[1]
        (small_case / "case.toml").write_text(before + after)
    plan = pipeplan.run(small_case, overrides=settings)
    assert plan.summary["model"]["kind"] == "published"
    assert warning in notes(plan)
    assert plan.summary["deferral_failures"] > 0


@pytest.mark.parametrize(("kind", "warning"), [("leyp", "as average"), ("weibull", "too low")])
def test_a_saved_model_with_no_failure_on_record_says_so(tmp_path, kind, warning):
    folder = write_town(tmp_path, lambda pipes, log: (pipes, log[:0]))
    reused = pipeplan.forecast(folder, overrides={"model.file": str(VERSION_1 / f"{kind}.json")})
    assert warning in notes(reused)


def test_the_baseline_dates_need_no_network():
    found = pipeplan.forecast(TOWN, overrides={"model.kind": "shamir_howard", **QUICK})
    assert found.shamir_howard["renewal_year"].notna().any()


def test_the_command_writes_the_same_bytes_twice_and_needs_no_prices(cli, town, tmp_path):
    bare = tmp_path / "bare.toml"
    lines = [line for line in CASE.splitlines() if not line.startswith(("costs", "budget"))]
    bare.write_text("\n".join(lines).replace('file = "', f'file = "{town.as_posix()}/'))
    for out in "ab":
        finished = cli("forecast", bare, "--out", out, "--set", "model.cutoffs=[2015]")
        assert (finished.code, "Predicted/observed" in finished.out) == (0, True)
    for path in (tmp_path / "a").iterdir():
        assert path.read_bytes() == (tmp_path / "b" / path.name).read_bytes()
    assert json.loads((tmp_path / "a" / "model.json").read_text())["version"] == 4
    assert len(pd.read_csv(tmp_path / "a" / "forecast.csv")) == 500 * 3


def test_shamir_and_howard_renew_when_repairs_cost_the_interest(town, result):
    model = pipeplan.forecast(town, overrides={"model.kind": "shamir_howard", **QUICK}).model
    dates = result.shamir_howard.assign(length=pd.read_csv(town / "pipes.csv")["length"])
    later = dates[dates["renewal_year"] > 2020].astype({"renewal_year": float})
    growth, interest = model["model"]["growth"], np.log(1.03) * 100 * later["length"]
    repairs = 3000 * later["failures_per_year"] * np.exp(growth * (later["renewal_year"] - 2020))
    assert len(later) > 100
    assert ((repairs <= interest) & (interest < repairs * np.exp(growth))).all()


@pytest.fixture(scope="module")
def scores(shared_data):
    table = Chain(load_case(shared_data / "kitchener")).forecast.backtest
    return table.query("cutoff in (2012, 2017)").groupby("model")[["area", "caught_10"]].mean()


def test_auto_reaches_the_area_aimed_at_on_kitchener(scores):
    assert scores.loc["auto", "area"] >= 0.843


def test_auto_beats_leyp_and_the_rules_of_thumb_on_kitchener(scores):
    assert scores.loc["leyp", "area"] == pytest.approx(0.835, abs=0.002)
    assert scores.loc["auto", "caught_10"] >= 0.47
    assert scores["area"].idxmax() == "auto"
