import json
import warnings

import numpy as np
import pandas as pd
import pytest

import pipeplan

PIPES = """id,laid,length,diameter,material,traffic,soil,worksite,geometry
A,1950,100,100,CI,9,Argile,north,"LINESTRING (0 0, 100 0)"
B,1960,120,400,CI,4,sable,south,"LINESTRING (0 9, 120 9)"
C,1970,80,600,DI,,ARGILE,centre,"LINESTRING (0 20, 80 20)"
D,2005,90,150,PE,8,sable,west,"LINESTRING (0 30, 90 30)"
E,1930,60,80,CI,1,sable,east,"LINESTRING (0 40, 60 40)"
"""
TRAFFIC = {"column": "traffic", "limits": [3, 6]}
BY_TRAFFIC = {"priorities.criteria": [TRAFFIC]}
FEEDERS = {
    "where": {"diameter": {"min": 400}},
    "criteria": [
        {"column": "laid", "weight": 3, "bands": [1965], "points": [1, 0.25]},
        {"column": "soil", "weight": 2, "points": {"argile": 1, "sable": 0.1}},
    ],
}


@pytest.fixture
def case(small_case):
    (small_case / "pipes.csv").write_text(PIPES)
    return small_case


def sort(case, **keys):
    overrides = {f"priorities.{key}": value for key, value in keys.items()}
    return pipeplan.priorities(case, overrides=overrides, workers=1)


def by_id(table, column):
    return table.set_index("id")[column].dropna().to_dict()


def run(case, keys):
    return pipeplan.run(case, overrides={"analysis.simulations": 100, **keys}, workers=1)


def library_classes(values, criteria, cut):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it would like to draw graphs
        from mcda import PerformanceTable
        from mcda.outranking.electre import ElectreTri
        from mcda.scales import MAX, MIN, QuantitativeScale

    def each(key):
        return {one["column"]: one.get(key) for one in criteria}

    scales = {
        name: QuantitativeScale(preference_direction=MAX if side == "higher" else MIN)
        for name, side in each("more_urgent").items()
    }
    limits = pd.DataFrame(each("limits")).rename(index=lambda number: f"limit {number}")
    method = ElectreTri(
        PerformanceTable(values, scales=scales),
        each("weight"),
        PerformanceTable(limits, scales=scales),
        *map(each, ("indifference", "preference", "veto")),
        cut,
    )
    credibility = method.construct()
    return [method.exploit(credibility, pessimistic=p).data.tolist() for p in (True, False)]


@pytest.mark.parametrize("seed", range(8))
def test_classes_equal_those_of_an_independent_library(case, seed):
    """Odd seeds use whole numbers, so that pipes fall exactly on limits and thresholds."""
    rng = np.random.default_rng(seed)
    count, borders, decimals = rng.integers(2, 6), rng.integers(1, 4), 0 if seed % 2 else 2
    values = pd.DataFrame(
        rng.uniform(0, 12, (16, count)).round(decimals), index=[f"P{n:02}" for n in range(16)]
    ).add_prefix("c")
    criteria = []
    for name in values:
        limits = rng.uniform(1.5, 3.5, borders).cumsum().round(decimals)
        steps = rng.uniform([0, 0, 1], [2, 2, 3]).round(decimals).cumsum().tolist()
        rises = rng.random() < 0.7
        criteria.append(
            {
                "column": name,
                "weight": rng.uniform(0.1, 1),
                "more_urgent": "higher" if rises else "lower",
                "limits": (limits if rises else 12 - limits).tolist(),
                "indifference": steps[0],
                "preference": steps[1],
                "veto": steps[2] if rng.random() < 0.5 else None,
            }
        )
    values.assign(laid=1950, length=100).to_csv(case / "pipes.csv", index_label="id")
    (case / "failures.csv").write_text("pipe,date\nP01,2010-03-04\n")
    cut, classes = rng.uniform(0.5, 0.9), [str(n) for n in range(borders + 1)]
    table = sort(case, criteria=criteria, cut=cut, classes=classes).priorities
    ours = [table[name].astype(int).tolist() for name in ("priority", "priority_optimistic")]
    assert ours == library_classes(values, criteria, cut)
    assert len({*ours[0], *ours[1]}) > 1


def test_the_command_writes_the_table_the_layer_and_the_page(case, cli, tmp_path):
    import pyogrio

    with (case / "case.toml").open("a") as file:
        file.write('[[priorities.criteria]]\ncolumn = "traffic"\nlimits = [3, 6]\n')
    finished = cli("priorities", case, "--out", "out")
    assert finished.code == 0, finished.err
    table = pd.read_csv(tmp_path / "out" / "priorities.csv")
    assert list(table)[:4] == ["id", "priority", "priority_optimistic", "score"]
    assert by_id(table, "priority") == {"A": "high", "B": "medium", "D": "high", "E": "low"}
    about, _, _, fields = pyogrio.raw.read(tmp_path / "out" / "priorities.gpkg", layer="priorities")
    drawn = dict(zip(about["fields"], fields, strict=True))["priority"]
    assert [name or None for name in drawn] == ["high", "medium", None, "high", "low"]
    summary = json.loads((tmp_path / "out" / "priorities.json").read_text())
    assert summary["classes"] == ["low", "medium", "high"]
    assert '190 m, 42.2% of the network, is in the class "high"' in " ".join(finished.out.split())


def test_an_empty_criterion_is_listed_and_never_taken_as_zero(case):
    criteria = [TRAFFIC, {"column": "diameter", "limits": [150, 400]}]
    result = sort(case, criteria=criteria)
    assert result.priorities.set_index("id").loc["C", ["priority", "score"]].isna().all()
    listed = result.data_issues[["row", "id", "problem", "action"]].to_numpy().tolist()
    assert listed == [[4, "C", "empty criterion traffic", "given no class"]]
    skipped = sort(case, criteria=criteria, if_empty="skip")
    assert by_id(skipped.priorities, "priority")["C"] == "high"
    assert skipped.data_issues["action"].tolist() == ["sorted on the others"]


def test_reasons_name_the_criteria_and_the_veto(case):
    wide = {"column": "diameter", "limits": [90, 400], "weight": 0.1, "veto": 280}
    why = by_id(sort(case, criteria=[TRAFFIC, wide]).priorities, "reason")
    assert 'A veto keeps it out of "high", as it is far short on: diameter.' in why["A"]
    assert 'It falls short of "high" on: traffic.' in why["B"]
    assert why["C"] == "It has no class, as these are empty: traffic."


def test_the_share_of_the_top_class_that_survives_other_weights(case):
    """A and D are high by traffic alone, with 3 of 4: D is wide too, so it always stays."""
    wide = {"column": "diameter", "limits": [90, 150]}
    result = sort(case, criteria=[TRAFFIC | {"weight": 3}, wide])
    shares = by_id(result.priorities, "top_share")
    assert (shares["A"], shares["D"], shares["E"]) == (pytest.approx(0.5, abs=0.1), 1, 0)
    assert result.summary["other_weights"]["top_kept_least"] == pytest.approx(90 / 190)
    assert result.criteria["top_kept_if_halved"].tolist() == pytest.approx([90 / 190, 1])


def test_limits_as_shares_of_the_length(case):
    oldest = {"column": "laid", "more_urgent": "lower", "shares": [0.65, 0.15]}
    result = sort(case, criteria=[oldest])
    assert result.criteria[["limit_medium", "limit_high"]].to_numpy().tolist() == [[1960, 1930]]
    assert result.classes["length"].tolist() == [60, 220, 170]


def test_the_score_of_a_selection(case):
    scores = by_id(sort(case, score=FEEDERS).priorities, "score")
    assert scores == pytest.approx({"B": 3 * 1 + 2 * 0.1, "C": 3 * 0.25 + 2 * 1})
    top = FEEDERS | {"where": {"priority": "high"}}
    assert set(by_id(sort(case, criteria=[TRAFFIC], score=top).priorities, "score")) == {"A", "D"}


def test_ready_made_criteria_are_failures_times_exposure(case):
    exposure = {"soil_movement": {"column": "soil", "points": {"argile": 3}, "otherwise": 0}}
    result = sort(case, preset="lyon_2013", exposure=exposure, if_empty="skip")
    expected = by_id(pipeplan.forecast(case).forecast.query("year == 2020"), "expected_failures")
    risk = by_id(result.priorities, "criterion_soil_movement_risk")
    assert (risk["A"], risk["B"]) == (pytest.approx(expected["A"] / 0.1 * 3), 0)
    assert result.criteria["weight"].tolist() == pytest.approx(np.array([23, 5, 5]) / 33)
    assert "lacks the data for 68% of the weight" in result.summary["alerts"][0]


def test_a_bare_pipe_file_is_enough(tmp_path):
    rows = "".join(f"P{n},{1920 + 5 * n},100\n" for n in range(20))
    (tmp_path / "pipes.csv").write_text(f"id,laid,length\n{rows}")
    (tmp_path / "case.toml").write_text('[pipes]\nfile = "pipes.csv"\n')
    result = sort(tmp_path)
    classes = by_id(result.priorities, "priority")
    assert (classes["P0"], classes["P19"]) == ("high", "low")
    assert result.risk_matrix["length"].sum() == 2000


def test_the_risk_matrix_is_by_length_in_both_commands(case):
    sides = {
        "likelihood": {"column": "laid", "limits": [2000, 1980, 1960, 1940]},
        "consequence": {"column": "diameter", "limits": [100, 200, 300, 500]},
    }
    result = run(case, {f"priorities.{name}": side for name, side in sides.items()})
    for cells in (sort(case, **sides).risk_matrix, result.tables["risk_matrix"]):
        length = cells.set_index(["likelihood", "consequence"])["length"]
        assert len(length) == 25
        filled = {(4, 2): 100, (4, 4): 120, (3, 5): 80, (1, 2): 90, (5, 1): 60}
        assert length[length > 0].to_dict() == filled
    assert cells["length_renewed"].sum() == result.summary["length_renewed"] > 0


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"limits": [6, 3]}, r'limits of "traffic", \[6, 3\], are out of order'),
        ({"limits": [3]}, "3 classes need 2"),
        ({"indifference": 2, "preference": 1}, r"cross: preference \(1\) is below indifference"),
        ({"preference": 2, "veto": 1}, r"cross: veto \(1\) is below preference"),
        ({"weight": -1}, r"criteria\[1\].weight.*-1"),
        ({"weight": 0}, "every weight"),
        ({"column": "trafic"}, 'no column "trafic".*Did you mean "traffic"'),
        ({"column": "soil"}, '"soil" holds text.*Give points'),
        ({"column": "soil", "points": {"sable": 1}}, 'nothing for these values of soil: "Argile"'),
        ({"column": "unserved_m3"}, "cannot be computed.*network"),
    ],
)
def test_a_bad_criterion_gets_a_clear_error(case, change, message):
    with pytest.raises(pipeplan.InputError, match=message):
        sort(case, criteria=[TRAFFIC | change])


def test_check_knows_the_columns_and_the_classes(case):
    def errors(column, name):
        keys = {
            "priorities.criteria": [{"column": column}],
            "works.force": [{"where": {"priority": name, "score": {"min": 3}}}],
        }
        return " ".join(pipeplan.check(case, overrides=keys).errors)

    assert errors("failure_rate", "High") == errors("traffic", "low") == ""
    assert 'no column "trafic"' in errors("trafic", "high")
    assert 'Did you mean "high"' in errors("traffic", "hihg")


def test_class_and_score_serve_in_any_where(case):
    keys = {
        **BY_TRAFFIC,
        "priorities.score": FEEDERS,
        "budget.annual": 50_000,
        "works.force": [{"where": {"priority": "high"}, "year": 2021}],
        "works.exclude": [{"where": {"score": {"min": 3}}}],
        "costs.renewal_per_m": [{"where": {"priority": "high"}, "price": 50}, {"price": 100}],
    }
    result = run(case, keys)
    assert by_id(result.pipes, "planned_year") == {"A": 2021, "D": 2021}
    assert result.pipes["renewal_cost"].tolist() == [5000, 12_000, 8000, 4500, 6000]
    assert by_id(result.pipes, "priority")["B"] == "medium"


def test_a_pipe_column_of_the_same_name_keeps_its_meaning(case, edit):
    edit(case / "pipes.csv", "soil", "priority")
    result = run(case, {"works.force": [{"where": {"priority": "argile"}}]})
    assert {"A", "C"} <= set(result.programme["id"])
    assert "highest_priority" not in result.summary["baselines"]


@pytest.mark.parametrize(
    ("objective", "years"),
    [("priority", {"A": 2020, "D": 2021, "B": 2022}), ("score", {"B": 2020, "C": 2021})],
)
def test_class_and_score_as_the_objective(case, objective, years):
    result = run(case, {**BY_TRAFFIC, "priorities.score": FEEDERS, "plan.objective": objective})
    assert by_id(result.programme, "year") == years
    assert "left out" in result.explain("E").reason
    assert f"the highest {'classes' if objective == 'priority' else 'scores'}" in " ".join(
        str(result).split()
    )


def test_following_the_classes_is_a_baseline_at_equal_spend(case):
    """The plan renews A and B. With that money, the classes lead to A and D."""
    result = run(case, BY_TRAFFIC)
    assert by_id(result.programme, "year") == {"A": 2020, "B": 2021}
    followed = [{"where": {"id": "A"}, "year": 2020}, {"where": {"id": "D"}, "year": 2021}]
    rest = [{"where": {"id": ["B", "C", "E"]}}]
    by_hand = run(case, {"works.force": followed, "works.exclude": rest}).summary
    equal = result.summary["baselines"]["highest_priority"]["at_equal_spend"]
    assert equal["spend"] == by_hand["spend"] <= result.summary["spend"]
    assert equal["expected_cost"] == pytest.approx(by_hand["expected_cost"])
    assert "Against “highest class first”" in " ".join(str(result).split())
