"""Sharing work among the cores."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")


def on_all_cores(function: Callable[[_Task], _Result], tasks: Iterable[_Task], workers: int = 0) -> list[_Result]:
    """Threads do, since the time goes into compiled code; and unlike processes, they cannot outlive a killed run."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with ThreadPoolExecutor(workers or cores) as pool:
        return list(pool.map(function, tasks))


def side_by_side(*tasks: Callable[[], Any], workers: int = 0) -> list[Any]:
    return on_all_cores(lambda task: task(), tasks, workers)
