"""Dagster's own event log, in the same files, with its connections kept open.

Dagster makes a new database engine for every event, which costs a small run a sixth of its time. The class that this
extends is private to Dagster, so a run does without it when it has moved or changed.
"""

import contextlib
import inspect
import threading
from collections.abc import Iterator
from typing import Any

import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

_INDEX = "index"
_BUSY_SECONDS = 60  # the UI's daemon writes to the same files
_RELIED_ON = {
    "__init__": ["self", "base_dir", "inst_data"],
    "from_config_value": ["inst_data", "config_value"],
    "run_connection": ["self", "run_id"],
    "index_connection": ["self"],
    "conn_string_for_shard": ["self", "shard_name"],
    "delete_events": ["self", "run_id"],
    "dispose": ["self"],
}


def fits_this_dagster() -> bool:
    return all(
        hasattr(SqliteEventLogStorage, name)
        and list(inspect.signature(getattr(SqliteEventLogStorage, name)).parameters) == parameters
        for name, parameters in _RELIED_ON.items()
    )


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._engines: dict[str, sqlalchemy.Engine] = {}
        self._turn = threading.RLock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    @contextlib.contextmanager
    def run_connection(self, run_id: str | None = None) -> Iterator[sqlalchemy.Connection]:
        assert run_id
        with self._turn:
            if run_id not in self._engines:
                with super().run_connection(run_id):  # makes the file and its tables
                    pass
                engine = sqlalchemy.create_engine(
                    self.conn_string_for_shard(run_id), connect_args={"timeout": _BUSY_SECONDS}
                )
                # With a write-ahead log, a power cut can then lose the last events, but cannot damage the file.
                sqlalchemy.event.listen(engine, "connect", lambda link, _: link.execute("PRAGMA synchronous = NORMAL"))
                self._engines[run_id] = engine
            with self._engines[run_id].begin() as connection:
                yield connection

    def index_connection(self) -> contextlib.AbstractContextManager[sqlalchemy.Connection]:
        return self.run_connection(_INDEX)

    def delete_events(self, run_id: str) -> None:
        super().delete_events(run_id)
        self._engines.pop(run_id).dispose()  # so that its file can be removed

    def dispose(self) -> None:
        super().dispose()
        while self._engines:
            self._engines.popitem()[1].dispose()
