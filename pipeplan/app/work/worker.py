"""The process that does a queue's jobs. Orders and news are lines of JSON.

A job is cancelled as Ctrl-C would stop it, so the case stays loaded for the next.
"""

import _thread
import json
import os
import shutil
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from pipeplan.app.job import STUDIES, VIEW, Job, clear_old
from pipeplan.app.storage.editing import plain
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.storage.history import write_whole
from pipeplan.app.views.table import VIEWS
from pipeplan.app.views.task import Task, View, WorkerCache
from pipeplan.app.work.kill import kill_with_children, tie_children_to_this_process
from pipeplan.errors import InfeasibleError, InputError, is_lack_of_memory
from pipeplan.language import speaking, tr
from pipeplan.tuning import tune_process

_PAUSE_SECONDS = 0.05


class _OutdatedError(Exception):
    """The case changed before the job had read it."""


class Worker:
    def __init__(self, folder: CaseFolder) -> None:
        self._folder, self._memory = folder, WorkerCache()
        self._orders: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._news: SimpleQueue[dict[str, Any]] = SimpleQueue()
        self._cancelled, self._lock, self._is_busy = threading.Event(), threading.Lock(), False

    def serve(self, orders: IO[bytes], news: IO[bytes]) -> None:
        threading.Thread(target=self._read, args=[orders], daemon=True).start()
        threading.Thread(target=self._write, args=[news], daemon=True).start()
        threading.Thread(target=self._interrupt, daemon=True).start()
        while True:
            order = self._orders.get()
            with speaking(order["language"]):
                self._news.put(self._solution(Job(folder=self._folder, **order)))

    def _solution(self, job: Job) -> dict[str, Any]:
        try:
            try:
                self._is_busy = True
                self._do(job)
            finally:
                with self._lock:
                    self._is_busy = False
                time.sleep(0)  # an interruption already sent arrives here
        except (KeyboardInterrupt, _OutdatedError):
            self._is_busy = False
            return {"state": "none"}
        except InputError as error:
            return {"state": "failed", "problems": error.problems}
        except InfeasibleError as error:
            return {"state": "failed", "problems": [str(error)]}
        except Exception as error:
            self._memory = WorkerCache()
            if is_lack_of_memory(error):
                problem = tr("The computer ran out of memory. Close other programs, and try again.")
                return {"state": "failed", "problems": [problem]}
            if not self._cancelled.is_set():
                traceback.print_exc()
            problem = tr(
                "pipeplan met a fault of its own ({fault}). Your case is unharmed. The window that "
                "started the app has the details.",
                fault=repr(error)[:200],
            )
            return {"state": "failed", "problems": [problem]}
        return {"state": "done"}

    def _do(self, job: Job) -> None:
        """A study has read the case file by its first word of progress, so it may change after."""
        is_read = False

        def progress(step: str, done: float | None) -> None:
            nonlocal is_read
            self._stop_unless(is_read or _now(job) == job)
            is_read = True
            self._news.put({"step": step, "done": done})

        def check_current() -> None:
            self._stop_unless(_now(job) == job)

        def show_sketch(sketch: View) -> None:
            self._news.put({"sketch": sketch})

        check_current()
        shutil.rmtree(job.answer, ignore_errors=True)
        job.answer.mkdir(parents=True, exist_ok=True)  # OneDrive may not let a folder go
        view = VIEWS[job.kind](Task(job, self._memory, progress, show_sketch, check_current))
        now = _now(job)
        is_study = job.kind in STUDIES
        self._stop_unless(now == job or bool(now and is_study and now.files == job.files))
        write_whole(job.answer / VIEW, json.dumps(plain(view)).encode())
        clear_old(job)

    def _stop_unless(self, is_current: bool) -> None:
        """A search that is interrupted returns its best plan so far, which must not be kept."""
        if self._cancelled.is_set():
            raise KeyboardInterrupt
        if not is_current:
            self._memory.forget_plans()
            raise _OutdatedError

    def _read(self, orders: IO[bytes]) -> None:
        try:
            for line in orders:
                if (order := json.loads(line)).get("cancel"):
                    self._cancelled.set()
                else:
                    self._cancelled.clear()
                    self._orders.put(order)
        finally:  # the server is gone, perhaps in the middle of an order
            kill_with_children(os.getpid())

    def _write(self, news: IO[bytes]) -> None:
        with suppress(OSError):
            while True:
                news.write(json.dumps(plain(self._news.get())).encode() + b"\n")
                news.flush()

    def _interrupt(self) -> None:
        """Never during an import, which would leave a module half made."""
        while self._cancelled.wait():
            with self._lock:
                frame = sys._current_frames()[threading.main_thread().ident or 0]
                files = [one.f_code.co_filename for one, _ in traceback.walk_stack(frame)]
                is_importing = any("importlib._bootstrap" in name for name in files)
                if interrupts := self._is_busy and self._cancelled.is_set() and not is_importing:
                    _thread.interrupt_main()
            time.sleep(_PAUSE_SECONDS * (5 if interrupts else 1))


def _now(job: Job) -> Job | None:
    with suppress(InputError), speaking(job.language):
        return job.now()
    return None


def main() -> None:
    """The pipes leave the standard streams, so that nothing a library prints can enter them."""
    orders, news = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    signal.signal(signal.SIGINT, signal.default_int_handler)
    tie_children_to_this_process()
    tune_process()
    Worker(CaseFolder(Path(sys.argv[1]))).serve(orders, news)


if __name__ == "__main__":
    main()
