"""From `known` to `history`: the rows that stand, with outages and tests under the ids that their cable now has."""

import datetime
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
import shapely

from cable_pipeline.ingest.geometry import WGS84, local_system, reprojected
from cable_pipeline.ingest.history.known import clear_away, history_table, set_aside, statement
from cable_pipeline.ingest.history.spellings import find_spellings
from cable_pipeline.settings import Settings
from cable_pipeline.tables.history import CHANGES, WITHDRAWN_OUTAGES
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS
from cable_pipeline.warehouse.store import Store

_REACH = 10  # times linking.tolerance_m: a point further than that from every successor says nothing of which failed


def resolve(store: Store, settings: Settings, records_end: datetime.date | None) -> None:
    """Write the schema `history`, and the lists of what has changed."""
    find_spellings(store, statement("resolve/followed_ids"))
    set_aside(store, "bequests", statement("resolve/bequests"))
    _pass_on(store, "outages", lambda: _pass_outages(store, settings))
    _write(store, settings, "outages")
    _pass_on(store, "tests", lambda: _pass_tests(store))
    _write(store, settings, "diagnostics", conditions=list(INSULATION_CONDITIONS))
    _write(store, settings, "evidence")
    _write(store, settings, "register", records_end=records_end or datetime.date.max)
    _write(store, settings, "gis")
    store.build(CHANGES, "FROM known.changes")
    store.build(WITHDRAWN_OUTAGES, statement("resolve/withdrawn_outages"))
    clear_away(store)


def _write(store: Store, settings: Settings, source: str, **parameters: Any) -> None:
    """An input that is no longer configured stays in the archive's history, but out of the results."""
    if source in settings.inputs:
        store.build(history_table(source), statement(f"resolve/{source}"), **parameters)
    else:
        store.write(history_table(source), [])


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
