"""Writing so that a kill or a power cut leaves the old content or the new, and one run at a time."""

import logging
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import filelock

from cable_pipeline.errors import InputError, PipelineError

_WRITING = threading.Lock()


def write_whole(path: Path, content: bytes | memoryview) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.parent / ".partial"  # runs and threads take turns, and the next write reuses what a kill left
    with _WRITING:
        partial.write_bytes(content)
        flush(partial)
        partial.replace(path)


def flush(path: Path) -> None:
    with path.open("r+b") as file:
        os.fsync(file.fileno())


@contextmanager
def project_lock(state: Path, wait_seconds: float, name: str = "run.lock", *, quiet: bool = False) -> Iterator[None]:
    """Hold the project's lock. The operating system frees it when its holder dies."""
    try:
        state.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"{state} cannot be made: {error.strerror}. Move the project to a writable folder.") from None
    lock = filelock.FileLock(state / name, thread_local=False)
    try:
        try:
            lock.acquire(timeout=0)
        except filelock.Timeout:
            if not quiet:
                logging.getLogger("cable_pipeline").warning("Waiting for another run of this project to finish.")
            lock.acquire(timeout=wait_seconds)
    except filelock.Timeout:
        raise PipelineError(
            f"Another run of {state.parent} was still going after {wait_seconds:g} s. "
            "Let it finish, or raise operations.lock_wait_seconds."
        ) from None
    try:
        yield
    finally:
        lock.release()
