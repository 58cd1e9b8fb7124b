"""The jobs of every open case."""

import threading
from contextlib import suppress
from typing import Any, Literal

from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.work.job import STUDIES, VIEW, Job, answers
from pipeplan.app.work.lane import Lane
from pipeplan.errors import InputError
from pipeplan.language import speaking

Wish = Literal["look", "start", "retry", "cancel"]
_MOST_IDLE_LANES = 4


class Desk:
    """A case has two lanes, so that the budget can be moved while a long study runs."""

    def __init__(self) -> None:
        self._lanes: dict[tuple[CaseFolder, bool], Lane] = {}
        self._lock = threading.Lock()

    def ask(self, job: Job, wish: Wish, sketches_seen: int = 0) -> dict[str, Any]:
        """How the job stands. "start" leaves alone one that has failed or been cancelled."""
        lane = self._lane(job.folder, is_study=job.kind in STUDIES)
        if job.kind not in STUDIES:
            self.drop_outdated(job.folder)
        if wish == "cancel":
            for other in lane.jobs():
                if other.kind == job.kind:
                    lane.cancel(other)
        status = lane.status(job)  # before the disk: a job that is done has no status
        if (job.answer / VIEW).exists():
            return {"state": "done", "answer": job.name}
        if wish == "retry" or (wish == "start" and status.state == "none"):
            lane.add(job)
            for other in lane.jobs():  # it can wait, and its page will ask for it again
                if other.kind == "decisions" != job.kind:
                    lane.cancel(other, forget=True)
            status = lane.status(job)
        if job.kind not in STUDIES:
            is_new = status.sketches > sketches_seen
            return {**vars(status), "name": job.name, "sketch": status.sketch if is_new else None}
        if earlier := [other for other in lane.jobs() if other.kind == job.kind]:
            status = lane.status(earlier[0])
        latest = next(iter(answers(job.folder, job.kind)), None)
        return {**vars(status), "name": job.name, "outdated": latest and latest.name}

    def drop_outdated(self, folder: CaseFolder) -> None:
        """A study is left to finish: it has read the case, and its answer is shown as outdated."""
        lane = self._lane(folder, is_study=False)
        for job in lane.jobs():
            with suppress(InputError), speaking(job.language):
                if job.now() == job:
                    continue
            lane.cancel(job, forget=True)

    def warm_up(self, folder: CaseFolder) -> None:
        self._lane(folder, is_study=False).warm_up()

    def close(self) -> None:
        for lane in self._lanes.values():
            lane.close()

    def _lane(self, folder: CaseFolder, *, is_study: bool) -> Lane:
        """Each lane holds a loaded case, so those longest unused give back their memory."""
        with self._lock:
            lane = self._lanes.pop((folder, is_study), None) or Lane(folder)
            idle = [key for key, other in self._lanes.items() if not other.jobs()]
            for key in idle[:-_MOST_IDLE_LANES]:
                self._lanes.pop(key).close()
            self._lanes[folder, is_study] = lane
            return lane
