"""Replays of a small synthetic town, checked against its files and against plain runs."""

import json
import shutil

import pandas as pd
import pytest

import pipeplan

START, YEARS = 2019, 3
CASE = f"""
years = {YEARS}
[pipes]
file = "pipes.csv"
[failures]
file = "failures.csv"
observed_from = 2003-01-01
observed_to = 2025-12-31
[model]
kind = "leyp"
[costs]
renewal_per_m = 300
worksite = 5000
repair = 9000
[tree]
horizon = 20
[budget]
annual = 150_000
[plan]
objective = "failures"
gap = 0.02
[replay]
starts = [{START}]
"""
CHOICE = ["rule", "replanned", "id", "year", "cost", "past_failures"]


def read(folder, name):
    return pd.read_csv(folder / f"{name}.csv", dtype=str, keep_default_na=False)


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    folder = pipeplan.example("town", tmp_path_factory.mktemp("replay") / "town", pipes=300)
    (folder / "case.toml").write_text(CASE)
    return folder


@pytest.fixture(scope="module")
def replayed(town):
    return pipeplan.replay(town, workers=1)


@pytest.fixture
def copy(town, tmp_path):
    return shutil.copytree(town, tmp_path / "copy")


def rewrite_the_future(folder, year):
    """From `year` on, the quietest pipes fail, and others are removed and laid."""
    pipes, log, day = read(folder, "pipes"), read(folder, "failures"), f"{year}-01-01"
    log = log[log["date"] < day]
    pipes.loc[pipes["removed"] >= day, "removed"] = ""
    pipes = pipes[pipes["laid"] < day]
    live = pipes[pipes["removed"] == ""]
    quiet = live["id"][~live["id"].isin(log["pipe"])].head(60)
    later = [pd.DataFrame({"pipe": quiet, "date": date}) for date in (day, f"{year + 1}-06-01")]
    pipes.loc[live.index[live["id"].isin(log["pipe"])][::3], "removed"] = f"{year}-03-01"
    pipes["past_failures"] = pipes["id"].isin(quiet) * 9
    pipes["last_failure"] = pipes["id"].isin(quiet).map({True: day, False: ""})
    fresh = live.head(80).assign(id=[f"new{n}" for n in range(80)], laid=day, material="GRP")
    pd.concat([pipes, fresh]).to_csv(folder / "pipes.csv", index=False)
    pd.concat([log, *later]).to_csv(folder / "failures.csv", index=False)


def test_nothing_after_the_start_reaches_a_plan(copy):
    """With `auto`, so that the choice of model and its calibration are held to it too."""
    keys = {"model.kind": "auto", "replay.replanned": False, "model.backtest_years": 8}
    true = pipeplan.replay(copy, overrides=keys, workers=1)
    rewrite_the_future(copy, START)
    false = pipeplan.replay(copy, overrides=keys, workers=1)
    pd.testing.assert_frame_equal(true.pipes[CHOICE], false.pipes[CHOICE], check_exact=True)
    assert true.table["observed"][0] != false.table["observed"][0]
    gone = [read(folder, "pipes").query("removed != ''")["id"] for folder in (copy,)]
    whole = ~true.pipes["id"].isin(pd.concat(gone)) & (true.pipes["claimed"] > 0)
    assert (false.pipes["claimed"][whole] >= true.pipes["claimed"][whole]).all()
    assert (false.pipes["claimed"][whole] == true.pipes["claimed"][whole]).mean() > 0.7


def test_planning_again_knows_each_year_only_its_own_past(copy, replayed):
    rewrite_the_future(copy, START + 1)
    again = [
        one.pipes[one.pipes["replanned"]][CHOICE]
        for one in (replayed, pipeplan.replay(copy, workers=1))
    ]
    soon, late = (
        [works[works["year"].isin(years)].reset_index(drop=True) for works in again]
        for years in ([START, START + 1], [START + 2])
    )
    pd.testing.assert_frame_equal(*soon, check_exact=True)
    assert set(late[0]["id"]) != set(late[1]["id"])


def test_the_plan_is_the_run_on_files_cut_by_hand(copy, replayed, edit):
    pipes, log, day = read(copy, "pipes"), read(copy, "failures"), f"{START}-01-01"
    pipes.loc[pipes["removed"] >= day, "removed"] = ""
    pipes[pipes["laid"] < day].to_csv(copy / "pipes.csv", index=False)
    log[log["date"] < day].to_csv(copy / "failures.csv", index=False)
    edit(copy / "case.toml", "2025-12-31", f"{START - 1}-12-31")
    run = pipeplan.run(copy, workers=1)
    own = replayed.pipes.query("rule == 'plan' and not replanned").set_index("id")
    assert own["year"].to_dict() == run.programme.set_index("id")["year"].to_dict()
    fixed = replayed.table.query("not replanned").set_index("rule")
    assert fixed["spend"]["plan"] == pytest.approx(run.summary["spend"])
    for rule in ("oldest_first", "most_past_failures"):
        spend = run.summary["baselines"][rule]["at_equal_spend"]["spend"]
        assert fixed["spend"][rule] == pytest.approx(spend)


def test_real_failures_are_the_logs_and_spend_is_equal(town, replayed):
    log = read(town, "failures").drop_duplicates().rename(columns={"pipe": "id"})
    hits = replayed.pipes.merge(log, on="id")
    hits = hits[hits["date"].str[:4].astype(int).between(hits["year"], START + YEARS - 1)]
    table = replayed.table.set_index(["replanned", "rule"])
    counted = hits.groupby(["replanned", "rule"]).size().reindex(table.index, fill_value=0)
    assert table["observed"].tolist() == counted.tolist()
    assert counted.sum() > 5
    assert not replayed.pipes.duplicated(["replanned", "rule", "id"]).any()
    for _, rows in table.groupby("replanned"):
        assert (rows["spend"] / rows["spend"].iloc[0]).between(0.85, 1 + 1e-9).all()
    assert table["claimed"].between(table["claimed_low"], table["claimed_high"]).all()


def test_the_utilitys_own_renewals_are_those_of_the_file(town, replayed):
    pipes = read(town, "pipes")
    gone = pipes[pipes["removed"].between(f"{START}", f"{START + YEARS}")]
    gone = gone[gone["laid"] < f"{START}"]
    assert replayed.utility["pipes"].tolist() == [len(gone)] != [0]
    assert replayed.utility["length"][0] == pytest.approx(gone["length"].astype(float).sum())
    assert "survivors only" not in str(replayed)


def test_the_command_writes_its_files_and_owns_up_to_survivors(cli, copy, tmp_path):
    pipes = read(copy, "pipes")
    pipes[pipes["removed"] == ""].to_csv(copy / "pipes.csv", index=False)
    barred = "works.exclude=[{where={material=['CI']}}]"
    force = "works.force=[{where={id=['P1']}, year=2027}]"
    settings = ("--set", "replay.replanned=false", "--set", barred, "--set", force)
    finished = cli("replay", copy, "--start", 2018, "--start", 2020, "--workers", 1, *settings)
    assert finished.code == 0
    text, out = " ".join(finished.out.split()), tmp_path / "results" / "replay"
    assert "survivors only" in text
    assert "leaves them out: works.force" in text
    table = pd.read_csv(out / "replay.csv")
    wanted = "start rule replanned spend claimed claimed_low claimed_high observed"
    assert list(table)[:8] == wanted.split()
    assert table["start"].unique().tolist() == [2018, 2020]
    chosen = pd.read_csv(out / "replay_pipes.csv")["id"]
    assert "CI" not in set(pipes["material"][pipes["id"].isin(chosen)])
    pooled = json.loads((out / "replay.json").read_text())["pooled"][0]
    assert pooled["observed"] == table.query("rule == 'plan'")["observed"].sum()
    assert "survivors only" in (out / "report.html").read_text(encoding="utf-8")


def test_a_short_history_says_so(cli, copy, edit):
    edit(copy / "case.toml", "2003-01-01", "2023-01-01")
    refused = cli("replay", copy)
    assert (refused.code, "from 2023 to 2025" in refused.err) == (2, True)
    finished = cli("replay", copy, "--set", "replay.starts=[]")
    assert finished.code == 0
    assert "too short to tell" in finished.out


def test_a_handful_of_failures_settles_nothing(small_case):
    result = pipeplan.replay(small_case, workers=1)
    assert len(result.table)
    assert result.summary["verdict"] in ("too_short", "overstated")
    assert "flatters" in str(result)


def test_a_run_gives_its_quick_replay_in_the_report(town, tmp_path):
    result = pipeplan.run(town, overrides={"model.kind": "auto"}, workers=1)
    quick = result.summary["quick_replay"]
    page = (result.write(tmp_path) / "report.html").read_text(encoding="utf-8")
    assert f"went on to fail {quick['observed']} time" in page.partition("How sure it is")[2]
    everything = {"model.kind": "auto", "budget.annual": 1e9, "years": 1}
    result = pipeplan.run(town, overrides=everything, workers=1)
    scores = result._study.forecast.backtest.query("model == 'auto'")
    assert result.summary["quick_replay"]["observed"] == scores["observed"].sum()
    assert result.summary["quick_replay"]["claimed"] == pytest.approx(scores["predicted"].sum())
