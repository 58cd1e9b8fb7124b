"""Ending a worker at once, with the processes that it has started."""

import ctypes
import os
import signal
import sys
from contextlib import suppress

_EXTENDED_LIMITS, _KILL_ON_CLOSE = 9, 0x2000  # Windows' numbers for a job object's settings


class _JobLimits(ctypes.Structure):
    """Windows' `JOBOBJECT_EXTENDED_LIMIT_INFORMATION`, on 64 bits. Only its flags are set."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("other_limits", ctypes.c_uint64 * 15),
    )


def tie_children_to_this_process() -> None:
    """On Windows, which ends all the processes of a job object when its last holder dies.

    Elsewhere a worker leads a process group, and the whole group is killed.
    """
    if sys.platform == "win32":
        kernel, limits = ctypes.WinDLL("kernel32"), _JobLimits(flags=_KILL_ON_CLOSE)
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        size = ctypes.sizeof(limits)
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size)
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(kernel.GetCurrentProcess()))


def kill_with_children(worker: int) -> None:
    """The worker may be this process, or may be dead already."""
    with suppress(OSError):
        if sys.platform == "win32":
            os.kill(worker, signal.SIGTERM)
        else:
            os.killpg(worker, signal.SIGKILL)
