"""A queue of jobs, and the process that does them. `worker.py` is the other end."""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from pipeplan.app.job import Job
from pipeplan.app.storage.folder import CaseFolder
from pipeplan.app.work.kill import kill_with_children
from pipeplan.language import speaking, tr

_GRACE_SECONDS = 3
State = Literal["none", "waiting", "running", "done", "failed", "cancelled"]


@dataclass
class TaskStatus:
    """`sketch` is the best plan so far, and `sketches` counts those seen."""

    state: State = "waiting"
    step: str = ""
    done: float | None = None
    problems: list[str] = field(default_factory=list)
    sketch: dict[str, Any] | None = None
    sketches: int = 0


class Queue:
    """A job that does not stop when asked has its process killed, and the next gets a new one."""

    def __init__(self, folder: CaseFolder) -> None:
        self._folder, self._lock = folder, threading.RLock()
        self._process: subprocess.Popen[bytes] | None = None
        self._queue: list[tuple[Job, TaskStatus]] = []
        self._running: tuple[Job, TaskStatus] | None = None
        self._statuses: dict[str, TaskStatus] = {}

    def status(self, job: Job) -> TaskStatus:
        return self._statuses.get(job.name) or TaskStatus("none")

    def jobs(self) -> list[Job]:
        """Those running or waiting."""
        with self._lock:
            held = filter(None, [self._running, *self._queue])
            return [job for job, status in held if status.state in ("waiting", "running")]

    def add(self, job: Job) -> None:
        with self._lock:
            if job not in self.jobs():
                self._statuses[job.name] = status = TaskStatus()
                self._queue.append((job, status))
                self._advance()

    def cancel(self, job: Job, *, forget: bool = False) -> None:
        """Unless it is forgotten, no tab starts it again by itself."""
        with self._lock:
            if job not in self.jobs():
                return
            status = self._statuses[job.name]
            self._queue = [entry for entry in self._queue if entry[1] is not status]
            if status.state == "running":
                self._send({"cancel": True})
                timer = threading.Timer(_GRACE_SECONDS, self._kill_if_running, [status])
                timer.daemon = True
                timer.start()
            status.state = "cancelled"
            if forget:
                del self._statuses[job.name]

    def warm_up(self) -> None:
        with self._lock:
            self._process = self._process or self._start()

    def close(self) -> None:
        """It waits for the worker's end: until then, Windows lets nobody move the case's folder."""
        with self._lock:
            for job in self.jobs():
                self.cancel(job, forget=True)
            if process := self._process:
                kill_with_children(process.pid)
        if process:
            with suppress(subprocess.TimeoutExpired):
                process.wait(_GRACE_SECONDS)

    def _advance(self) -> None:
        if self._running or not self._queue:
            return
        self._running = job, status = self._queue.pop(0)
        status.state = "running"
        self.warm_up()
        order = {"kind": job.kind, "language": job.language, "keys": job.keys, "files": job.files}
        self._send({**order, "asked": job.asked})

    def _start(self) -> subprocess.Popen[bytes]:
        cache = Path(os.environ.get("PIPEPLAN_CACHE") or self._folder.own("cache")).absolute()
        libraries = os.pathsep.join(str(Path(folder).absolute()) for folder in sys.path)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "pipeplan.app.work.worker", self._folder.file],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"PIPEPLAN_CACHE": str(cache), "PYTHONPATH": libraries},
            cwd=self._folder.path,
            start_new_session=True,  # or Ctrl-C in the terminal would reach it too
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        threading.Thread(target=self._listen, args=[process], daemon=True).start()
        return process

    def _send(self, message: dict[str, Any]) -> None:
        assert self._process and self._process.stdin
        with suppress(OSError):  # it has died, which `_listen` sees
            self._process.stdin.write(json.dumps(message).encode() + b"\n")
            self._process.stdin.flush()

    def _listen(self, process: subprocess.Popen[bytes]) -> None:
        assert process.stdout
        for line in process.stdout:
            if line.endswith(b"\n"):
                self._hear(json.loads(line))
        with self._lock, suppress(OSError), process:
            kill_with_children(process.pid)  # any that outlived it
            self._process = None
            if self._running:
                with speaking(self._running[0].language):
                    problem = tr("The computation stopped, perhaps for lack of memory. Try again.")
                self._hear({"state": "failed", "problems": [problem]})

    def _hear(self, news: dict[str, Any]) -> None:
        with self._lock:
            assert self._running
            job, status = self._running
            if status.state == "running":
                vars(status).update(news, sketches=status.sketches + ("sketch" in news))
            if "state" in news:
                if status.state in ("done", "none"):
                    del self._statuses[job.name]
                self._running = None
                self._advance()

    def _kill_if_running(self, status: TaskStatus) -> None:
        with self._lock:
            if self._process and self._running and self._running[1] is status:
                kill_with_children(self._process.pid)
