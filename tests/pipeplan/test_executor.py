"""Local processes and a loopback Dask cluster give the same results."""

import os
import signal
import time

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import pipeplan
from optim.trees import batches as districts
from pipeplan.api.example import CASES
from pipeplan.case import load_case
from pipeplan.executor import Cluster, open_executor
from pipeplan.pipeline import Chain


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as running:
        yield running


def test_local_processes_share_the_tasks_and_keep_their_order_and_errors(tmp_path):
    here, helped = os.getpid(), tmp_path / "helped"

    def work(task):
        if os.getpid() != here:
            helped.touch()
        deadline = time.monotonic() + 60
        while not helped.exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        return 1 / (5 - task), os.getpid()

    with open_executor(workers=2) as executor:
        results = executor.map(work, range(8))
        answers = [next(results) for _ in range(5)]
        with pytest.raises(ZeroDivisionError):
            next(results)
    assert [value for value, _ in answers] == [1 / 5, 1 / 4, 1 / 3, 1 / 2, 1]
    assert answers[0][1] == here != answers[1][1]


@pytest.mark.slow
def test_a_cluster_takes_the_trees_and_the_replays(cluster, tmp_path, monkeypatch):
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    monkeypatch.setattr(districts, "_WORTH_SHARING", 250)
    town, sent, send = pipeplan.example("town", tmp_path / "town", pipes=300), [], Cluster.map
    monkeypatch.setattr(Cluster, "map", lambda *call: sent.append(call[2]) or send(*call))
    keys = {"network.method": "connectivity", "model.kind": "leyp", "tree.horizon": 12, "years": 3}
    keys |= {"plan.gap": 0.5, "budget.annual": 1e7}
    places = {"scheduler": cluster.scheduler_address}, {"workers": 1}

    def tree_costs(place):
        with open_executor(**place) as executor:
            return Chain(load_case(town, None, keys), executor=executor).trees.result.tree_cost

    assert tree_costs(places[0]).tolist() == tree_costs(places[1]).tolist()
    assert [type(task) for task in sent[-1]] == [districts.TreeBatch] * 4
    monkeypatch.setattr(districts, "_WORTH_SHARING", 30_000)
    sent.clear()
    remote, local = (
        pipeplan.replay(town, overrides=keys, starts=[2022], **place) for place in places
    )
    pd.testing.assert_frame_equal(remote.table, local.table)
    assert any(not isinstance(tasks[0], districts.TreeBatch) for tasks in sent)


@pytest.mark.slow
def test_closures_survive_a_killed_worker(cluster, tmp_path, monkeypatch):
    with Client(cluster) as client:
        doomed = list(client.run(os.getpid).values())[:1]

    def kill_once(step, done):
        if doomed and done and done < 1:
            os.kill(doomed.pop(), getattr(signal, "SIGKILL", signal.SIGTERM))

    network = CASES / "town" / "town.inp"
    monkeypatch.setenv("PIPEPLAN_CACHE", str(tmp_path / "remote"))
    remote = pipeplan.criticality(network, scheduler=cluster.scheduler_address, progress=kill_once)
    monkeypatch.setenv("PIPEPLAN_CACHE", str(tmp_path / "local"))
    local = pipeplan.criticality(network, workers=1)
    assert not doomed
    files = [result.write(tmp_path / name) for name, result in (("a", remote), ("b", local))]
    assert len({(folder / "criticality.csv").read_bytes() for folder in files}) == 1


def test_scenarios_come_out_the_same_on_a_cluster(cluster, small_case, edit):
    edit(small_case / "case.toml", "15_000", "15_000\n[scenarios.lean]\nbudget.annual = 12_000")
    remote = pipeplan.compare(small_case, scheduler=cluster.scheduler_address)
    pd.testing.assert_frame_equal(remote.table, pipeplan.compare(small_case, workers=1).table)
    assert remote.table["spend"].tolist() == [24_000, 11_000]


def test_a_cluster_with_no_worker_is_a_clear_error(cli, small_case):
    with LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0") as empty:
        finished = cli("run", small_case, "--scheduler", empty.scheduler_address)
    assert finished.code == 2
    assert "has no worker" in finished.err
