"""Lined and protected pipes, on a synthetic town whose true rates are known."""

import numpy as np
import pandas as pd
import pytest

import pipeplan
from pipeplan.case import load_case
from pipeplan.pipeline import Chain
from pipeplan.reading.inventory.cut import known_before
from pipeplan.reading.values.linings import is_structural
from pipeplan.stages.forecast.kinds import KINDS

CASE = """
years = 3
pipes.file = "pipes.csv"
failures = { file = "failures.csv", observed_from = 2000, observed_to = 2019 }
model = { kind = "leyp", cutoffs = [] }
"""
LINED = {"pipes.columns.lined": "LINED_DATE"}
TRUE_FACTOR = {"CIPP": 0.1, "Cement mortar": 1.0, "anodes": 0.5}
ANODES = {"name": "anodes", "per_m": 1, "failure_factor": 0.3, "lasts": 20, "done_column": "anodes"}


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """600 of the pipes that had failed by 2010 were then treated. A liner wipes out frailty."""
    rng, count, folder = np.random.default_rng(1), 2000, tmp_path_factory.mktemp("lined")
    rate = 0.1 * rng.gamma(2, 1 / 2, count)
    before = rng.poisson(rate, (10, count))
    work = np.full(count, "", dtype=object)
    work[np.flatnonzero(before.any(axis=0))[:600]] = list(TRUE_FACTOR) * 200
    rate = np.where(work == "CIPP", 0.1, rate) * [TRUE_FACTOR.get(name, 1) for name in work]
    counts = np.vstack([before, rng.poisson(rate, (10, count))])
    year, pipe = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), count)
    day = (year + 30).astype("datetime64[Y]") + rng.integers(0, 360, len(year)).astype("m8[D]")
    is_lined = np.isin(work, ["CIPP", "Cement mortar"])
    pipes = {
        "id": np.arange(count),
        "laid": rng.integers(1940, 1960, count),
        "length": 200,
        "LINED": np.where(is_lined, "YES", "NO"),
        "LINED_DATE": np.where(is_lined, "2009", ""),
        "LINED_MATERIAL": np.where(is_lined, work, "NONE"),
        "anodes": np.where(work == "anodes", "2009", ""),
    }
    pd.DataFrame(pipes).to_csv(folder / "pipes.csv", index=False)
    pd.DataFrame({"pipe": pipe, "date": day}).to_csv(folder / "failures.csv", index=False)
    (folder / "case.toml").write_text(CASE)
    return folder, work, rate


def next_year(result):
    return result.forecast.query("year == 2020")["expected_failures"].to_numpy()


@pytest.mark.parametrize("kind", KINDS)
def test_every_model_forecasts_treated_pipes_at_their_true_rate(town, kind):
    folder, work, rate = town
    keys = {**LINED, "actions": [ANODES], "model.kind": kind}
    process = Chain(load_case(folder, overrides=keys)).modelling(backtest=False).process
    found = process.risks(1, 1)[0].expected[0, 0]
    level = found[work == ""].sum() / rate[work == ""].sum()
    for name, within in ("CIPP", 0.5), ("Cement mortar", 0.2), ("anodes", 0.2):
        true = rate[work == name].sum() * level
        assert found[work == name].sum() == pytest.approx(true, rel=within), name


def test_the_effects_are_learnt_and_earlier_failures_leave_a_liners_record(town):
    folder, work, _ = town
    keys = {**LINED, "actions": [ANODES]}
    result = pipeplan.forecast(folder, overrides=keys)
    table = result.treatments.set_index("treatment")
    assert table["factor"].to_dict() == pytest.approx(TRUE_FACTOR, abs=0.12)
    assert table["structural"].to_dict() == {"CIPP": True, "Cement mortar": False, "anodes": False}
    assert "earlier failures no longer count" in " ".join(result.summary["notes"])
    log = pd.read_csv(folder / "failures.csv").drop_duplicates()
    log = log[(work[log["pipe"]] != "CIPP") | (log["date"] >= "2010")]
    past = Chain(load_case(folder, overrides=keys)).forecast.past_failures
    assert past.tolist() == np.bincount(log["pipe"], minlength=len(work)).tolist()


def test_with_no_log_the_stated_prior_stands_until_the_lining_ends(town):
    folder, work, _ = town
    case = {"start_year": 2020, "years": 3, "pipes": {"file": str(folder / "pipes.csv")}}
    stated = {"model.linings": {"cipp": {"failure_factor": 0.2, "lasts": 12}}}
    plain, lined = (
        pipeplan.forecast(case, overrides=keys).forecast["expected_failures"].to_numpy()
        for keys in ({}, LINED | stated)
    )
    expected = np.where((work == "CIPP")[:, None], [0.2, 1, 1], 1)
    assert (lined / plain).reshape(-1, 3) == pytest.approx(expected)
    with pytest.raises(pipeplan.InputError, match=r'names "CIP".*CIPP'):
        pipeplan.forecast(case, overrides=LINED | {"model.linings": {"CIP": {"lasts": 9}}})


def test_a_backtest_and_a_replay_know_of_no_later_lining(town):
    folder, *_ = town
    keys = {**LINED, "model.cutoffs": [2009]}
    chain = Chain(load_case(folder, overrides=keys))
    lined, plain = (
        one.modelling(backtest=True).backtests.trials[0]
        for one in (chain, Chain(load_case(folder, overrides={"model.cutoffs": [2009]})))
    )
    assert lined.risk["leyp"] == pytest.approx(plain.risk["leyp"])
    assert lined.observed.sum() < plain.observed.sum()  # a pipe is scored until it is lined
    assert set(known_before(chain.sources, 2009).rows.table.text("LINED_DATE")) == {""}
    assert "2009" in set(known_before(chain.sources, 2010).rows.table.text("LINED_DATE"))


def test_init_finds_the_columns_and_check_warns_where_they_are_ignored(town, tmp_path):
    folder, *_ = town
    assert '"LINED_DATE" says that 400 pipes were lined' in " ".join(pipeplan.check(folder).notes)
    assert "ignored" not in " ".join(pipeplan.check(folder, overrides=LINED).notes)
    pipeplan.init(folder / "pipes.csv", folder / "failures.csv").write(tmp_path)
    columns = load_case(tmp_path).pipes.columns
    assert (columns.lined, columns.lining) == ("LINED_DATE", "LINED_MATERIAL")


def test_odd_dates_of_lining_are_listed_or_refused(small_case):
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes = pipes.assign(LINED_DATE=["1940", "2031", "", "2005", "9999"], liner_type="CIPP")
    pipes.to_csv(small_case / "pipes.csv", index=False)
    result = pipeplan.forecast(small_case, overrides=LINED)
    assert dict(result.data_issues[["id", "problem"]].to_numpy()) == {
        "A": "lined before it was laid",
        "B": "lined after the programme starts",
        "C": "lining with no date",
        "E": "placeholder for the date of lining",
    }
    assert result.treatments.empty  # D was lined in the factory
    pipes.assign(LINED_DATE="soon").to_csv(small_case / "pipes.csv", index=False)
    assert "is not a date" in " ".join(pipeplan.check(small_case, overrides=LINED).errors)


def test_a_network_lined_throughout_before_its_log_is_still_forecast(small_case):
    pipes = pd.read_csv(small_case / "pipes.csv").query("id != 'D'")
    pipes.assign(LINED_DATE=1995, liner="CIPP").to_csv(small_case / "pipes.csv", index=False)
    result = pipeplan.forecast(small_case, overrides={**LINED, "model.given": []})
    assert result.treatments["observed"].tolist() == [3]
    assert next_year(result)[0] > next_year(result)[2] > 0


@pytest.mark.parametrize(
    ("name", "bears"),
    [
        *((name, True) for name in ("CIPP", "Slip-lining", "Tubage PEHD", "HDPE")),
        *((name, False) for name in ("CEMENT", "CML", "Mortier", "Non-structural PU")),
        *((name, None) for name in ("EPS", "Epoxy", "")),
    ],
)
def test_a_name_may_say_whether_a_lining_is_structural(name, bears):
    assert is_structural(name) is bears


def test_rows_from_before_the_records_are_not_counted_as_lost(small_case):
    def notes(rows):
        (small_case / "failures.csv").write_text("pipe,date\nA,2010-03-04\nB,2018-01-02\n" + rows)
        return " ".join(pipeplan.check(small_case).notes)

    early = "".join(f"A,{year}-01-01\n" for year in range(1980, 1990))
    assert "could not be used" not in notes(early)
    assert "2 of 4 failures could not be used" in notes(early + "Y,2011-01-01\nZ,2012-01-01\n")


def test_an_empty_log_leaves_the_model_assumed(small_case):
    (small_case / "failures.csv").write_text("pipe,date\nA,1985-01-01\n")
    keys = {"model.given": []}
    for alerts in (
        pipeplan.forecast(small_case, overrides=keys).summary["alerts"],
        pipeplan.check(small_case, overrides=keys).alerts,
    ):
        assert "For illustration only: the failure log has no failure" in " ".join(alerts)
