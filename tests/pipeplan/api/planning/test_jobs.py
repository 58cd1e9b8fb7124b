"""Jobs as a crew gets them, and places as a planner asks about them."""

import pandas as pd
import pytest

import pipeplan

# S -A- n1, then a ring n1 -B- n2 -C- n3 -D- n1, and a spur n3 -E- n4.
NETWORK = {
    "network.sources": ["S"],
    "network.daily_demand": 100,
    "network.valves": "valves.csv",
    "network.consumers": "consumers.csv",
}
SOUTH = {"budget.annual": 1e5, "works.force": [{"where": {"street": "south rd"}, "year": 2021}]}


@pytest.fixture
def case(small_case):
    streets = ["North Road", "South Road", "South Road", "West Road", "East Lane"]
    pipes = pd.read_csv(small_case / "pipes.csv").assign(street=streets)
    pipes.loc[2, "laid"] = 2010
    pipes.to_csv(small_case / "pipes.csv", index=False)
    (small_case / "valves.csv").write_text("id,link,node\nV1,B,n1\n,D,n3\nV3,A,n1\nV4,E,n3\n")
    (small_case / "consumers.csv").write_text(
        "node,kind,count\nn1,home,100\nn2,home,10\nn4,home,1\nn4,shop,2\n"
    )
    return small_case


def test_a_job_has_its_name_its_valves_and_the_consumers_that_go_dry(case):
    result = pipeplan.run(case, overrides=NETWORK | SOUTH, workers=1)
    job = result.jobs.set_index("worksite").loc["south"]
    assert job["job"] == "South Road, from East Lane to North Road"
    assert job[["year", "pipes", "length", "cost"]].tolist() == [2021, 2, 200, 21_000]
    assert job[["action", "new_material", "new_diameter"]].tolist() == ["renew", "PE", "100, 150"]
    assert job["valves_to_shut"] == "D at n3, V1, V4"
    assert job["consumers_affected"] == "home: 11, shop: 2"
    assert result.jobs["cost"].sum() == pytest.approx(result.summary["spend"])
    assert result.programme["new_diameter"].tolist() == result.programme["diameter"].tolist()


def test_what_is_not_known_has_no_column(small_case):
    jobs = pipeplan.run(small_case, workers=1).jobs
    assert jobs["job"].tolist() == ["north", "south"]
    assert not {"valves_to_shut", "consumers_affected", "cut_off_share"} & set(jobs)


def test_forcing_a_street_notes_its_young_pipes_and_the_remedy_spares_them(case):
    def swept(keys):
        result = pipeplan.run(case, overrides=keys, workers=1)
        return result, [note for note in result.summary["notes"] if "sweeps in" in note]

    _, (note,) = swept(SOUTH)
    assert "1 young pipe, less than 30 years old when renewed (C): 80 m, for 8,400." in note
    assert "laid = { max = 2009 }" in note
    where = {"street": "south rd", "laid": {"max": 2009}}
    result, notes = swept(SOUTH | {"works.force": [{"where": where, "year": 2021}]})
    assert (notes, "C" in set(result.programme["id"])) == ([], False)


def test_a_street_is_explained_and_priced_as_if_forced(case, cli):
    result = pipeplan.run(case, overrides={"budget.annual": 1e5}, workers=1)
    street = result.explain("SOUTH RD")
    assert (street.kind, street.name) == ("street", "South Road")
    assert street.pipes["reason"].tolist() == [result.explain(pipe).reason for pipe in "BC"]
    extra = pipeplan.run(case, overrides=SOUTH, workers=1).summary["expected_cost"]
    extra -= result.summary["expected_cost"]
    assert street.years.loc[1, ["cost", "extra_cost"]].tolist() == pytest.approx([21_000, extra])
    assert "1 pipe less than 30 years old" in " ".join(str(street).split())
    assert result.explain("worksite south").pipes["id"].tolist() == ["B", "C"]
    assert result.explain(street.jobs["job"][0]).pipes["id"].tolist() == ["B"]
    assert cli("explain", case, "east").out.startswith("Worksite east: 1 pipe, 60 m")
    assert 'Did you mean "East Lane"?' in cli("explain", case, "Easst Lane").err
