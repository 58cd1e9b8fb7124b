"""Timing the command line: today's, and that of an earlier release."""

import io
import json
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import psutil

RELEASE = "f9c2a7a"
_ROOT = Path(__file__).parents[1]


class Finished(NamedTuple):
    """`gigabytes` is the most that the command and its workers held at once, if weighed."""

    seconds: float
    gigabytes: float
    out: Path

    @property
    def summary(self) -> dict[str, Any]:
        return dict(json.loads((self.out / "summary.json").read_text(encoding="utf-8")))


@dataclass(frozen=True)
class Version:
    """The source in `code`, with its own cache and results in `folder`.

    Weighing the memory of several processes slows them.
    """

    code: Path
    folder: Path
    weighed: bool = False

    def call(self, *words: object) -> tuple[float, float]:
        """Seconds and gigabytes."""
        command = [sys.executable, "-m", "pipeplan", *map(str, words)]
        own = {"PIPEPLAN_CACHE": str(self.folder / "cache"), "PYTHONPATH": str(self.code)}
        start, quiet, most = time.perf_counter(), subprocess.DEVNULL, 0
        process = subprocess.Popen(
            command, cwd=self.code, env=os.environ | own, stdout=quiet, stderr=quiet
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                most = max(most, _held(psutil.Process(process.pid)) if self.weighed else 0)
            with suppress(subprocess.TimeoutExpired):
                process.wait(0.25)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return time.perf_counter() - start, most / 1e9

    def run(self, *words: object) -> Finished:
        out = Path(tempfile.mkdtemp(dir=self.folder))
        return Finished(*self.call(*words, "--out", out), out)


def _held(process: psutil.Process) -> int:
    """In bytes. On Linux, what a process shares with its copies counts once."""
    family = [process, *process.children()]
    if sys.platform == "linux" and len(family) > 1:
        return sum(one.memory_full_info().pss for one in family)
    return sum(one.memory_info().rss for one in family)


@contextmanager
def today(*, weighed: bool = False) -> Iterator[Version]:
    with tempfile.TemporaryDirectory() as folder:
        yield Version(_ROOT, Path(folder), weighed)


@contextmanager
def release() -> Iterator[Version | None]:
    """None where this is no git checkout that holds it."""
    try:
        command = ["git", "archive", "--format=zip", RELEASE]
        archive = subprocess.run(command, cwd=_ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        yield None
        return
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(code := Path(folder, "code"))
        yield Version(code, Path(folder))
