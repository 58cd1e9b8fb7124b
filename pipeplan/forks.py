"""Workers that are copies of this process: they start at once, and already hold its data.

A copy has only the thread that made it, and waits for ever on a lock that another held. So copies
are made only by the command line, which knows its threads, and only on Linux: Windows has none,
and the system libraries of macOS do not bear them.
"""

import ctypes
import gc
import mmap
import multiprocessing
import os
import pickle
import signal
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

from pipeplan.errors import WorkerStoppedError

Result = TypeVar("Result")

_workers = ContextVar("fork_workers", default=1)
_MOST_BYTES = 1_800_000_000  # a copy soon holds nearly as much again
_SIGNAL_ON_PARENT_DEATH = 1  # prctl's PR_SET_PDEATHSIG


@contextmanager
def forking(workers: int) -> Iterator[None]:
    """Within, and in this thread, so many may work at once: this process and its copies."""
    before = _workers.set(workers if sys.platform == "linux" else 1)
    try:
        yield
    finally:
        _workers.reset(before)


def fork_workers() -> int:
    """1 where no copy may be made."""
    workers = _workers.get()
    return workers if workers > 1 and _bytes_held() < _MOST_BYTES else 1


def _bytes_held() -> int:
    with suppress(OSError):
        return int(Path("/proc/self/statm").read_bytes().split()[1]) * mmap.PAGESIZE
    return 0


@contextmanager
def forked(
    work: Callable[[int], Result], *, hears_ctrl_c: bool
) -> Iterator[Callable[[int], Result]]:
    """`work`, as done by a copy. Only its answers and errors come back."""
    if highspy := sys.modules.get("highspy"):
        highspy.Highs.resetGlobalScheduler(True)  # or the copy would wait for the solver's threads
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    copy = context.Process(target=_serve, args=(work, theirs, os.getpid(), hears_ctrl_c))

    def ask(number: int) -> Result:
        try:
            ours.send(number)
            answer, error = pickle.loads(ours.recv_bytes())
        except (EOFError, OSError):
            raise WorkerStoppedError(f"process {copy.pid} was stopped") from None
        if error:
            raise error
        return answer

    with theirs:
        copy.start()
    try:
        yield ask
    finally:
        copy.kill()
        copy.join()


def _serve(
    work: Callable[[int], object], parent: Connection, parent_id: int, hears_ctrl_c: bool
) -> None:
    """A copy dies with its parent. Between tasks, it never hears Ctrl-C."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    ctypes.CDLL(None).prctl(_SIGNAL_ON_PARENT_DEATH, ctypes.c_ulong(signal.SIGKILL))
    gc.freeze()  # a search of the parent's objects would copy their memory
    sys.stdout = sys.stderr = os.fdopen(2, "w", closefd=False)  # the progress bar locks the others
    _workers.set(1)
    from cloudpickle import dumps

    while os.getppid() == parent_id:
        number = parent.recv()
        try:
            try:
                if hears_ctrl_c:
                    signal.signal(signal.SIGINT, signal.default_int_handler)
                answer = work(number)
            finally:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
            message = dumps((answer, None))
        except BaseException as error:
            error.add_note(traceback.format_exc())
            message = dumps((None, error))
        parent.send_bytes(message)
