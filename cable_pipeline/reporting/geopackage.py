"""Two layers for a GIS: the segments in service, with their risk and planned work, and the projects."""

from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyogrio
import pyogrio.errors
import shapely

from cable_pipeline.ingest.geometry import reprojected
from cable_pipeline.warehouse.store import Store, sql_file


def main_system(store: Store) -> str | None:
    """The coordinate system of tonight's GIS extract."""
    return store.value("SELECT crs FROM raw.gis GROUP BY crs ORDER BY count(*) DESC, crs LIMIT 1")


def write_geopackage(store: Store, path: Path) -> None:
    """Nothing is written for a project without routes."""
    if (crs := main_system(store)) is None:
        return
    for layer, query, routes, key in (
        ("segments", "geopackage", "odd_routes", "segment_id"),
        ("projects", "project_layer", "project_routes", "project_id"),
    ):
        merged = _merged(store.frame(sql_file(f"reporting/{routes}"), crs=crs), key, crs)
        rows = store.query(sql_file(f"reporting/{query}"), merged_routes=merged).to_arrow_reader(100_000)
        _write_layer(rows, path, layer, crs)


def _merged(routes: pd.DataFrame, key: str, crs: str) -> pa.Table:
    """One multi-line for each value of the key."""
    lines, row = shapely.get_parts(
        reprojected(shapely.from_wkb(routes["geometry"].to_numpy()), routes["crs"].to_numpy(), crs), return_index=True
    )
    owner, ids = pd.factorize(routes[key].to_numpy()[row])
    shapes = shapely.to_wkb(shapely.multilinestrings(lines, indices=owner)) if len(ids) else []
    return pa.table({key: pa.array(ids, pa.string()), "geometry": pa.array(shapes, pa.binary())})


def _write_layer(rows: pa.RecordBatchReader, path: Path, layer: str, crs: str) -> None:
    try:
        pyogrio.write_arrow(
            rows,
            path,
            layer=layer,
            driver="GPKG",
            geometry_name="geometry",
            geometry_type="MultiLineString",
            crs=crs,
            dataset_options={"VERSION": "1.2"},
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"{path.name}: {error}") from None
