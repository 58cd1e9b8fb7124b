"""The outlook as a planner uses it. All pipes here are synthetic."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

import pipeplan
from pipeplan.synthetic.lives import SCALE, SHAPE, recorded_lives
from pipeplan.writing.sentences.need import need_sentence

TOWN = Path(__file__).parents[4] / "cases" / "town"
MEDIAN = SCALE * np.log(2) ** (1 / SHAPE)
WINDOW = "removals_from = 1995\nremovals_to = 2015\n"
FIXED = {"outlook.curve": {"kind": "fixed", "age": 75}}


@pytest.fixture
def case(tmp_path):
    """Write a case that holds only pipes and an [outlook] section."""

    def write(pipes, outlook=WINDOW, removed=None):
        for name, table in {"pipes": pipes, "removed": removed}.items():
            if table is not None:
                table.to_csv(tmp_path / f"{name}.csv", index_label="id", float_format="%g")
        text = f'start_year = 2016\n[pipes]\nfile = "pipes.csv"\n[outlook]\n{outlook}'
        (tmp_path / "case.toml").write_text(text)
        return tmp_path

    return write


def outlook(folder, **keys):
    return pipeplan.outlook(folder, overrides={f"outlook.{k}": v for k, v in keys.items()})


def notes(result):
    return " ".join(result.summary["notes"])


def test_annex_12_from_files_with_no_prices_or_failures(case, cli, tmp_path):
    done = cli("outlook", case(recorded_lives(20_000), WINDOW + "until = 2120"), "--out", "out")
    assert done.code == 0
    assert "Investment and financing are left out" in done.out
    life = pd.read_csv(tmp_path / "out/service_life.csv").set_index("age").loc[:90]
    truth = np.exp(-(life.index.to_numpy() ** 1.5) * np.exp(-6.2))
    for column in ("survival", "fitted", "turnbull", "survival_by_count"):
        assert np.abs(life[column] - truth).max() < 0.03
    years = pd.read_csv(tmp_path / "out/outlook.csv")
    assert years["year"].tolist() == list(range(2016, 2121))
    assert years["investment"].isna().all()
    assert "risk" not in years
    assert json.loads((tmp_path / "out/outlook.json").read_text())["assumed"] is False


def test_two_tables_give_what_one_does(case):
    pipes = recorded_lives(1500)
    one, gone = outlook(case(pipes)), pipes["removed"].notna()
    section = 'removed = { file = "removed.csv", columns.removed = "out" }'
    removed = pipes[gone].rename(columns={"removed": "out"})
    two = outlook(case(pipes[~gone].drop(columns="removed"), WINDOW + section, removed))
    pd.testing.assert_frame_equal(one.service_life, two.service_life)
    pd.testing.assert_frame_equal(one.outlook, two.outlook, rtol=1e-5)
    assert "removed.csv" in two.summary["inputs"]


def test_the_second_table_shares_the_units_and_materials_of_the_first(case):
    pipes = recorded_lives(600).assign(material="CI")
    gone, section = pipes["removed"].notna(), 'strata = "material"\nremoved.file = "removed.csv"'
    folder = case(pipes[~gone], WINDOW + section, pipes[gone].assign(material="Cast iron"))
    keys = {"pipes.length_unit": "ft", "pipes.use_families": True}
    life = pipeplan.outlook(folder, overrides=keys).service_life.groupby("stratum")
    feet = pipes["length"][gone].sum()
    assert life["length_removed"].sum().to_dict() == pytest.approx(
        {"all": 0.3048 * feet, "grey_iron": 0.3048 * feet}
    )


def test_each_odd_row_of_either_table_is_reported(case):
    columns = ["laid", "removed", "length"]
    odd = {"a": (2005, 2000, 9), "b": (1950, 2900, 9), "c": (1950, 1900, 9), "d": (1950, 1970, 9)}
    apart = {f"2{name}": row for name, row in odd.items()}
    apart |= {"e": (1950, None, 9), "f": (2900, 2000, 9), "g": (1950, 2000, 0)}
    clean = recorded_lives(1000).query("laid > 1910")
    first, second = (pd.DataFrame.from_dict(t, "index", columns=columns) for t in (odd, apart))
    heap = pd.DataFrame([(1900, np.nan, 9)] * 3, ["h1", "h2", "h3"], columns)
    pipes = pd.concat([clean, first.astype(float), heap])
    result = outlook(case(pipes, 'removed.file = "removed.csv"', second))
    assert set(result.data_issues["id"]) == {*odd, *apart, *heap.index}
    assert (result.summary["removals_from"], result.summary["removals_to"]) == (1995, 2015)
    assert result.summary["removals"] == clean["removed"].count() + 1
    assert "outlook.unknown_years = [1900]" in notes(result)
    assert "have an unusable removal date" in notes(result)


def test_a_year_declared_unknown_no_longer_counts_as_old(case):
    pipes = pd.DataFrame({"laid": [1900, 1900, 1990, 2000], "length": 100})
    folder = case(pipes, 'curve = { kind = "fixed", age = 75 }')
    assert outlook(folder).outlook["length_renewed"][0] == 200
    assert "0.2 km is older than its curve" in notes(outlook(folder))
    spread = outlook(folder, unknown_years=1900).outlook.set_index("year")["length_renewed"]
    assert spread[spread > 0].to_dict() == {2065: 200, 2075: 200}


def test_reweighting_undoes_the_bias_of_undated_removals(case):
    pipes, rng = recorded_lives(50_000), np.random.default_rng(1)
    pipes = pipes.assign(
        laid=pipes["laid"].mask((pipes["removed"] < 2008) & (rng.random(len(pipes)) < 0.55)),
        quality=rng.choice(["sure", "guess"], len(pipes)),
    )
    table = outlook(case(pipes), estimated={"quality": "guess"}).laying_dates.set_index("treatment")
    assert len(table) == 6
    assert table["median_life"]["reweighted"] == pytest.approx(MEDIAN, rel=0.04)
    assert table["median_life"]["short_window"] == pytest.approx(MEDIAN, rel=0.06)
    assert table["removals_from"]["short_window"] == 2008
    assert table["median_life"]["known"] > 1.2 * MEDIAN
    assert table["pipes"]["certain"] == (pipes["laid"].notna() & (pipes["quality"] == "sure")).sum()
    assert table["removals"]["certain_in_service"] == table["removals"]["known"]


def test_strata_get_their_own_curves_and_a_thin_one_is_reported(case):
    iron = recorded_lives(9000, 1, hazard_ratio=2).query("laid < 1970").assign(material="CI")
    plastic = recorded_lives(6000, 2).assign(material="PE")
    pipes = pd.concat([iron, plastic, plastic[:3].assign(material="AC")], ignore_index=True)
    result = outlook(case(pipes), strata="material", bands={"length": 1e5})
    used = result.curves[result.curves["used"]].set_index("stratum")
    used.index = used.index.str[:2]
    assert used["median_life"]["CI"] == pytest.approx(MEDIAN / 2 ** (1 / SHAPE), rel=0.15)
    assert used["median_life"]["PE"] == pytest.approx(MEDIAN, rel=0.06)
    assert used["method"]["AC"] == "pooled"
    assert 'The band "length >= 100000" holds no pipe' in notes(result)
    life = result.service_life.set_index(["stratum", "age"])
    row = life.loc["CI, length < 100000", 50]
    assert row["survival"] == pytest.approx(row["conditional"] * life["survival"]["all", 25])


def test_cox_matches_lifelines_on_the_same_lives(case):
    road = np.arange(2500) % 2
    pipes = recorded_lives(2500, hazard_ratio=np.exp(0.6 * road))
    pipes = pipes.assign(road=road[pipes.index])
    result = outlook(case(pipes), covariates=["road"])
    frame = pd.DataFrame(
        {
            "entry": (1995 - pipes["laid"]).clip(0) + 0.5,
            "age": pipes["removed"].fillna(2015) - pipes["laid"] + 1,
            "gone": pipes["removed"].notna(),
            "road": pipes["road"],
        }
    )
    theirs = CoxPHFitter().fit(frame, "age", "gone", entry_col="entry").summary.loc["road"]
    effects = result.effects.set_index(["model", "term"])
    # lifelines breaks ties as Efron does, and pipeplan as Breslow does.
    assert effects["estimate"]["cox", "road"] == pytest.approx(theirs["coef"], rel=0.02)
    assert effects["standard_error"]["cox", "road"] == pytest.approx(theirs["se(coef)"], rel=0.01)
    assert effects["estimate"]["weibull", "road"] == pytest.approx(theirs["coef"], rel=0.05)
    assert len(result.residuals) == frame["gone"].sum()


def test_a_fixed_lifetime_gives_the_figures_worked_by_hand(small_case):
    keys = FIXED | {"outlook.until": 2039, "outlook.price_growth": 0.02}
    result = pipeplan.outlook(small_case, overrides=keys)
    years = result.outlook.set_index("year")
    works = years[years["length_renewed"] > 0]
    assert works["length_renewed"].to_dict() == {2020: 60, 2025: 100, 2035: 120}
    assert works["investment"].tolist() == pytest.approx([7000, 11_000, 12_600])
    assert years["discounted_investment"][2025] == pytest.approx(11_000 * (1.02 / 1.04) ** 5)
    assert years["mean_age"][2020] == pytest.approx((7000 + 7200 + 4000 + 1350) / 450)
    level = (7000 + 11_000 * 1.02**5 + 12_600 * 1.02**15) / 20
    assert result.summary["level_financing"] == pytest.approx(level)
    assert years["reserve"][2021] == pytest.approx(2 * level - 7000)
    assert years["repair_cost"].to_numpy() == pytest.approx(3000 * years["expected_failures"])
    assert "ASSUMED" in str(result)

    run = pipeplan.run(small_case, overrides=keys | {"budget.annual": "outlook"})
    assert run.years["budget"].tolist() == pytest.approx([level] * 3)
    assert "is an assumption" in notes(run)


def test_the_years_after_a_programme_start_with_that_programme(small_case):
    run = pipeplan.run(small_case).years
    result = pipeplan.outlook(small_case, overrides=FIXED | {"outlook.after_programme": True})
    years = result.strategy_years.query("strategy == 'after_programme'")
    assert run["spend"].sum() > 0
    assert years["investment"][:3].tolist() == pytest.approx(run["spend"].tolist())
    for column in ("length_renewed", "expected_failures"):
        assert years[column][:3].tolist() == pytest.approx(run[column].tolist())
    assert years["length_renewed"].iloc[3] == 60


def test_strategies_do_what_their_keys_say(small_case):
    strategies = {
        "rate": {"rate": 0.02},
        "budget": {"budget": 900},
        "late": {"shifts": {"CI": 20}},
        "early": {"lifetimes": {"DI": 55}},
        "no_iron": {"phase_out": {"materials": "CI", "by": 2021}},
        "ductile": {"replacement_material": "DI", "price_factor": 2},
        "growing": {"growth": 0.01},
        "risk": {"first": "riskiest"},
    }
    curves = {"DI": {"kind": "fixed", "age": 60}}
    keys = FIXED | {"outlook.strategies": strategies, "outlook.curves": curves}
    table = pipeplan.outlook(small_case, overrides=keys).strategy_years
    years = table.set_index(["strategy", "year"])
    renewed = years["length_renewed"]
    assert years["renewal_rate"]["rate"].to_numpy() == pytest.approx(0.02)
    assert years["investment"]["budget"].to_numpy() == pytest.approx(900)
    assert (renewed["late", 2020], renewed["late", 2025], renewed["late", 2045]) == (0, 60, 100)
    assert renewed["early", 2025] == 180
    assert renewed["no_iron"].loc[:2021].sum() == 280
    assert (renewed["ductile", 2085], renewed["status_quo", 2085]) == (100, 0)
    assert years["investment"]["ductile", 2020] == 2 * 7000
    assert years["length"]["growing", 2029] == pytest.approx(450 * 1.01**10)
    assert renewed["risk"].to_numpy() == pytest.approx(renewed["status_quo"].to_numpy())
    failures = years["expected_failures"]
    assert failures["risk", 2020] < failures["status_quo", 2020]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("curve=weibull", 'curve = { kind = "expert"'),
        ("curve=gamma", "outlook.curve.kind"),
        ("curve=fixed", "needs age"),
        ("curve={kind='herz',a=1}", "needs b"),
        ("curve={kind='herz',a=1,b=1e-9}", "no median life"),
        ("curve={kind='expert',ages=[50,40,90]}", "must rise"),
        ("removals_from=2001", "no usable removal is recorded from 2001"),
        ("until=1999", "before 2020"),
        ("strata=soil", 'no column "soil"'),
        ("bands.material=3", "material is text"),
        ("curves.CL={kind='fixed',age=9}", "holds no pipe"),
        ("estimated.material=guess", "outlook.estimated"),
        ("strategies.x={rate=0.01,budget=5}", "not both"),
        ("strategies.status_quo={}", "built in"),
    ],
)
def test_a_bad_setting_is_explained(small_case, cli, setting, message):
    done = cli("outlook", small_case, "--set", f"outlook.{setting}")
    assert done.code == 2
    assert message in done.err


@pytest.mark.parametrize(
    ("strategy", "message"),
    [
        ({"shift": -80}, "whole life"),
        ({"phase_out": {"materials": "AC", "by": 2030}}, 'made of "AC"'),
        ({"phase_out": {"materials": "PE", "by": 2030}}, "Set replacement_material"),
        ({"phase_out": {"materials": "CI", "by": 2010}}, "before 2020"),
    ],
)
def test_an_impossible_strategy_is_explained(small_case, strategy, message):
    with pytest.raises(pipeplan.InputError, match=message):
        pipeplan.outlook(small_case, overrides=FIXED | {"outlook.strategies.x": strategy})


def test_years_with_no_removal_in_a_busy_window_are_reported(case):
    result = outlook(case(recorded_lives(2000)), removals_from=1992)
    assert "No removal is recorded in 1992, 1993, 1994" in notes(result)


def test_the_same_case_gives_the_same_bytes(case, tmp_path):
    folder = case(recorded_lives(500))
    first, second = (outlook(folder).write(tmp_path / name) for name in ("a", "b"))
    assert all(file.read_bytes() == (second / file.name).read_bytes() for file in first.iterdir())


def test_the_town_gives_back_the_curve_it_was_generated_from():
    curves = outlook(TOWN, until=2030, strata=[], after_programme=False).curves
    used = curves[curves["used"]].iloc[0]
    assert abs(used["shape"] - 3) < 2 * used["shape_error"] < 0.5
    assert abs(used["scale"] - 125) < 2 * used["scale_error"] < 10


def test_a_dearer_and_worse_status_quo_is_not_recommended(small_case):
    strategies = {"worst": {"budget": 400, "first": "riskiest"}, "luck": {"price_factor": 0.01}}
    keys = {"outlook.curve": {"kind": "weibull", "shape": 2, "scale": 110}, "outlook.until": 2060}
    strategies["worst"]["budget"] = (
        0.99 * pipeplan.outlook(small_case, overrides=keys).summary["level_financing"]
    )
    result = pipeplan.outlook(small_case, overrides=keys | {"outlook.strategies": strategies})
    table = result.strategies.set_index("strategy")
    shown = table[["level_financing", "expected_failures"]]
    assert (shown.loc["worst"] < shown.loc["status_quo"]).all()
    assert table["beaten_by"].to_dict() == {"status_quo": "worst", "worst": "", "luck": ""}
    assert "The status quo is not the strategy to follow: worst" in str(result)


def test_a_run_gives_the_outlooks_need_where_there_is_a_curve(small_case):
    assert "outlook_need" not in pipeplan.run(small_case).summary
    summary = pipeplan.run(small_case, overrides=FIXED).summary
    result = pipeplan.outlook(small_case, overrides=FIXED)
    need = summary["outlook_need"]
    assert need["level_financing"] == pytest.approx(result.summary["level_financing"])
    assert need["programme_investment"] == pytest.approx(7000 / 3)
    assert "On assumed service lives" in need_sentence(summary)
