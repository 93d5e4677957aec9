"""The segments in service, with their risk and planned work, as a layer for a GIS."""

from pathlib import Path

import numpy as np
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
    odd = store.frame(sql_file("reporting/odd_routes"), crs=crs)
    lines, row = shapely.get_parts(
        reprojected(shapely.from_wkb(odd["geometry"].to_numpy()), odd["crs"].to_numpy(), crs), return_index=True
    )
    ids, owner = np.unique(odd["segment_id"].to_numpy()[row], return_inverse=True)
    shapes = shapely.to_wkb(shapely.multilinestrings(lines, indices=owner)) if len(ids) else []
    merged = pa.table({"segment_id": pa.array(ids, pa.string()), "geometry": pa.array(shapes, pa.binary())})
    rows = store.query(sql_file("reporting/geopackage"), merged_routes=merged).to_arrow_reader(100_000)
    try:
        pyogrio.write_arrow(
            rows,
            path,
            layer="segments",
            driver="GPKG",
            geometry_name="geometry",
            geometry_type="MultiLineString",
            crs=crs,
            dataset_options={"VERSION": "1.2"},
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(f"{path.name}: {error}") from None
