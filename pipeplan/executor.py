"""Where independent tasks run: in local processes or threads, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from threading import Thread
from typing import Any, Protocol, TypeVar

from pipeplan.errors import InputError
from pipeplan.language import speaking, spoken, tr
from pipeplan.tuning import tune_process

Task = TypeVar("Task")
Result = TypeVar("Result")

_CONNECT_SECONDS = 10


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        """Results in the order of `tasks`.

        A task may run twice, and on another machine: it must carry its data, not a path to them.
        """
        ...


def _task_in(language: str, function: Callable[[Task], Result], task: Task) -> Result:
    with speaking(language):
        return function(task)


def in_threads(
    function: Callable[[Task], Result], tasks: Sequence[Task], threads: int
) -> Iterator[Result]:
    """As `Executor.map`, for work on long arrays. Once given up, it waits for no task."""
    if min(threads, len(tasks)) <= 1:
        yield from map(function, tasks)
        return
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(copy_context().run, function, task) for task in tasks]
        yield from (future.result() for future in futures)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


@dataclass(frozen=True)
class Processes:
    """This process and `workers` - 1 others, which work from a notebook or an unguarded script too.

    Another gets no task until it has loaded the code, so a short job never waits for that.
    """

    workers: int = 1

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        if (others := min(self.workers, len(tasks)) - 1) <= 0:
            yield from map(function, tasks)
            return
        from loky import ProcessPoolExecutor

        pool = ProcessPoolExecutor(others, initializer=tune_process, env={"OMP_NUM_THREADS": "1"})
        answers: list[Future[Result]] = [Future() for _ in tasks]
        waiting, due = deque(zip(tasks, answers, strict=True)), deque(answers)
        task, own = waiting.popleft()
        send = partial(pool.submit, _task_in, spoken(), function)
        loading = []
        try:
            loading += [pool.submit(callable, function) for _ in range(others)]
            for ready in loading:
                Thread(target=_feed, args=(ready, send, waiting), daemon=True).start()
            while True:
                _settle(own, partial(function, task))
                while due and (own in due or due[0].done()):
                    yield due.popleft().result()
                try:
                    task, own = waiting.popleft()
                except IndexError:
                    break
            while due:
                yield due.popleft().result()
        finally:
            waiting.clear()
            given_up = not all(answer.done() for answer in answers)
            pool.shutdown(given_up or all(one.done() for one in loading), kill_workers=given_up)


def _feed(
    ready: Future[bool],
    send: Callable[[Task], Future[Result]],
    waiting: deque[tuple[Task, Future[Result]]],
) -> None:
    """Keep one other process busy."""
    ready.exception()  # whatever stopped it will stop its first task too
    with suppress(IndexError):
        while True:
            task, answer = waiting.popleft()
            try:
                answer.set_result(send(task).result())
            except BaseException as error:
                answer.set_exception(error)


def _settle(answer: Future[Result], work: Callable[[], Result]) -> None:
    """An error waits its turn, as another process's does."""
    try:
        answer.set_result(work())
    except Exception as error:
        answer.set_exception(error)


@dataclass(frozen=True)
class Cluster:
    """An existing Dask cluster, which gives a lost worker's tasks to the others."""

    client: Any

    @property
    def workers(self) -> int:
        return max(len(self.client.nthreads()), 1)

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
        submit = self.client.submit
        futures = [submit(_task_in, spoken(), function, task, pure=False) for task in tasks]
        return (future.result() for future in futures)


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """The cluster at `scheduler`, or else `workers` local processes: by default, one a core."""
    if scheduler is None:
        from loky import cpu_count

        if workers is not None and workers < 1:
            raise InputError(tr("--workers {workers}: give 1 or more.", workers=workers))
        yield Processes(workers or cpu_count())
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            tr('--scheduler needs Dask. Install it with pip install ".[dask]".')
        ) from None
    try:
        client = Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            tr(
                "--scheduler {scheduler}: no Dask scheduler answers ({reason}).",
                scheduler=scheduler,
                reason=error,
            )
        ) from None
    with client:
        if not client.nthreads():
            raise InputError(
                tr(
                    "{scheduler} has no worker. Start one: dask worker {scheduler}",
                    scheduler=scheduler,
                )
            )
        yield Cluster(client)
