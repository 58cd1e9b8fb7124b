"""Settings of a whole process, for those that are pipeplan's own. They change no result."""

import atexit
import ctypes
import gc
import sys
from contextlib import suppress

_YOUNG_OBJECTS = 100_000
_WORTH_RETURNING = 200_000_000  # bytes
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # glibc's names for its options


def tune_process() -> None:
    """Python looks for circular garbage every 700 new objects and again on leaving, and a run makes
    millions that are none. glibc hands each large array back to the system, which must then clear
    it for the next, and keeps what one thread has freed from the others.
    """
    gc.set_threshold(_YOUNG_OBJECTS)
    atexit.register(gc.freeze)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            set_option = ctypes.CDLL(None).mallopt
            set_option(_MMAP_THRESHOLD, 32 << 20)
            set_option(_TRIM_THRESHOLD, 128 << 20)
            set_option(_ARENA_MAX, 1)


class _Heap(ctypes.Structure):
    """glibc's `mallinfo2`."""

    _fields_ = (
        ("before", ctypes.c_size_t * 8),
        ("free", ctypes.c_size_t),
        ("top", ctypes.c_size_t),
    )


def return_memory() -> None:
    """Between the steps of a large run: the holes that one leaves are too small for the next."""
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            library = ctypes.CDLL(None)
            library.mallinfo2.restype = _Heap
            if library.mallinfo2().free > _WORTH_RETURNING:
                library.malloc_trim(0)
