"""Sharing work among the cores."""

import contextvars
import os
import sys
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING, Any, TypeVar

_Task = TypeVar("_Task")
_Result = TypeVar("_Result")

if TYPE_CHECKING or sys.version_info >= (3, 12):
    from functools import cached_property as cached_property
else:

    class cached_property:
        """As in Python 3.12. That of 3.11 has one lock for all instances, so that threads would take turns."""

        def __init__(self, function: Callable[[Any], Any]) -> None:
            self.function, self.__doc__ = function, function.__doc__

        def __get__(self, instance: Any, owner: type | None = None) -> Any:
            if instance is None:
                return self
            return vars(instance).setdefault(self.function.__name__, self.function(instance))


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def on_all_cores(function: Callable[[_Task], _Result], tasks: Iterable[_Task], workers: int = 0) -> list[_Result]:
    """Threads do, since the time goes into compiled code; and unlike processes, they cannot outlive a killed run."""
    context = contextvars.copy_context()  # says which stage is reading the settings
    with ThreadPoolExecutor(workers or cores()) as pool:
        return list(pool.map(lambda task: context.copy().run(function, task), tasks))


def side_by_side(*tasks: Callable[[], Any], workers: int = 0) -> list[Any]:
    return on_all_cores(lambda task: task(), tasks, workers)
