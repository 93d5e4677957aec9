"""Adding one extract to what the earlier ones have told."""

import contextlib
import datetime
from collections.abc import Callable, Iterator
from dataclasses import asdict, dataclass
from typing import Any

import pyarrow as pa

from cable_pipeline.ingest.extract import rejected_table
from cable_pipeline.ingest.history import known
from cable_pipeline.ingest.history.coverage import OutageDay, covered_days
from cable_pipeline.ingest.history.known import rebuild, rebuilt, set_aside, statement
from cable_pipeline.ingest.history.successions import find_successions
from cable_pipeline.warehouse.manifest import Manifest
from cable_pipeline.warehouse.store import Store

_MADE_ID = r"^\d{8}-([0-9a-f]{8})-\d+$"  # of an outage that came without one: its day, its place and a count
_COVERED = pa.schema([("day", pa.date32()), ("listed_since", pa.int64())])


@dataclass(frozen=True)
class Step:
    """An extract in its place among the others."""

    manifest: Manifest
    earlier: list[Manifest]
    staged: Callable[[str], Store]  # gives a store whose raw tables hold that input of the extract
    second_life_years: float

    def has_news(self, source: str) -> bool:
        """Whether the input may give other rows than in the extract before."""
        if source not in self.manifest.inputs:
            return False
        if not self.earlier or self.earlier[-1].postdated_rows:
            return True
        now, before = self.manifest, self.earlier[-1]
        is_same = (now.files[source], now.options(source)) == (before.files.get(source), before.options(source))
        return not is_same or (source == "register" and self.has_news("gis"))

    def parameters(self, source: str) -> dict[str, Any]:
        return {
            "number": len(self.earlier) + 1,
            "date": self.manifest.day,
            "date_at_most": datetime.date.fromisoformat(self.manifest.date_at_most),
            "second_life_years": self.second_life_years,
            "is_first": not any(source in manifest.inputs for manifest in self.earlier),
        }


def fold_in(store: Store, step: Step) -> None:
    for macro in ("starts_a_life", "shown", "differences"):
        store.execute(statement(f"fold/{macro}"))
    store.write(known.CHANGES, [])
    with _routes(store, step):
        if step.has_news("register"):
            with _incoming(store, step, "register"):
                _fold_register(store, step.parameters("register"))
    if step.has_news("outages"):
        with _incoming(store, step, "outages"):
            _fold_outages(store, step.parameters("outages"))
    for source, table in (("diagnostics", known.DIAGNOSTICS), ("evidence", known.EVIDENCE)):
        if step.has_news(source):
            with _incoming(store, step, source):
                rebuild(store, table, statement(f"fold/{source}"))


@contextlib.contextmanager
def _incoming(store: Store, step: Step, source: str) -> Iterator[None]:
    """Offer an input's loaded rows as `incoming`, and the ids of its rejected rows as `rejected`."""
    staged = step.staged(source)
    rejected = staged.query(statement("rejected_ids"), rejected_table=rejected_table(source).name).to_arrow_table()
    rows = staged.query(f"FROM raw.{source}")
    store.connection.register("incoming", rows if staged is store else rows.to_arrow_table())
    store.connection.register("rejected", rejected)
    yield
    store.connection.unregister("incoming").unregister("rejected")


@contextlib.contextmanager
def _routes(store: Store, step: Step) -> Iterator[None]:
    """Fold the routes in, and keep the old ones at hand as `known.gis_before`."""
    if not step.has_news("gis"):
        store.execute("CREATE VIEW known.gis_before AS FROM known.gis")
        yield
        store.execute("DROP VIEW known.gis_before")
        return
    with contextlib.ExitStack() as old_routes:
        with _incoming(store, step, "gis"):
            old_routes.enter_context(rebuilt(store, known.GIS, statement("fold/gis")))
        yield


def _fold_register(store: Store, parameters: dict[str, Any]) -> None:
    with rebuilt(store, known.REGISTER, statement("fold/register"), **parameters):
        if parameters["is_first"]:
            set_aside(store, "segment_edits", statement("fold/first_segments"))
        else:
            set_aside(store, "segment_edits", statement("fold/segment_edits"))
        rebuild(store, known.RETYPED, statement("fold/retyped"), **parameters)
        find_successions(store, parameters)
        _list_changes(store, "segment", parameters)


def _fold_outages(store: Store, parameters: dict[str, Any]) -> None:
    if set_aside(store, "reused_ids", statement("fold/reused_ids")):
        store.execute(statement("fold/set_reused_ids_aside"))
    with rebuilt(store, known.OUTAGES, statement("fold/outages"), **parameters):
        days = [OutageDay(*row) for row in store.execute(statement("fold/outage_days"))]
        covered = pa.Table.from_pylist([asdict(day) for day in covered_days(days)], _COVERED)
        set_aside(store, "renamed_outages", statement("fold/renamed_outages"), made_id=_MADE_ID)
        store.execute(statement("fold/withdraw_outages"), covered_days=covered, **parameters)
        _list_changes(store, "outage", parameters)


def _list_changes(store: Store, subject: str, parameters: dict[str, Any]) -> None:
    if not parameters["is_first"]:
        store.execute(f"INSERT INTO known.changes {statement(f'fold/{subject}_changes')}", **parameters)
