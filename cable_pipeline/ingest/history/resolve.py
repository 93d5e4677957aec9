"""From `known` to `history`: the rows that stand, with outages and tests under the ids that their cable now has."""

import datetime
from collections.abc import Callable

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.ingest.geometry import WGS84, local_system, reprojected
from cable_pipeline.ingest.history.known import (
    FORMER_ROUTES,
    PASSED_OUTAGES,
    REVISED_LIVES,
    clear_away,
    history_table,
    set_aside,
    statement,
)
from cable_pipeline.ingest.history.spellings import find_spellings
from cable_pipeline.settings import Settings
from cable_pipeline.tables.history import CHANGES, WITHDRAWN_OUTAGES
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS
from cable_pipeline.warehouse.store import Store

_REACH = 10  # times linking.tolerance_m: a point further than that from every successor says nothing of which failed


def resolve(store: Store, settings: Settings, records_end: datetime.date | None) -> None:
    """Make the schema `history`, and the lists of what has changed."""
    find_spellings(store, statement("resolve/followed_ids"))
    set_aside(store, "bequests", statement("resolve/bequests"))
    _pass_on(store, "outages", lambda: _pass_outages(store, settings))
    store.build(PASSED_OUTAGES, "SELECT row_key AS outage_id, segment_id FROM passing")
    _show(store, settings, "outages")
    _show(store, settings, "evidence")
    _pass_on(store, "tests", lambda: _pass_tests(store))
    tests = _if_configured(settings, "diagnostics")
    store.build(history_table("diagnostics"), tests, conditions=list(INSULATION_CONDITIONS))
    store.build(REVISED_LIVES, statement("resolve/revised_lives"), records_end=records_end or datetime.date.max)
    _show(store, settings, "register")
    store.build(FORMER_ROUTES, statement("resolve/former_routes"))
    _show(store, settings, "gis")
    store.build(CHANGES, "FROM known.changes")
    store.build(WITHDRAWN_OUTAGES, statement("resolve/withdrawn_outages"))
    clear_away(store)


def _show(store: Store, settings: Settings, source: str) -> None:
    """An input's history as a view of `known`, which spares a copy of rows that nearly all stand as they are."""
    name = history_table(source).name
    if store.value("SELECT count(*) FROM duckdb_tables() WHERE schema_name || '.' || table_name = $name", name=name):
        store.execute(f"DROP TABLE {name}")  # an earlier release made it
    store.execute(f"CREATE OR REPLACE VIEW {name} AS {_if_configured(settings, source)}")


def _if_configured(settings: Settings, source: str) -> str:
    """The query for an input's history. One that is no longer configured stays in `known`, but out of the results."""
    rows = statement(f"resolve/{source}")
    return rows if source in settings.inputs else f"FROM ({rows}) LIMIT 0"


def _pass_on(store: Store, rows: str, one_step: Callable[[], None]) -> None:
    """Follow the rows of former ids through one succession after another, in the temporary table `passing`."""
    set_aside(store, "passing", statement(f"resolve/former_{rows}"))
    while set_aside(store, "heirs", statement("resolve/next_heirs")):
        one_step()


def _pass_tests(store: Store) -> None:
    set_aside(store, "passing", statement("resolve/pass_tests"))


def _pass_outages(store: Store, settings: Settings) -> None:
    set_aside(
        store,
        "passing",
        statement("resolve/pass_outages"),
        distances=_distances(store.frame(statement("resolve/outage_points"))),
        reach_m=_REACH * settings.linking.tolerance_m,
        tie_m=settings.linking.tie_m,
    )


def _distances(pairs: pd.DataFrame) -> pd.DataFrame:
    """From each outage's point to each successor, in metres."""
    distance_m = np.zeros(0)
    if len(pairs):
        lines, systems = shapely.from_wkb(pairs["geometry"].to_numpy()), pairs["crs"].to_numpy()
        local = local_system(lines, systems)
        in_degrees = pairs["is_assumed"] & (pairs["x"].abs() <= 180) & (pairs["y"].abs() <= 90)
        spots = shapely.points(pairs[["x", "y"]].to_numpy())
        spots = reprojected(spots, pairs["point_crs"].mask(in_degrees, WGS84).to_numpy(), local)
        with np.errstate(invalid="ignore"):  # a point that lies outside its system
            distance_m = shapely.distance(spots, reprojected(lines, systems, local))
    return pairs.assign(distance_m=distance_m).groupby(["row_key", "heir"], as_index=False)["distance_m"].min()
