"""Too little memory, in whatever form it shows, gets one clear message and harms no result."""

import errno
import os
import signal
import sys
import time

import highspy
import numpy as np
import pytest

import pipeplan
from hydraulics.epanet import toolkit
from hydraulics.epanet.inp import Inp
from optim.solver import highs
from pipeplan import forks
from pipeplan.errors import WorkerStoppedError
from pipeplan.executor import Processes
from pipeplan.stages.forecast import backtest
from pipeplan.writing import folder


def raising(error):
    def fail(*_, **__):
        raise error

    return fail


def too_large(*_, **__):
    return np.empty(2**60, dtype=np.uint8)


def failed_import(*_, **__):
    raise ImportError("Please reinstall") from OSError("failed to map segment from shared object")


@pytest.mark.parametrize(
    "fail",
    [
        too_large,
        failed_import,
        raising(RuntimeError("can't start new thread")),
        raising(RuntimeError("std::bad_alloc")),
        raising(OSError(errno.ENOMEM, "refused")),
    ],
)
def test_a_command_says_that_memory_ran_out(cli, small_case, monkeypatch, fail):
    monkeypatch.setattr(pipeplan, "run", fail, raising=False)
    finished = cli("run", small_case)
    assert finished.code == 4
    assert finished.err.startswith("Error: The computer ran out of memory.")


def test_another_fault_is_not_blamed_on_memory(cli, small_case, monkeypatch):
    monkeypatch.setattr(pipeplan, "run", raising(RuntimeError("a fault")), raising=False)
    with pytest.raises(RuntimeError, match="a fault"):
        cli("run", small_case)


def test_it_is_said_in_the_language_of_the_case_and_is_no_full_disk(
    cli, small_case, edit, monkeypatch, tmp_path
):
    edit(small_case / "case.toml", "years = 3", 'years = 3\nlanguage = "fr"')
    (earlier := tmp_path / "summary.json").write_text("earlier")
    monkeypatch.setattr(folder, "in_copies", raising(OSError(errno.ENOMEM, "no fork")))
    finished = cli("run", small_case, "--out", tmp_path, "--workers", 1)
    assert (finished.code, earlier.read_text()) == (4, "earlier")
    assert "a manqué de mémoire" in finished.err


@pytest.mark.skipif(sys.platform != "linux", reason="backtests run in threads elsewhere")
@pytest.mark.parametrize("command", ["run", "priorities"])
def test_a_worker_killed_in_the_backtests_stops_the_command(cli, tmp_path, monkeypatch, command):
    """`priorities` goes on without a forecast where the data allow none, but not for this."""
    town = pipeplan.example("town", tmp_path / "town", pipes=300)
    here, killed, trial = os.getpid(), tmp_path / "killed", backtest._trial

    def die_in_a_worker(*arguments):
        if os.getpid() != here:
            killed.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        wait_for(killed)
        return trial(*arguments)

    monkeypatch.setattr(forks, "_MOST_BYTES", float("inf"))
    monkeypatch.setattr(backtest, "_trial", die_in_a_worker)
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    finished = cli(command, town, "--workers", 2, "--set", "network.method=connectivity")
    assert finished.code == 4
    assert finished.err.endswith("perhaps for lack of memory. Try --workers 1.\n")
    assert not (tmp_path / "results").exists()


def wait_for(path):
    deadline = time.monotonic() + 60
    while not path.exists() and time.monotonic() < deadline:
        time.sleep(0.01)


def test_a_new_process_that_is_killed_is_told_as_such(tmp_path):
    here, killed = os.getpid(), tmp_path / "killed"

    def work(_):
        if os.getpid() != here:
            killed.touch()
            os._exit(9)
        deadline = time.monotonic() + 60
        while not killed.exists() and time.monotonic() < deadline:
            time.sleep(0.01)

    with pytest.raises(WorkerStoppedError):
        list(Processes(2).map(work, range(3)))


def test_a_solver_out_of_memory_is_not_taken_for_a_case_with_no_plan(monkeypatch):
    status = highspy.HighsModelStatus.kMemoryLimit
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: status)
    with pytest.raises(MemoryError):
        highs.HighsModel().solve_lp()


def test_epanet_out_of_memory_is_not_taken_for_a_bad_file(monkeypatch):
    monkeypatch.setattr(toolkit, "_open", raising(RuntimeError("Error 101: insufficient memory")))
    with pytest.raises(MemoryError), toolkit.opened(Inp(b"", {})):
        pass
