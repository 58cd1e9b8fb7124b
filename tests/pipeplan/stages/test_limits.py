"""`works.limit`, from its keys to the results. The figures are synthetic.

Unconstrained, A (100 m; 11,000 with its set-up) and B (120 m; 13,000) are renewed in 2020 and 2021.
"""

import pandas as pd
import pytest

import pipeplan
from pipeplan.errors import CaseError, InfeasibleError, InputError

CARBON = {"A": 30, "B": 45.5, "C": 20, "D": 10, "E": 15}


@pytest.fixture
def plan(small_case):
    def run(*limits, carbon=CARBON, **keys):
        pipes = pd.read_csv(small_case / "pipes.csv")
        pipes.assign(carbon=pipes["id"].map(carbon)).to_csv(small_case / "pipes.csv", index=False)
        overrides = {key.replace("__", "."): value for key, value in keys.items()}
        return pipeplan.run(small_case, overrides={"works.limit": list(limits), **overrides})

    return run


def test_a_yearly_ceiling_keeps_out_a_pipe_and_is_given_as_the_reason(plan):
    result = plan({"column": "carbon", "max": 40, "label": "CO2"})
    assert result.programme["id"].tolist() == ["A"]
    assert "the limit “CO2” forbids renewing it" in result.explain("B").reason
    table = result.tables["limits"]
    assert table[["year", "achieved", "max"]].to_numpy().tolist() == [
        [2020, 30, 40],
        [2021, 0, 40],
        [2022, 0, 40],
    ]


def test_a_ceiling_on_the_programme_binds_the_baselines_too(plan, tmp_path):
    result = plan({"column": "carbon", "max": 60, "per": "programme"})
    assert len(result.programme) == 1
    left_out = ({"A", "B"} - set(result.programme["id"])).pop()
    assert "works.limit[1]" in result.explain(left_out).reason
    programme = result._study.programme
    carbon = result._study.inventory.active["id"].map(CARBON).to_numpy()
    sums = [carbon[one.planned].sum() for one in programme.baselines.values()]
    assert 0 < max(sums) <= 60
    result.write(tmp_path / "out")
    table = pd.read_csv(tmp_path / "out/limits.csv")
    assert table["achieved"].tolist() == [result.programme["id"].map(CARBON).sum()]
    assert table["year"].isna().all()
    assert "Limits on the works" in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_floor_in_one_place_and_year_brings_in_works_that_do_not_pay(plan):
    result = plan({"column": "length", "where": {"worksite": ["west"]}, "min": [0, 0, 50]})
    assert dict(result.programme[["id", "year"]].values)["D"] == 2022
    assert "to meet works.limit[1]" in result.explain("D").reason
    assert result.tables["limits"]["achieved"].tolist() == [0, 0, 90]


def test_cost_counts_the_set_up_unless_the_worksite_is_split(plan):
    result = plan(
        {"column": "cost", "max": 1e6},
        {"column": "cost", "where": {"id": ["A", "B"]}, "max": 1e6, "per": "programme"},
    )
    assert result.tables["limits"]["achieved"].tolist() == [11_000, 13_000, 0, 11_000 + 12_000]
    told = [note for note in result.summary["notes"] if "set-up only" in note]
    assert [note.split()[0] for note in told] == ["works.limit[2]"]


@pytest.mark.parametrize(
    ("limit", "shortfall"),
    [
        ({"max": 40}, "the max of works.limit[1] would have to rise by 5.5."),
        ({"min": 130, "per": "programme"}, "the min of works.limit[1] would have to fall by 9.5."),
    ],
)
def test_a_conflict_names_the_limit_and_its_shortfall(plan, limit, shortfall):
    force = [{"where": {"id": ["B"]}}]
    with pytest.raises(InfeasibleError) as error:
        plan({"column": "carbon", **limit}, works__force=force, budget__annual=1e5)
    assert shortfall in str(error.value)


@pytest.mark.parametrize(
    ("limit", "cells", "words"),
    [
        ({"column": "carbn", "max": 1}, {}, r"limit\[1\].column: .*no such column.*carbon"),
        ({"column": "material", "max": 1}, {}, "material does not hold amounts"),
        ({"column": "laid", "max": 1}, {}, "laid does not hold amounts"),
        ({"column": "carbon", "max": 1}, dict.fromkeys(CARBON, "low"), "does not hold amounts"),
        ({"column": "carbon", "max": 1}, {"C": "high"}, r"pipes.csv.*4.*high"),
        ({"column": "carbon", "max": 1}, {"C": None}, r"empty for 1 pipe\(s\), such as C\."),
        ({"column": "carbon"}, {}, "needs a min, a max or both"),
        ({"column": "carbon", "min": [0, 3, 0], "max": 2}, {}, r"max \(2\) is below min \(3\)"),
        ({"column": "carbon", "max": [1, 2]}, {}, r"limit\[1\].max has 2 figures for 3 years"),
        ({"column": "carbon", "max": [1, 2, 3], "per": "programme"}, {}, "takes one figure"),
    ],
)
def test_bad_input_is_explained(plan, limit, cells, words):
    with pytest.raises((CaseError, InputError), match=words):
        plan(limit, carbon=CARBON | cells)


def test_a_pipe_outside_the_selection_needs_no_value(plan):
    limit = {"column": "carbon", "where": {"id": ["A", "B"]}, "max": 40}
    assert plan(limit, carbon=CARBON | {"C": None}).programme["id"].tolist() == ["A"]
