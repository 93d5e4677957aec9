"""What several stages derive from the same tables, kept in memory so that only the first of them pays for it."""

import threading
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, TypeVar

from cable_pipeline.settings.watching import Reading, Watch

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class _Entry:
    version: Hashable
    value: Any
    readings: set[Reading]  # of the settings, while it was made


class Memo:
    """Stages that run side by side share it, so none may change a value in place."""

    def __init__(self, watch: Watch | None = None) -> None:
        self._watch = watch
        self._entries: dict[Hashable, _Entry] = {}
        self._locks: dict[Hashable, threading.Lock] = {}

    def get(self, key: Hashable, make: Callable[[], _Value], version: Hashable = None) -> _Value:
        """Made once, or again when its version changes. Whoever gets it has read the settings that its maker read."""
        with self._locks.setdefault(key, threading.Lock()):
            entry = self._entries.get(key)
            if entry is None or entry.version != version:
                entry = None  # so that the old value's memory is free for the new one
                self._entries.pop(key, None)
                with self._noting() as readings:
                    entry = self._entries[key] = _Entry(version, make(), readings)
        if self._watch:
            self._watch.note(*entry.readings)
        return entry.value

    def _noting(self) -> AbstractContextManager[set[Reading]]:
        return self._watch.noting() if self._watch else nullcontext(set())

    def leave(self, key: Hashable, value: Any) -> None:
        """For one later stage to take."""
        self._entries[key] = _Entry(None, value, set())

    def take(self, key: Hashable) -> Any:
        """What was left under this key, or None."""
        entry = self._entries.pop(key, None)
        return entry.value if entry else None

    def clear(self) -> None:
        self._entries.clear()
