"""The other inputs' spellings of the few segment ids that history has to follow into them."""

import pyarrow as pa

from cable_pipeline.ingest.history.known import set_aside, statement
from cable_pipeline.ingest.ids import other_spellings
from cable_pipeline.warehouse.store import Store

_PAIRS = pa.schema([("spelling", pa.string()), ("id", pa.string())])


def find_spellings(store: Store, ids_sql: str) -> None:
    """Leave the temporary table `spellings`, with each `id` of this query under its own and every other `spelling`."""
    others = _PAIRS.empty_table()
    if set_aside(store, "followed", f"SELECT DISTINCT id FROM ({ids_sql}) AS ids(id)"):
        strange = store.frame(statement("strange_ids"))["segment_id"]
        if len(strange):
            found = other_spellings(strange, store.frame("FROM followed")["id"]).dropna()
            others = pa.Table.from_pandas(found, _PAIRS, preserve_index=False)
    set_aside(store, "spellings", "SELECT id AS spelling, id FROM followed UNION ALL FROM others", others=others)
