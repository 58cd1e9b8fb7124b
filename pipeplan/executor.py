"""Where independent tasks run: in local processes or threads, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from threading import Thread
from typing import Any, Protocol, TypeVar

from pipeplan.errors import InputError, WorkerStoppedError
from pipeplan.forks import fork_workers, forked
from pipeplan.language import speaking, spoken, tr
from pipeplan.tuning import tune_process

Task = TypeVar("Task")
Result = TypeVar("Result")

_Test = Callable[[Any], bool] | None
_CONNECT_SECONDS = 10


class Executor(Protocol):
    @property
    def workers(self) -> int: ...

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], is_last: _Test = None
    ) -> Iterator[Result]:
        """Results in the order of `tasks`.

        A task may run twice, and on another machine: it must carry its data, not a path to them.
        Where Ctrl-C makes a task return early, `is_last` knows such a result, and the caller gets
        it before it starts on another.
        """
        ...


def _task_in(language: str, function: Callable[[Task], Result], task: Task) -> Result:
    with speaking(language):
        return function(task)


def side_by_side(
    function: Callable[[Task], Result], tasks: Sequence[Task], workers: int
) -> Iterator[Result]:
    """As `Executor.map`, for tasks whose data are too large to send: they run in copies of this
    process, or else in threads. The first runs in the caller's own thread. Of the others, only
    what they return is sure to be kept.
    """
    if (others := min(workers, len(tasks)) - 1) <= 0:
        return map(function, tasks)
    if fork_workers() > 1:
        return _with_copies(function, tasks, others, None)
    contexts = [copy_context() for _ in tasks]
    helper = None, lambda number: contexts[number].run(function, tasks[number])
    return _shared(function, tasks, [helper] * others)


def in_copies(function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """For tasks that must not go on once given up, as a thread would. With no copies, in turn."""
    others = min(fork_workers(), len(tasks)) - 1
    return list(_with_copies(function, tasks, others, None) if others > 0 else map(function, tasks))


@dataclass(frozen=True)
class Processes:
    """This process and `workers` - 1 others, which work from a notebook or an unguarded script too.

    Another gets no task until it has loaded the code, so a short job never waits for that.
    """

    workers: int = 1

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], is_last: _Test = None
    ) -> Iterator[Result]:
        if (others := min(self.workers, len(tasks)) - 1) <= 0:
            yield from map(function, tasks)
        elif fork_workers() > 1:
            yield from _with_copies(function, tasks, others, is_last)
        else:
            yield from _with_new_processes(function, tasks, others, is_last)


def _with_copies(
    function: Callable[[Task], Result], tasks: Sequence[Task], count: int, is_last: _Test
) -> Iterator[Result]:
    from threadpoolctl import threadpool_limits

    def work(number: int) -> Result:
        return function(tasks[number])

    with threadpool_limits(1), ExitStack() as stack:
        copy = partial(forked, work, hears_ctrl_c=is_last is not None)
        helpers = [(None, stack.enter_context(copy())) for _ in range(count)]
        yield from _shared(function, tasks, helpers, is_last)


def _with_new_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], count: int, is_last: _Test
) -> Iterator[Result]:
    from loky import ProcessPoolExecutor
    from loky.process_executor import TerminatedWorkerError

    pool = ProcessPoolExecutor(count, initializer=tune_process, env={"OMP_NUM_THREADS": "1"})
    language, loading, left = spoken(), [], len(tasks)

    def send(number: int) -> Any:
        return pool.submit(_task_in, language, function, tasks[number]).result()

    try:
        loading += [pool.submit(callable, function) for _ in range(count)]
        for answer in _shared(function, tasks, [(ready, send) for ready in loading], is_last):
            left -= 1
            yield answer
    except TerminatedWorkerError as error:
        raise WorkerStoppedError(str(error)) from None
    finally:
        pool.shutdown(left > 0 or all(one.done() for one in loading), kill_workers=left > 0)


_Helper = tuple[Future[bool] | None, Callable[[int], Result]]
"""When it is ready, if not at once; and how it does the task of a given number."""


def _shared(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    helpers: Sequence[_Helper[Result]],
    is_last: _Test = None,
) -> Iterator[Result]:
    """This thread and the `helpers` each take the next task when free. Once given up, it waits
    for none.
    """
    answers: list[Future[Result]] = [Future() for _ in tasks]
    waiting, due = deque(enumerate(answers)), deque(answers)
    number, own = waiting.popleft()
    try:
        for helper in helpers:
            Thread(target=_feed, args=(*helper, waiting), daemon=True).start()
        while True:
            _settle(own, partial(function, tasks[number]))
            ends = own.exception() or (is_last and is_last(own.result()))
            while due and ((ends and own in due) or due[0].done()):
                yield due.popleft().result()
            try:
                number, own = waiting.popleft()
            except IndexError:
                break
        while due:
            yield due.popleft().result()
    finally:
        waiting.clear()


def _feed(
    ready: Future[bool] | None,
    do: Callable[[int], Result],
    waiting: deque[tuple[int, Future[Result]]],
) -> None:
    """Keep one helper busy."""
    if ready:
        ready.exception()  # whatever stopped it will stop its first task too
    with suppress(IndexError):
        while True:
            number, answer = waiting.popleft()
            try:
                answer.set_result(do(number))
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

    def map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], is_last: _Test = None
    ) -> Iterator[Result]:
        submit = self.client.submit
        futures = [submit(_task_in, spoken(), function, task, pure=False) for task in tasks]
        return (future.result() for future in futures)


def local_workers(asked: int | None) -> int:
    """By default, one a core."""
    from loky import cpu_count

    if asked is not None and asked < 1:
        raise InputError(tr("--workers {workers}: give 1 or more.", workers=asked))
    return asked or cpu_count()


@contextmanager
def open_executor(workers: int | None = None, scheduler: str | None = None) -> Iterator[Executor]:
    """The cluster at `scheduler`, or else `workers` local processes."""
    if scheduler is None:
        yield Processes(local_workers(workers))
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
