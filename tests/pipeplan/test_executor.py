"""Local processes and a loopback Dask cluster give the same results."""

import os
import signal

import pandas as pd
import pytest
from distributed import Client, LocalCluster

import pipeplan
from pipeplan.api.example import CASES
from pipeplan.executor import open_executor


@pytest.fixture(scope="module")
def cluster():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as running:
        yield running


def test_local_processes_keep_the_order_of_tasks():
    with open_executor(workers=2) as executor:
        answers = list(executor.map(lambda task: (task, os.getpid()), range(6)))
    assert [task for task, _ in answers] == list(range(6))
    assert os.getpid() not in {process for _, process in answers}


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
