"""How much cable there is and where on earth it lies, so that a wrong unit or coordinate system shows at a glance."""

import re
from importlib import resources

import numpy as np
import pandas as pd

from cable_pipeline.analysis.records.plausibility import plain_km
from cable_pipeline.ingest.geometry import ELLIPSOID, degrees_text, starting_points
from cable_pipeline.warehouse.store import Store, sql_file


def stock_sentence(store: Store) -> str | None:
    [(segments, km)] = store.execute(sql_file("records/plausibility/stock"))
    if not km:
        return None
    stock = f"In service: {plain_km(km)} km" + f" in {segments:,} segments" * bool(segments)
    routes = store.frame("SELECT geometry, crs FROM core.routes ORDER BY hash(segment_id), length_km LIMIT 500")
    if routes.empty:
        return f"{stock}."
    points = starting_points(routes["geometry"].to_numpy(), routes["crs"].to_numpy())
    longitude, latitude = np.nanquantile(points, 0.5, axis=1, method="lower")
    return f"{stock}, around {degrees_text(longitude, latitude)}, {_from_nearest_city(longitude, latitude)}."


def _from_nearest_city(longitude: float, latitude: float) -> str:
    cities = _cities()
    _, _, metres = ELLIPSOID.inv(
        cities["longitude"], cities["latitude"], np.full(len(cities), longitude), np.full(len(cities), latitude)
    )
    km = np.min(metres) / 1000
    name = cities["name"][np.argmin(metres)]
    return f"near {name}" if km < 25 else f"{round(km, -1):,.0f} km from {name}"


def _cities() -> pd.DataFrame:
    """The few hundred cities that time zones are named for, whose positions come with the time zones."""

    def rows(name: str) -> list[list[str]]:
        lines = resources.files("tzdata").joinpath("zoneinfo", name).read_text(encoding="utf-8").splitlines()
        return [line.split("\t") for line in lines if not line.startswith("#")]

    def degrees(written: str, digits: int) -> float:
        return int(f"{written[0]}1") * (int(written[1 : digits + 1]) + int(written[digits + 1 : digits + 3]) / 60)

    countries = {row[0]: row[1] for row in rows("iso3166.tab")}
    return pd.DataFrame(
        {
            "name": f"{zone.rpartition('/')[2].replace('_', ' ')}, {countries[country]}",
            "latitude": degrees(north, 2),
            "longitude": degrees(east, 3),
        }
        for country, position, zone, *_ in rows("zone.tab")
        if not re.search("Indiana|Kentucky|Dakota", zone)  # villages
        for north, east in [re.findall(r"[+-]\d+", position)]
    )
