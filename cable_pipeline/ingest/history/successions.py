"""Finding the cable that has passed to other ids: first what `former_id` states, then what routes and lengths show."""

from dataclasses import asdict
from typing import Any

import pandas as pd

from cable_pipeline.ingest.history import known
from cable_pipeline.ingest.history.known import rebuild, set_aside, statement
from cable_pipeline.ingest.history.same_cable import Move, match_moves, measured_routes
from cable_pipeline.ingest.history.spellings import find_spellings
from cable_pipeline.warehouse.store import Store


def find_successions(store: Store, parameters: dict[str, Any]) -> None:
    """Add to `known.successions` what follows from the temporary table `segment_edits`."""
    rebuild(store, known.MOVES, statement("successions/moves"), **parameters)
    store.execute(statement("successions/forget_returned"))
    _take_stated(store, parameters)
    if store.value("SELECT min(gained_km) < 0 AND max(gained_km) > 0 FROM known.moves"):
        _infer(store, parameters)


def _take_stated(store: Store, parameters: dict[str, Any]) -> None:
    if set_aside(store, "passages", statement("successions/stated"), **parameters):
        set_aside(store, "new_successions", statement("successions/new_successions"), **parameters)
        for step in ("restate", "keep", "settle_stated"):
            store.execute(statement(f"successions/{step}"))


def _infer(store: Store, parameters: dict[str, Any]) -> None:
    if not set_aside(store, "candidates", statement("successions/candidates")):
        return
    find_spellings(store, "SELECT segment_id FROM candidates")
    routes = measured_routes(store.frame(statement("successions/routes")))
    rows = store.query("FROM candidates ORDER BY vintage, segment_id").to_arrow_table().to_pylist()
    moves = [Move(**row, route=routes.get(row["segment_id"])) for row in rows]
    if passages := match_moves(moves):
        kept = {move.segment_id: move.remainder_km for move in moves}
        found = pd.DataFrame([asdict(passage) | {"kept_km": kept[passage.former_id]} for passage in passages])
        left = pd.DataFrame([{"segment_id": move.segment_id, "gained_km": float(move.gained_km)} for move in moves])
        set_aside(store, "passages", "FROM found_passages", found_passages=found)
        set_aside(store, "new_successions", statement("successions/new_successions"), **parameters)
        store.execute(statement("successions/keep"))
        store.execute(statement("successions/settle_inferred"), unexplained=left)
