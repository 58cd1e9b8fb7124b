"""Ending a worker at once, with the processes that it has started."""

import os
import signal
import subprocess
import sys
from contextlib import suppress


def kill_with_children(worker: int) -> None:
    if sys.platform == "win32":
        command = ["taskkill", "/F", "/T", "/PID", str(worker)]
        subprocess.run(command, capture_output=True, check=False)
    else:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, signal.SIGKILL)
