"""Every table, described once. The description gives its DDL, comments, pandera schema, Dagster metadata and docs."""

from cable_pipeline.tables import decisions, fits, records, thin_data
from cable_pipeline.tables.description import Table

PUBLISHED: tuple[Table, ...] = tuple(
    value
    for module in (records, fits, decisions, thin_data)
    for value in vars(module).values()
    if isinstance(value, Table)
)
