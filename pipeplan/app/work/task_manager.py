"""The jobs of every open case."""

import threading
from contextlib import suppress
from typing import Any, Literal

from pipeplan.app.job import STUDIES, VIEW, Job, answers
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.work.queue import Queue
from pipeplan.errors import InputError
from pipeplan.language import speaking

Command = Literal["look", "start", "retry", "cancel"]
_MOST_IDLE_QUEUES = 4


class TaskManager:
    """A case has two queues, so that the budget can be moved while a long study runs."""

    def __init__(self) -> None:
        self._queues: dict[tuple[CaseFolder, bool], Queue] = {}
        self._lock = threading.Lock()

    def ask(self, job: Job, wish: Command, sketches_seen: int = 0) -> dict[str, Any]:
        """How the job stands. "start" leaves alone one that has failed or been cancelled."""
        queue = self._queue(job.folder, is_study=job.kind in STUDIES)
        if job.kind not in STUDIES:
            self.drop_outdated(job.folder)
        if wish == "cancel":
            for other in queue.jobs():
                if other.kind == job.kind:
                    queue.cancel(other)
        status = queue.status(job)  # before the disk: a job that is done has no status
        if (job.answer / VIEW).exists():
            return {"state": "done", "answer": job.name}
        if wish == "retry" or (wish == "start" and status.state == "none"):
            queue.add(job)
            for other in queue.jobs():  # it can wait, and its page will ask for it again
                if other.kind == "decisions" != job.kind:
                    queue.cancel(other, forget=True)
            status = queue.status(job)
        if job.kind not in STUDIES:
            is_new = status.sketches > sketches_seen
            return {**vars(status), "name": job.name, "sketch": status.sketch if is_new else None}
        if earlier := [other for other in queue.jobs() if other.kind == job.kind]:
            status = queue.status(earlier[0])
        latest = next(iter(answers(job.folder, job.kind)), None)
        return {**vars(status), "name": job.name, "outdated": latest and latest.name}

    def drop_outdated(self, folder: CaseFolder) -> None:
        """A study is left to finish: it has read the case, and its answer is shown as outdated."""
        queue = self._queue(folder, is_study=False)
        for job in queue.jobs():
            with suppress(InputError), speaking(job.language):
                if job.now() == job:
                    continue
            queue.cancel(job, forget=True)

    def warm_up(self, folder: CaseFolder) -> None:
        self._queue(folder, is_study=False).warm_up()

    def release(self, folder: CaseFolder) -> None:
        """Ends its workers, which hold the folder open."""
        with self._lock:
            for key in [key for key in self._queues if key[0] == folder]:
                self._queues.pop(key).close()

    def close(self) -> None:
        for queue in self._queues.values():
            queue.close()

    def _queue(self, folder: CaseFolder, *, is_study: bool) -> Queue:
        """Each queue holds a loaded case, so those longest unused give back their memory."""
        with self._lock:
            queue = self._queues.pop((folder, is_study), None) or Queue(folder)
            idle = [key for key, other in self._queues.items() if not other.jobs()]
            for key in idle[:-_MOST_IDLE_QUEUES]:
                self._queues.pop(key).close()
            self._queues[folder, is_study] = queue
            return queue
