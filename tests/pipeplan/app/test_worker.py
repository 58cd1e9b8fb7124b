"""The worker and the uploads, among other programs and other accounts."""

import asyncio
import os
import shutil
import stat
import subprocess
import sys
import time
import zipfile
from contextlib import suppress

import psutil
import pytest

from pipeplan.app.job import VIEW, Job, clear_old
from pipeplan.app.storage import uploads
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.views.table import VIEWS
from pipeplan.app.work.kill import kill_with_children
from pipeplan.app.work.queue import Queue
from pipeplan.app.work.worker import Worker


@pytest.fixture
def case(small_case, monkeypatch):
    monkeypatch.chdir(small_case)
    return CaseFolder(small_case / "case.toml")


def test_a_folder_that_cannot_be_deleted_blocks_no_job(case, monkeypatch):
    job = Job.of("handover", case, {})
    job.answer.mkdir(parents=True)
    (job.answer / "results.zip").write_bytes(b"cut short")
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    assert Worker(case)._solution(job) == {"state": "done"}
    with zipfile.ZipFile(job.answer / "results.zip") as archive:
        assert "programme.csv" in archive.namelist()
        assert "results.zip" not in archive.namelist()


def test_an_old_answer_that_is_only_partly_deleted_is_not_taken_for_whole(case, monkeypatch):
    jobs = [Job.of("handover", case, {"number": number}) for number in range(3)]
    for age, job in enumerate(jobs):
        job.answer.mkdir(parents=True)
        (job.answer / VIEW).touch()
        os.utime(job.answer / VIEW, (1e9 - age, 1e9 - age))
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    clear_old(jobs[0])
    assert [(job.answer / VIEW).exists() for job in jobs] == [True, True, False]


def test_too_little_memory_is_not_called_a_fault_of_the_program(case, monkeypatch):
    monkeypatch.setitem(VIEWS, "plan", lambda _: bytearray(2**60))
    [problem] = Worker(case)._solution(Job.of("plan", case, {}))["problems"]
    assert problem.startswith("The computer ran out of memory.")


WORKER_WITH_A_CHILD = """
import os, subprocess, sys
from pipeplan.app.work import worker

def serve(self, orders, news, serve=worker.Worker.serve):
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(300)"])
    news.write(b"%d %d\\n" % (os.getpid(), child.pid))
    news.flush()
    serve(self, orders, news)

worker.Worker.serve = serve
worker.main()
"""


def is_alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.mark.parametrize("ending", ["the server dies in an order", "the server kills it"])
def test_a_worker_ends_with_its_children(small_case, ending):
    command = [sys.executable, "-c", WORKER_WITH_A_CHILD, small_case / "case.toml"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **pipes, start_new_session=True) as worker:
        family = [psutil.Process(int(pid)) for pid in worker.stdout.readline().split()]
        assert [is_alive(one) for one in family] == [True, True]
        if ending == "the server kills it":
            kill_with_children(worker.pid)
        else:
            worker.stdin.write(b'{"kind": "pl')
            worker.stdin.close()
        deadline = time.monotonic() + 30
        while (left := list(filter(is_alive, family))) and time.monotonic() < deadline:
            time.sleep(0.05)
        for one in left:
            one.kill()
    assert left == []


def test_a_closed_queue_has_let_go_of_its_folder(small_case, tmp_path):
    queue = Queue(CaseFolder(small_case / "case.toml"))
    queue.warm_up()
    worker = queue._process
    queue.close()
    assert worker.returncode is not None
    small_case.rename(tmp_path / "renamed")


@pytest.mark.skipif(sys.platform == "win32", reason="its rights do not show in a file's mode")
def test_an_upload_passes_through_no_folder_that_is_its_owners_alone(tmp_path):
    """On Windows a file keeps the rights of the folder in which it was made."""

    async def chunks():
        yield b"new"

    async def upload():
        async with uploads.received("a.csv", chunks(), tmp_path) as file:
            return [file.parent.stat(), uploads.move_in(file, tmp_path).parent.stat()]

    (tmp_path / "a.csv").write_bytes(b"old")
    before = os.umask(0o002)
    try:
        assert [stat.S_IMODE(one.st_mode) for one in asyncio.run(upload())] == [0o775, 0o775]
    finally:
        os.umask(before)
