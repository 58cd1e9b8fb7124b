"""Work shared with copies of the process, or with threads where there are none."""

import os
import signal
import subprocess
import sys
import threading
import time

import highspy
import psutil
import pytest

import pipeplan
from pipeplan import forks
from pipeplan.errors import WorkerStoppedError
from pipeplan.executor import Processes, side_by_side
from pipeplan.forks import forked, forking
from pipeplan.language import speaking, spoken

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="copies are made on Linux alone")


@pytest.fixture(autouse=True)
def _copies_whatever_earlier_tests_hold(monkeypatch):
    monkeypatch.setattr(forks, "_MOST_BYTES", float("inf"))


def wait_for(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def who():
    return os.getpid(), threading.get_ident()


@pytest.mark.parametrize("copies", [pytest.param(True, marks=on_linux), False])
def test_tasks_are_shared_and_keep_their_order_language_and_errors(copies, tmp_path):
    here, unsendable = who(), threading.Lock()

    def work(task):
        number, _ = task
        (tmp_path / str(number)).touch()
        wait_for((tmp_path / "1").exists)
        if number == 3:
            raise pipeplan.InputError("first", "second")
        return number, spoken(), who()

    with forking(2 if copies else 1), speaking("fr"):
        results = side_by_side(work, [(number, unsendable) for number in range(6)], 2)
        numbers, languages, workers = zip(*(next(results) for _ in range(3)), strict=True)
        with pytest.raises(pipeplan.InputError) as caught:
            next(results)
    assert (numbers, set(languages)) == ((0, 1, 2), {"fr"})
    assert (caught.value.problems, caught.value.language) == (("first", "second"), "fr")
    assert workers[0] == here != workers[1]
    assert (workers[1][0] != os.getpid()) == copies


@on_linux
@pytest.mark.parametrize("is_last", [None, lambda number: number == 2])
def test_a_slow_helper_holds_up_no_other_task_unless_one_was_the_last(is_last, tmp_path):
    def work(number):
        (tmp_path / str(number)).touch()
        if number < 2:
            wait_for((tmp_path / ("1" if number == 0 else "2" if is_last else "3")).exists)
        started_here.append(number)
        return number

    started_here = []
    with forking(2):
        results = Processes(2).map(work, range(4), is_last)
        assert [next(results) for _ in range(3)] == [0, 1, 2]
        results.close()
    assert started_here == ([0, 2] if is_last else [0, 2, 3])


@on_linux
def test_a_large_process_makes_no_copy(monkeypatch):
    held = psutil.Process().memory_info().rss
    for most, workers in ((1.2 * held, 3), (0.8 * held, 1)):
        monkeypatch.setattr(forks, "_MOST_BYTES", most)
        with forking(3):
            assert forks.fork_workers() == workers
    assert forks.fork_workers() == 1


@on_linux
def test_a_killed_copy_is_a_clear_error():
    with (
        forked(lambda _: os.kill(os.getpid(), signal.SIGKILL), hears_ctrl_c=False) as ask,
        pytest.raises(WorkerStoppedError),
    ):
        ask(0)


@on_linux
def test_ctrl_c_stops_a_task_only_in_a_copy_that_hears_it():
    def pressed(number):
        signal.raise_signal(signal.SIGINT)
        return number

    with forked(pressed, hears_ctrl_c=False) as ask:
        assert ask(7) == 7
    with forked(pressed, hears_ctrl_c=True) as ask, pytest.raises(KeyboardInterrupt):
        ask(7)


@on_linux
def test_a_copy_dies_with_its_parent():
    script = (
        "import os, time; from pipeplan.forks import forked\n"
        "with forked(lambda n: time.sleep(n) or os.getpid(), hears_ctrl_c=False) as ask:\n"
        "    print(ask(0), flush=True); ask(600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as parent:
        copy = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def is_dead():
        try:
            return copy.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(is_dead)


@on_linux
def test_a_copy_can_solve_after_its_parent_has_with_several_threads():
    def best_load(seconds):
        signal.alarm(seconds)
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", 4)
        items = highs.addBinaries(30)
        load = sum(item * (101 + 37 * n * n % 211) for n, item in enumerate(items))
        highs.addConstr(load <= 1000.5)
        highs.maximize(load)
        return round(highs.getObjectiveValue())

    highspy.Highs.resetGlobalScheduler(True)
    assert best_load(0) == 1000
    with forked(best_load, hears_ctrl_c=False) as ask:
        assert ask(30) == 1000


def test_the_command_line_writes_the_same_files_whatever_its_workers(cli, tmp_path, monkeypatch):
    town = pipeplan.example("town", tmp_path / "town", pipes=300)
    monkeypatch.setenv("PIPEPLAN_CACHE_MB", "0")
    keys = "--set=years=3", "--set=tree.horizon=12", "--set=plan.gap=0.05"
    for workers in (1, 3):
        assert cli("run", town, *keys, "--workers", workers, "--out", workers).code == 0
    alone, shared = ({f.name: f.read_bytes() for f in (tmp_path / n).iterdir()} for n in "13")
    assert {"plan.gpkg", "programme.xlsx", "report.html"} <= alone.keys()
    assert alone == shared
