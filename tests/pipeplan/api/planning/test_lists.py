"""Lists from the planner's own spreadsheets give the plan that typing them would."""

import json

import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError

RICH = {"budget.annual": 1e5}


@pytest.fixture
def case(small_case):
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes["street"] = ["Rue de l'Église", "Avenue Foch", "Avenue Foch", "Bd St Jean", "Quai Nord"]
    pipes["surface"] = ["road", "road", "verge", "verge", "road"]
    pipes.to_csv(small_case / "pipes.csv", index=False)
    return small_case


def run(case, keys):
    return pipeplan.run(case, overrides=RICH | keys, workers=1)


@pytest.fixture(scope="module")
def costs_with_no_list():
    """Filled by the first test that needs it: every test has the same case."""
    return []


def saved(case, text, suffix):
    """`text` has semicolons between its cells."""
    path = case / f"list.{suffix}"
    if suffix == "csv":
        path.write_text(text, encoding="cp1252")
    else:
        pd.DataFrame(line.split(";") for line in text.splitlines()).to_excel(
            path, header=False, index=False
        )
    return path.name


@pytest.mark.parametrize(
    ("key", "text", "typed"),
    [
        (
            "costs.renewal_per_m",
            "DN;Prix €/ml\n80;90,5\n100;110\nplus de 100;140",
            [
                {"up_to_diameter": 80, "price": 90.5},
                {"up_to_diameter": 100, "price": 110},
                {"price": 140},
            ],
        ),
        (
            "costs.renewal_per_m",
            "diameter;surface;price\n200;road;130\n200;verge;70",
            [{"where": {"surface": "road"}, "price": 130}, {"price": 70}],
        ),
        (
            "costs.renewal_per_m",
            "diameter;road;verge\n200;130;70",
            [{"where": {"surface": "road"}, "price": 130}, {"price": 70}],
        ),
        ("works.exclude", "Rue;note\nRUE DE L EGLISE;", [{"where": {"id": "A"}}]),
        (
            "works.force",
            "street;year\nBoulevard Saint Jean;2022",
            [{"where": {"id": "D"}, "year": 2022}],
        ),
        ("works.deadline", "id;échéance\nE;31/12/2021", [{"where": {"id": "E"}, "by": 2021}]),
        (
            "works.roadworks",
            "Voie;Année;Remise\nav. Foch;2021;60 %",
            [{"where": {"id": ["B", "C"]}, "year": 2021, "discount": 0.6}],
        ),
        ("budget.annual", "Année;Budget (k€)\n2022;30\n2020;0\n2021;12", [0, 12_000, 30_000]),
    ],
)
def test_a_list_plans_as_if_it_were_typed(case, costs_with_no_list, key, text, typed):
    if not costs_with_no_list:
        costs_with_no_list.append(run(case, {}).summary["expected_cost"])
    theirs, shown = run(case, {key: typed}), ["id", "year", "cost"]
    for suffix in ("csv", "xlsx"):
        ours = run(case, {key: saved(case, text, suffix)})
        pd.testing.assert_frame_equal(ours.programme[shown], theirs.programme[shown])
        assert ours.summary["expected_cost"] == pytest.approx(theirs.summary["expected_cost"])
        assert ours.summary["expected_cost"] not in costs_with_no_list
        assert f"list.{suffix}" in ours.summary["inputs"]


@pytest.mark.parametrize(
    ("key", "text", "words"),
    [
        ("works.force", "id;year\nA;2020\nB;soon", r"list.csv.*row 3.*soon"),
        (
            "works.roadworks",
            "street;year;discount\nQuai Nord;2021;140 %",
            r"list.csv row 2.*discount",
        ),
        ("works.roadworks", "street;discount\nQuai Nord;0.2", r"no column for the year.*columns ="),
        ("costs.renewal_per_m", "DN;price\n100;90\n200;-4", r"list.csv.*row 3.*0 or more"),
        ("costs.renewal_per_m", "DN;price\nsmall;90\n200;99", r"list.csv.*row 2.*Write it like"),
        ("budget.annual", "year;budget\n2020;5\n2022;5", r"no row for 2021"),
    ],
)
def test_a_bad_row_gets_its_file_row_and_remedy(case, key, text, words):
    with pytest.raises(InputError, match=f"(?s){words}"):
        run(case, {key: saved(case, text, "csv")})


def test_each_roadworks_has_its_saving_or_its_reason(case):
    rows = "street;year;discount\nAvenue Foch;2021;0.6\nBd St Jean;2021;0.1\nQuai Nord;2030;0.5\n"
    result = run(case, {"works.roadworks": saved(case, rows + "Avenue Fosh;2021;0.2", "csv")})
    table = result.tables["roadworks"]
    joined = result.programme.query("street == 'Avenue Foch' and year == 2021")["length"].sum()
    assert joined > 0
    assert table["saving"].tolist() == pytest.approx([joined * 100 * 0.6, 0, 0, 0])
    starts = ["", "Not worth taking", "The roadworks are outside", "No pipe"]
    assert all(map(str.startswith, table["reason"], starts))
    assert any("Avenue Fosh" in one and "Avenue Foch" in one for one in result.summary["alerts"])


def test_the_rules_on_jobs_cost_what_lifting_them_saves(case):
    free, held = run(case, {}), run(case, {"worksites.min_job": 110})
    assert held.jobs["length"].min() >= 110 > free.jobs["length"].min()
    extra = held.summary["expected_cost"] - free.summary["expected_cost"]
    assert held.summary["job_rules"]["cost"] == pytest.approx(extra)
    assert free.summary["job_rules"] is None


@pytest.mark.slow
def test_the_plans_own_jobs_are_not_given_as_those_without_the_rules(tmp_path, cli):
    """With a wide gap, the search without the rule stops on the plan that it starts from."""
    town = pipeplan.example("town", tmp_path / "town", pipes=300)
    keys = ["worksites.min_job=100", "network.method=connectivity", "model.kind=nhpp"]

    def told(gap):
        out = tmp_path / str(gap)
        flags = [part for key in [*keys, f"plan.gap={gap}"] for part in ("--set", key)]
        said = " ".join(cli("run", town, "--out", out, "--workers", 1, *flags).out.split())
        figures = json.loads((out / "summary.json").read_text())["job_rules"]
        return said, figures["jobs_without"], len(pd.read_csv(out / "jobs.csv"))

    said, without, own = told(0.5)
    assert without == own
    assert "Keeping to the least length of a job until 2035 costs about" in said
    assert "found without" not in said and "would have" not in said
    said, without, own = told(0.005)
    assert without != own
    assert f"The best plan found without has {without} jobs." in said


@pytest.mark.slow
def test_a_town_under_the_rules_has_whole_jobs_and_rested_streets(tmp_path):
    import networkx as nx

    town = pipeplan.example("town", tmp_path, pipes=600)
    keys = {"worksites": {"formed": True, "min_job": 100, "street_moratorium": 5}}
    result = pipeplan.run(town, overrides=keys | {"network.method": "connectivity"}, workers=1)
    ends = pd.read_csv(town / "pipes.csv").set_index("id")[["from_node", "to_node"]]
    assert len(result.jobs) > 10
    for _, job in result.programme.groupby("job"):
        assert nx.is_connected(nx.Graph(ends.loc[job["id"]].to_numpy().tolist()))
        assert job["length"].sum() >= 100
    for _, years in result.programme.groupby("street")["year"]:
        assert (years.drop_duplicates().sort_values().diff().dropna() >= 5).all()
    assert "street_moratorium" in (result.write(tmp_path / "out") / "summary.json").read_text()
