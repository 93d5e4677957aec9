"""The run's use of memory, against `operations.memory_limit_gb`."""

import ctypes
import re
import sys
from pathlib import Path

import pyarrow as pa

_TRIM_THRESHOLD, _MMAP_THRESHOLD, _ARENA_MAX = -1, -3, -8  # the options of mallopt
_STATUS = Path("/proc/self/status")


def reuse_freed() -> None:
    """Left to itself, glibc returns each large temporary array to the system, and pays to fault the next one in.

    This holds for the whole process, so it is not for one that a team's own Dagster shares.
    """
    if library := _glibc():
        library.mallopt(_MMAP_THRESHOLD, 32 << 20)
        library.mallopt(_TRIM_THRESHOLD, 256 << 20)
        library.mallopt(_ARENA_MAX, 1)  # a thread's own arena can hardly be shrunk


def give_back() -> None:
    """Return to the system what the allocators hold unused, so that one stage's peak is not the next one's floor."""
    pa.default_memory_pool().release_unused()
    if library := _glibc():
        library.malloc_trim(0)


def _glibc() -> ctypes.CDLL | None:
    library = ctypes.CDLL(None) if sys.platform == "linux" else None
    return library if hasattr(library, "malloc_trim") else None


def excess(stage: str, limit_gb: float | None) -> str | None:
    """What to tell the user if the process has by now held more than the limit. Only Linux says how much it has."""
    if not (limit_gb and _STATUS.exists() and (found := re.search(r"VmHWM:\s*(\d+) kB", _STATUS.read_text()))):
        return None
    if (peak_gb := int(found[1]) * 1024 / 1e9) <= limit_gb:
        return None
    return (
        f"By the end of {stage} the run had held {peak_gb:.1f} GB, above operations.memory_limit_gb = {limit_gb:g}. "
        "Only the store can spill to disk. Set operations.workers = 1, or allow more."
    )
