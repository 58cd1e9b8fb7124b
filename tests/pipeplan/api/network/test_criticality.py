import shutil

import numpy as np
import pandas as pd
import pytest

import pipeplan
from benchmarks.network.closures import AGREEMENT, delivered_by_wntr
from hydraulics.epanet import closures
from pipeplan import InputError
from pipeplan.analysis.plan.consequences import node_table
from pipeplan.api.example import CASES
from tests.networks import TWIN, thin_pipe_loss, with_nodes

LOSS = thin_pipe_loss()
# R feeds A through `wide` and `thin`; `spur` leads on to B, which has no demand of its own.
MODEL = with_nodes(TWIN, "B 0 0") + "[PIPES]\nspur A B 10 100 100\n"


@pytest.fixture
def mapped(small_case, edit):
    """A and B are two lengths of `wide`; E is missing from the model."""
    (small_case / "net.inp").write_text(MODEL)
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes["model"] = ["wide", "wide", "thin", "spur", ""]
    pipes.to_csv(small_case / "pipes.csv", index=False)
    edit(
        small_case / "case.toml",
        "[costs]",
        '[network]\nfile="net.inp"\nlink_column="model"\n[costs]',
    )
    return small_case


@pytest.fixture
def graph(small_case, edit):
    """S -A- n1, the loop B, C, D through n2 and n3, then n3 -E- n4."""
    (small_case / "nodes.csv").write_text("id,demand\nn1,10\nn2,20\nn3,30\nn4,40\n")
    edit(small_case / "case.toml", "[costs]", '[network]\nsources="S"\nnodes="nodes.csv"\n[costs]')
    return small_case


def with_table(case, name, text):
    (case / f"{name}.csv").write_text(text)
    return pipeplan.criticality(case, overrides={f"network.{name}": f"{name}.csv"})


def test_a_bare_model_in_an_accented_folder_takes_settings(cli, tmp_path):
    (folder := tmp_path / "réseau 水").mkdir()
    (folder / "Modèle.INP").write_text(MODEL)
    finished = cli("criticality", folder / "Modèle.INP", "--set", "network.required_pressure=28")
    assert finished.code == 0
    assert "Closing each pipe" in finished.err
    table = pd.read_csv(tmp_path / "results" / "criticality" / "criticality.csv")
    assert list(table.columns[:3]) == ["id", "unserved_share", "status"]
    assert table["unserved_share"][0] == pytest.approx(thin_pipe_loss(0, 28), abs=1e-3)
    assert table["unserved_m3"][0] == pytest.approx(table["unserved_share"][0] * 36 * 8)
    assert set(table["status"]) == {"solved"}


@pytest.mark.parametrize(
    ("text", "setting", "message"),
    [
        (MODEL.replace("spur A B", "spur A Z"), "seed=0", "undefined node Z, line 12"),
        (MODEL, "network.minimum_pressure=20", "must be at least 0.1 m above"),
        (MODEL, "network.hour=noon", "network.hour"),
        (MODEL, "network.valves=absent.csv", "absent.csv"),
        (MODEL, "network.file=absent.inp", "absent.inp"),
    ],
    ids=range(5),
)
def test_bad_input_exits_2_and_writes_nothing(cli, tmp_path, text, setting, message):
    (tmp_path / "net.inp").write_text(text)
    finished = cli("criticality", "net.inp", "--set", setting)
    assert (finished.code, message in finished.err) == (2, True)
    assert not (tmp_path / "results").exists()


def test_pipes_map_many_to_one_and_a_missing_one_gets_the_mean(mapped):
    result = pipeplan.criticality(mapped)
    expected = [LOSS, LOSS, 0, 0, LOSS / 2]
    assert result.pipes["unserved_share"].tolist() == pytest.approx(expected, abs=1e-3)
    assert result.pipes["link"].tolist() == ["wide", "wide", "thin", "spur", ""]
    assert result.pipes["status"].tolist() == ["solved"] * 4 + ["not_in_network"]
    (issue,) = result.data_issues.itertuples()
    assert (issue.id, "mean" in issue.action) == ("E", True)
    with pytest.raises(InputError, match="no link has the id of a pipe"):
        pipeplan.criticality(mapped, overrides={"network.link_column": "id"})


def test_connectivity_alone_misses_the_loop(mapped):
    pipes = pipeplan.criticality(mapped, overrides={"network.method": "connectivity"}).pipes
    assert (pipes["unserved_share"] == 0).all()
    assert pipes["status"][0] == "connectivity"


def test_it_needs_no_prices_failures_or_start_year(mapped):
    (mapped / "case.toml").write_text(
        '[pipes]\nfile="pipes.csv"\n[network]\nfile="net.inp"\nlink_column="model"'
    )
    assert len(pipeplan.criticality(mapped).pipes) == 5
    (mapped / "case.toml").write_text('[network]\nfile="net.inp"')
    assert pipeplan.criticality(mapped).pipes["id"].tolist() == ["wide", "thin", "spur"]
    (mapped / "case.toml").write_text('[pipes]\nfile="pipes.csv"')
    with pytest.raises(InputError, match=r"network\.file is missing"):
        pipeplan.criticality(mapped)


def test_a_failure_shuts_its_segment_and_what_that_cuts_off(graph):
    """B and C share n2; D and E share n3 and n4; A has n1, on which all depends."""
    result = with_table(graph, "valves", "link,node\nB,n1\nC,end\nD,n1\nZ,n1\n")
    assert result.pipes["segment"].tolist() == list("ABBDD")
    assert result.pipes["unserved_share"].tolist() == pytest.approx([1, 0.2, 0.2, 0.7, 0.7])
    assert result.data_issues["id"].tolist() == ["Z"]


def test_consumers_are_counted_downstream_and_weigh_on_the_index(graph):
    rows = "n4,,clinic,,4\n,E,home,7,\n,B,home,5,\nn2,,home,3,\nX,,home,9,\n"
    result = with_table(graph, "consumers", "node,pipe,kind,count,weight\n" + rows)
    assert result.pipes["deprived_home"].tolist() == [15, 5, 0, 0, 7]
    assert result.pipes["deprived_clinic"].tolist() == [1, 0, 0, 0, 1]
    assert result.pipes["weighted_unserved_share"][4] == pytest.approx(160 / 220)
    assert result.pipes["supply_reliability"][4] == pytest.approx(60 / 220)
    assert result.data_issues["id"].tolist() == ["X"]


def test_low_pressure_deprives_consumers_in_part_even_where_the_model_has_no_demand(mapped):
    pipes = with_table(mapped, "consumers", "node,kind,count\nB,home,100\n").pipes
    expected = [100 * LOSS, 100 * LOSS, 0, 100, (200 * LOSS + 100) / 4]
    assert pipes["deprived_home"].tolist() == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("valves", "link,node\nB,n4\n", 'row 2: node "n4" is not an end of the link'),
        ("valves", "link,node\nZ,n4\n", "none of its links"),
        ("valves", "pipe,node\nB,n1\n", 'no column "link"'),
        ("consumers", "node,kind,count\nn1,home,-1\n", 'row 2: count "-1" is negative'),
        ("consumers", "node,pipe,kind\nn1,A,home\n", "Give a node or a pipe"),
        ("consumers", "node,kind\nX,home\n", "no row names a known node"),
        ("consumers", "node,kind,weight\nn1,home,0\n", 'weight "0"'),
        ("consumers", "street,kind\nX,home\n", 'no column "pipe"'),
    ],
)
def test_a_bad_table_is_named_with_its_row(graph, name, text, message):
    with pytest.raises(InputError, match=message):
        with_table(graph, name, text)


def test_bertins_network_reliability_is_the_mean_of_the_nodes(graph):
    result = pipeplan.run(graph)
    pipes, nodes, network = result.pipes, node_table(result._study), result.summary["network"]
    odds = pipes["failures_next_year"] * 8 / 8766
    assert 1 - nodes["supply_reliability"][3] == pytest.approx(
        (odds[0] + odds[4]) / (1 + odds.sum())
    )
    mean = np.average(nodes["supply_reliability"], weights=nodes["demand"])
    assert 1 - network["supply_reliability"] == pytest.approx(1 - mean)
    yearly = pipes["failures_next_year"] @ [100, 0, 0, 0, 40] / 3
    assert network["unserved_m3_per_year"] == pytest.approx(yearly)


def test_closures_are_repeated_only_when_their_inputs_change(mapped, edit, monkeypatch, tmp_path):
    monkeypatch.setenv("PIPEPLAN_CACHE", str(tmp_path / "cache"))
    batches, close = [], closures.close_batch
    monkeypatch.setattr(closures, "close_batch", lambda batch: batches.append(1) or close(batch))
    first = pipeplan.criticality(mapped)
    moved = shutil.copytree(mapped, tmp_path / "moved")
    pipeplan.run(moved, overrides={"budget.annual": 1, "costs.outage_hours": 3})
    assert pipeplan.criticality(moved).pipes.equals(first.pipes)
    assert len(batches) == 1
    pipeplan.criticality(mapped, overrides={"network.required_pressure": 21})
    edit(mapped / "net.inp", "1000 80", "1000 90")
    assert pipeplan.criticality(mapped).pipes["unserved_share"][0] < LOSS - 0.05
    assert len(batches) == 3


def test_the_number_of_workers_changes_no_byte(monkeypatch, tmp_path):
    monkeypatch.setattr(closures, "_BATCH_SIZES", (20, 20))
    town = pipeplan.example("town", tmp_path / "town", pipes=120)
    for workers in (1, 2):
        monkeypatch.setenv("PIPEPLAN_CACHE", str(tmp_path / f"cache{workers}"))
        result = pipeplan.criticality(
            town, overrides={"network.required_pressure": 60}, workers=workers
        )
        result.write(tmp_path / str(workers))
    assert (result.pipes["unserved_share"] > result.pipes["cut_off_share"]).any()
    for path in (tmp_path / "1").iterdir():
        assert path.read_bytes() == (tmp_path / "2" / path.name).read_bytes()


@pytest.mark.parametrize("name", ["town", "CTOWN", "L-TOWN"])
def test_agrees_with_wntr(request, tmp_path, name):
    """On the closures that lose most to low pressure, and a few others. The benchmark does all."""
    pytest.importorskip("wntr")
    if name == "town":
        path = pipeplan.example("town", tmp_path, pipes=300) / "town.inp"
        path.write_text(path.read_text().replace("R0 92", "R0 62"))
    else:
        path = request.getfixturevalue("shared_data") / "networks" / f"{name}.inp"
    at_closing = {"network.hour": 0, "network.follow_outages": False}
    result = pipeplan.criticality(path, overrides=at_closing, workers=1)
    pipes = result.pipes.assign(low=lambda table: table["unserved_share"] - table["cut_off_share"])
    some = pd.concat([pipes.nlargest(4, "low"), pipes.nlargest(2, "cut_off_share"), pipes[:2]])
    delivered = result.summary["served_share"] - some["unserved_share"].to_numpy()
    assert delivered == pytest.approx(delivered_by_wntr(path, some["id"]), abs=AGREEMENT)


def test_the_shipped_towns_consumers_are_all_placed():
    result = pipeplan.criticality(CASES / "town", overrides={"network.method": "connectivity"})
    assert not result.data_issues["file"].isin(["valves.csv", "consumers.csv"]).any()
    assert result.pipes["deprived_hospital"].max() >= 1
