"""Condition surveys and their value, from a case to its files. All figures are synthetic."""

import sqlite3
from contextlib import closing

import numpy as np
import openpyxl
import pandas as pd
import pytest

import pipeplan
from pipeplan.analysis.replay.past import PastCase
from pipeplan.pipeline import Chain
from pipeplan.reading.case_file import read_case
from pipeplan.stages.forecast.alternatives import plausible_factors
from pipeplan.stages.forecast.counts import yearly_failures

FACTORS = {"good": 0.5, "poor": 3}
RESULTS = [
    {"name": "good", "share": 0.8, "factor": 0.5},
    {"name": "poor", "share": 0.2, "factor": 3},
]
INSPECTION = {"per_m": 15, "setup": 2000, "results": RESULTS}


def trunk_mains(risks, **keys):
    """Each of 100 m fails at its steady risk, at 30,000 a time, and is renewed for 100,000."""
    number = np.arange(len(risks))
    pipes = pd.DataFrame(
        {
            "id": [*"ABCDEF"[: len(risks)]],
            "laid": 1960,
            "length": 100,
            "diameter": 300 + 100 * (number % 2),
            "material": "CI",
            "risk": risks,
            "street": np.where(number < 3, "Oak Street", "Ash Road"),
            "geometry": [f"LINESTRING ({100 * n} 0, {100 * n + 100} 0)" for n in number],
        }
    )
    effects = {"log(risk)": 1.0, "material=PVC": -30.0}
    return {
        "start_year": 2026,
        "years": 3,
        "pipes": {"file": pipes},
        "model": {"given": [{"alpha": 1e-8, "shape": 1.0, "rate": 1.0, "effects": effects}]},
        "tree": {"replacement_material": "PVC"},
        "costs": {"renewal_per_m": 1000, "repair": 30_000},
        "budget": {"annual": 1_000_000},
        "analysis": {"simulations": 100},
        **keys,
    }


def surveyed(rows, columns=("pipe", "date", "result"), **keys):
    condition = {"file": pd.DataFrame(rows, columns=list(columns)), "factors": FACTORS, **keys}
    return trunk_mains([0.05] * 4, condition=condition)


def chain_of(case):
    return Chain(read_case(case, None, None))


def factors_of(case):
    return (yearly_failures(chain_of(case).forecast.process, 1)[:, 0] / 0.05).round(2).tolist()


def test_the_worked_example_is_worth_39_404():
    result = pipeplan.run(trunk_mains([0.1], inspection=INSPECTION), workers=1)
    (row,) = result.tables["inspections"].to_dict("records")
    assert row["value"] == pytest.approx(39_404, abs=1)
    assert (row["worksite"], row["length"], row["cost"], row["chosen"]) == ("A", 100, 3500, True)
    assert row["reason"] == "The result “good” would take 100 m out of the programme."
    assert result.summary["inspections"]["net_saving"] == pytest.approx(35_904, abs=1)


def test_the_list_reaches_every_file_and_leaves_the_plan_alone(tmp_path):
    risks = [0.1, 0.06, 0.04, 0.001, 0.1]
    works = {"exclude": [{"where": {"id": ["E"]}}]}
    case = trunk_mains(risks, works=works, inspection={**INSPECTION, "budget": 7000})
    result = pipeplan.run(case, workers=1)
    table = result.tables["inspections"].set_index("worksite")
    kept = np.array(risks[:4]) * 30_000 * 1.03**0.5 / 0.03
    best = np.minimum(np.outer([1, 0.5, 3], kept), 100_000)
    assert table["value"][[*"ABCD"]].tolist() == pytest.approx([1, -0.8, -0.2] @ best, abs=1)
    assert table["chosen"].to_dict() == {"A": True, "B": True, "C": False, "D": False}
    assert "“poor” would bring 100 m forward to about 2026" in table["reason"]["B"]
    assert result.programme.equals(
        pipeplan.run(trunk_mains(risks, works=works), workers=1).programme
    )

    folder = result.write(tmp_path)
    assert "Surveying 2 worksites (200 m) would cost 7,000" in " ".join(str(result).split())
    assert "Surveys worth making" in (folder / "report.html").read_text(encoding="utf-8")
    sheet = openpyxl.load_workbook(folder / "programme.xlsx")["Surveys"]
    assert {"A", "B", "C"} & {row[0] for row in sheet.values} == {"A", "B"}
    with closing(sqlite3.connect(folder / "plan.gpkg")) as layers:
        assert layers.execute("select worksite from inspections").fetchall() == [("A",), ("B",)]
    assert pipeplan.review(case, folder / "programme.xlsx", workers=1).edits.empty


def test_a_scarce_budget_raises_the_price_of_the_renewal_that_a_survey_may_spare():
    def value(budget):
        case = trunk_mains([0.3] * 6, inspection=INSPECTION, budget={"annual": budget})
        return pipeplan.run(case, workers=1).tables["inspections"]["value"].max()

    assert value(1_000_000) == 0  # even a good pipe is renewed at once
    assert value(20_000) > 1000


@pytest.mark.parametrize("factor", [1, 2])
def test_a_survey_that_tells_nothing_is_worth_nothing(factor):
    results = [{"share": 0.3, "factor": factor}, {"share": 0.7, "factor": factor}]
    case = trunk_mains([0.1, 0.05], inspection={"per_m": 0, "results": results}, language="fr")
    result = pipeplan.run(case, workers=1)
    assert not result.tables["inspections"][["value", "chosen"]].any(axis=None)
    assert "Aucun diagnostic ne serait rentable" in str(result)
    assert any("inspection.results" in note for note in result.summary["notes"]) == (factor != 1)


def test_a_result_moves_a_date_and_the_reason_says_so():
    rows = [("A", 2024, "poor"), ("B", 2023, "good"), ("C", 2022, "poor")]
    case = trunk_mains([0.05, 0.15, 0.3, 0.05], inspection=INSPECTION)
    case["condition"] = surveyed(rows)["condition"]
    result = pipeplan.run(case, workers=1)
    assert result.programme["id"].tolist() == ["A", "C"]
    assert result.pipes["survey_factor"].tolist() == [3, 0.5, 3, 1]
    assert result.tables["inspections"]["worksite"].tolist() == ["D"]
    first, third = result.programme["reason"]
    assert first.endswith(
        "The survey of 2024 gave “poor”, which multiplies its risk by 3. Without that survey it "
        "would probably have been left out."
    )
    assert third.endswith("multiplies its risk by 3.")
    assert "would probably have come in 2026" in result.explain("B").reason
    assert "survey" not in result.explain("D").reason


def test_the_latest_result_counts_and_the_worst_of_one_day():
    rows = [
        ("A", "2024-05-01", "GOOD"),
        ("A", "2015-05-01", "poor"),
        ("B", "2020-01-20", "good"),
        ("B", "2020-01-20", " Poor"),
    ]
    assert factors_of(surveyed(rows)) == factors_of(surveyed(rows[::-1])) == [0.5, 3, 1, 1]
    forecast = pipeplan.forecast(surveyed(rows))
    first = forecast.forecast.query("year == 2026")["expected_failures"]
    assert first.tolist() == pytest.approx([0.025, 0.15, 0.05, 0.05])
    assert forecast.condition["pipes"].tolist() == [1, 1]


def test_a_measure_falls_in_its_band():
    bands = [{"up_to": 10, "factor": 0.5}, {"up_to": 30, "factor": 1.5}, {"factor": 3}]
    rows = [("A", 2020, "10"), ("B", 2020, "10.5 %"), ("C", 2020, "60%")]
    assert factors_of(surveyed(rows, factors={}, bands=bands)) == [0.5, 1.5, 3, 1]
    fractions = surveyed([("A", 2020, 0.6)], factors={}, bands=bands)
    assert "write the bands as fractions" in " ".join(pipeplan.check(fractions).alerts)


def test_a_survey_is_placed_by_coordinates_or_address():
    columns = ("x", "y", "address", "diameter", "date", "result")
    rows = [(350, 4, "", None, 2020, "good"), (None, None, "12 Oak St", 300, 2020, "poor")]
    assert factors_of(surveyed(rows, columns)) == [3, 1, 3, 0.5]
    stretch = [("LINESTRING (100 0, 200 0)", 2020, "poor")]
    assert factors_of(surveyed(stretch, ("geometry", "date", "result"))) == [1, 3, 1, 1]


def test_no_row_is_dropped_in_silence():
    rows = [("A", 2020, "poor"), ("Z", 2020, "poor"), ("B", 1950, "poor"), ("C", 2020, "")]
    case = surveyed([*rows, ("D", None, "poor"), ("D", 2025, "poor")]) | {"start_year": 2023}
    assert factors_of(case) == [3, 1, 1, 1]
    issues = pipeplan.check(case).data_issues.query("action == 'dropped'")
    assert issues["problem"].str.removeprefix("survey ").tolist() == [
        "of no known pipe",
        "made before the pipe was laid",
        "with no result",
        "with no date",
        "made after the programme's first year",
    ]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (surveyed([("A", 2020, "porr")]), r"porr.*unknown grade.*good, poor"),
        (surveyed([("A", "2199-01-31", "poor")]), r"2199-01-31.*in the future.*Correct the date"),
        (surveyed([("Z", 2020, "poor")]), "no survey could be put on a pipe"),
        (surveyed([("A", 2020, 40)], factors={}, bands=[{"up_to": 30}]), "40.*above every band"),
        (surveyed([], factors={}, bands=[{"up_to": 30}, {"up_to": 10}]), "rising up_to"),
        (surveyed([("A", 2020, n) for n in range(20)], factors={}), "too many to be grades"),
        (trunk_mains([0.1], inspection={**INSPECTION, "results": RESULTS[:1]}), "sum to 0.8"),
        (trunk_mains([0.1], inspection={"per_m": 15}), "results is missing"),
        (trunk_mains([0.1], inspection={"results": RESULTS}), "no price"),
    ],
)
def test_bad_input_gets_a_clear_error(case, words):
    with pytest.raises(pipeplan.InputError, match=f"(?s){words}"):
        pipeplan.run(case, workers=1)


def test_too_few_failures_teach_nothing_and_a_warning_says_so():
    case = surveyed([("A", 2020, "poor")], factors={})
    assert factors_of(case) == [1, 1, 1, 1]
    assert "Too few failures" in " ".join(chain_of(case).forecast.remarks.alerts)


def hidden_town(*, hidden_since, survey_year, given=False, count=1500):
    """From `hidden_since`, a fifth of the pipes fail six times as often as the others."""
    random = np.random.default_rng(1)
    ids, is_poor, years = (
        np.arange(count).astype(str),
        random.random(count) < 0.2,
        np.arange(2002, 2026),
    )
    rate = 0.05 * np.where(years[:, None] >= hidden_since, np.where(is_poor, 3, 0.5), 1)
    year, pipe = np.divmod(np.arange(rate.size).repeat(random.poisson(rate).ravel()), count)
    dates = (years[year] - 1970).astype("datetime64[Y]") + random.integers(
        365, size=len(year)
    ).astype("timedelta64[D]")
    found = {"pipe": ids, "date": survey_year, "result": np.where(is_poor, "poor", "good")}
    return {
        "pipes": {
            "file": pd.DataFrame(
                {"id": ids, "laid": random.integers(1950, 1990, count), "length": 100}
            )
        },
        "failures": {
            "file": pd.DataFrame({"pipe": ids[pipe], "date": dates}),
            "observed_from": 2002,
            "observed_to": 2025,
        },
        "model": {"kind": "nhpp", "covariates": [], "cutoffs": [2016, 2021]},
        "costs": {"renewal_per_m": 300, "repair": 9000},
        "budget": {"annual": 100_000},
        "condition": {"file": pd.DataFrame(found), "factors": FACTORS if given else {}},
    }


def test_learnt_factors_find_the_truth_and_firmness_draws_them():
    forecast = chain_of(hidden_town(hidden_since=2002, survey_year=2010)).forecast
    condition = forecast.modelling.condition
    table = condition.table()
    assert (table["factor_low"] < [0.5, 3]).all()
    assert (table["factor_high"] > [0.5, 3]).all()
    assert (table["factor_high"] < 1.3 * table["factor_low"]).all()
    drawn, is_poor = plausible_factors(forecast, 8, 0), condition.by_pipe > 1
    ratio = drawn[:, is_poor].mean(axis=1) / drawn[:, ~is_poor].mean(axis=1)
    assert 0.01 < np.abs(ratio - 1).max() < 0.25


def test_what_past_failures_told_is_not_counted_twice():
    case = hidden_town(hidden_since=2002, survey_year=2019)
    case["model"]["kind"] = "leyp"
    forecast = chain_of(case).forecast
    factor, rate = forecast.modelling.condition.by_pipe, yearly_failures(forecast.process, 1)
    assert 1.2 < factor.max() < 2.2
    assert rate[factor > 1].mean() == pytest.approx(0.15, rel=0.15)


@pytest.mark.parametrize("given", [True, False])
def test_backtests_use_only_the_surveys_before_their_cutoff(given):
    case = hidden_town(hidden_since=2016, survey_year=2016, given=given, count=400)
    with_surveys, without = (
        chain_of(one).modelling(backtest=True).backtest.set_index(["cutoff", "model"])
        for one in (case, {**case, "condition": {}})
    )
    assert with_surveys.loc[2016].equals(without.loc[2016])
    gain = (with_surveys["log_score"] - without["log_score"])[2021, "nhpp"]
    assert gain > 0.2


def test_a_replay_uses_only_the_surveys_before_its_start():
    chain = chain_of(hidden_town(hidden_since=2016, survey_year=2016, given=True, count=100))
    past = PastCase.of(chain, 3, chain.inventory)
    before, after = (past.in_year(chain, year).prepare() for year in (2016, 2017))
    assert set(before.forecast.modelling.condition.by_pipe) == {1}
    failures = after.trees.result.failures[:, 0]
    is_poor = after.forecast.modelling.condition.by_pipe == 3
    assert failures[is_poor].mean() / failures[~is_poor].mean() == pytest.approx(6, rel=0.2)
