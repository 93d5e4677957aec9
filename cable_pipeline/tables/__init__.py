"""Every table, described once. The description gives its DDL, comments, pandera schema, Dagster metadata and docs."""

from cable_pipeline.tables import diagnostics, fits, history, network, plan, policies, records, sensitivity, thin_data
from cable_pipeline.tables.description import Table

PUBLISHED: tuple[Table, ...] = tuple(
    value
    for module in (records, history, fits, diagnostics, network, policies, plan, sensitivity, thin_data)
    for value in vars(module).values()
    if isinstance(value, Table)
)
