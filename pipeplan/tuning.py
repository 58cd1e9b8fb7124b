"""Settings of a whole process, for those that are pipeplan's own. They change no result."""

import ctypes
import gc
import sys
from contextlib import suppress

_YOUNG_OBJECTS = 100_000
_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for its options


def tune_process() -> None:
    """Python looks for circular garbage every 700 new objects, and a run makes millions that are
    none. glibc hands each large array back to the system, which must then clear it for the next.
    """
    gc.set_threshold(_YOUNG_OBJECTS)
    if sys.platform == "linux":
        with suppress(OSError, AttributeError):
            set_option = ctypes.CDLL(None).mallopt
            set_option(_MMAP_THRESHOLD, 32 << 20)
            set_option(_TRIM_THRESHOLD, 128 << 20)
