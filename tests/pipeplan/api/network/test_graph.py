import networkx as nx
import pandas as pd
import pytest

import pipeplan
from pipeplan import InputError
from tests.networks import TWIN, with_nodes

MODEL = with_nodes(TWIN, "B&<é 0 1\nC 0 1") + (
    "[PIPES]\nspur A B&<é 10 100 100\n[VALVES]\nv A C 100 TCV 1\n"
)


@pytest.fixture
def mapped(small_case, edit):
    """A and B are two lengths of `spur`; E is missing from the model."""
    (small_case / "net.inp").write_text(MODEL, encoding="utf-8")
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes.assign(model=["spur", "spur", "thin", "wide", ""]).to_csv(small_case / "pipes.csv")
    network = '[network]\nfile="net.inp"\nlink_column="model"\n[costs]'
    edit(small_case / "case.toml", "[costs]", network)
    return small_case


def edges(graph):
    return {key: (frozenset(ends), data) for *ends, key, data in graph.edges(keys=True, data=True)}


def test_a_runs_graph_carries_each_pipes_results(mapped):
    result = pipeplan.run(mapped)
    graph, pipes = result.graph(), result.pipes.set_index("id")
    found = edges(graph)
    assert set(found) == {"A", "B", "C", "D", "v"}
    for name in "ABCD":
        for column in ("p_next_year", "non_satisfaction"):
            assert found[name][1][column] == pipes[column][name]
    years = {
        name: data["planned_year"] for name, (_, data) in found.items() if "planned_year" in data
    }
    assert years == dict(zip(result.programme["id"], result.programme["year"], strict=True)) != {}
    assert nx.shortest_path(graph, "R", "B&<é") == ["R", "A", "spur #1", "B&<é"]
    assert (graph.number_of_edges("R", "A"), found["v"][1]["is_pipe"]) == (2, False)


def test_the_graphml_file_reads_back_as_the_graph(mapped, tmp_path):
    result = pipeplan.criticality(mapped)
    read = nx.read_graphml(result.write(tmp_path / "out") / "network.graphml")
    assert edges(read) == edges(result.graph())
    assert dict(read.nodes(data=True)) == dict(result.graph().nodes(data=True))
    assert read.nodes["A"]["demand"] == 36


def test_with_no_network_the_pipes_own_nodes_serve(small_case):
    assert sorted(pipeplan.run(small_case).graph()["n3"]) == ["n1", "n2", "n4"]
    pipes = pd.read_csv(small_case / "pipes.csv")
    pipes.drop(columns=["from_node", "to_node"]).to_csv(small_case / "pipes.csv", index=False)
    with pytest.raises(InputError, match="no network"):
        pipeplan.run(small_case).graph()
