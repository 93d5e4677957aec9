"""What the Dagster UI shows of a stage. Users' text goes into tables and plain text, never into Markdown."""

import datetime
from collections.abc import Sequence
from typing import Any

import dagster as dg
import pandas as pd

from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.stage import Stage
from cable_pipeline.reporting.charts.frame import Chart, draw
from cable_pipeline.reporting.results import Results
from cable_pipeline.settings import Settings
from cable_pipeline.tables.description import Table
from cable_pipeline.warehouse.store import Store

_PREVIEW_ROWS, EXAMPLE_ROWS = 5, 50


def table_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name, column.sql_type, column.meaning, dg.TableColumnConstraints(nullable=column.nullable)
            )
            for column in table.columns
        ]
    )


def definition_metadata(stage: Stage) -> dict[str, Any]:
    """The first table's name and schema, and where the stage is declared."""
    return {
        "dagster/column_schema": table_schema(stage.tables[0]),
        "dagster/table_name": stage.tables[0].name,
        "code": dg.MetadataValue.text(stage.function.__module__.replace(".", "/") + ".py"),
    }


def stage_metadata(store: Store, settings: Settings, tables: Sequence[Table], chart: Chart | None) -> dict[str, Any]:
    """The first table's schema, row count and preview, the other tables' row counts, and the chart."""
    main = tables[0]
    shown = ", ".join(f'"{column.name}"' for column in main.columns if column.kind != "geometry")
    metadata = {
        "dagster/row_count": store.count(main),
        "dagster/column_schema": table_schema(main),
        "preview": _as_table(store.frame(f"SELECT {shown} FROM {main.name} LIMIT {_PREVIEW_ROWS}")),
        **{f"rows in {table.name}": store.count(table) for table in tables[1:]},
    }
    if chart and (source := draw(chart, Results(store, settings))):
        metadata["chart"] = dg.MetadataValue.md(f"![chart]({source})")
    return metadata


def check_metadata(findings: list[Finding]) -> dict[str, Any]:
    metadata: dict[str, Any] = {}
    for number, finding in enumerate(findings, 1):
        metadata[f"{finding.severity} {number}"] = dg.MetadataValue.text(finding.message)
        if finding.rows is not None:
            metadata[f"rows of {finding.severity} {number}"] = _as_table(finding.rows.head(EXAMPLE_ROWS))
    return metadata


def shown_rows(rows: pd.DataFrame) -> list[dict[str, Any]]:
    """With the plain values that both Dagster and JSON take."""

    def cell(value: Any) -> Any:
        if isinstance(value, datetime.date):
            return f"{value:%Y-%m-%d}"
        return float(f"{value:.6g}") if isinstance(value, float) and not value.is_integer() else value

    return [
        {name: None if pd.isna(value) else cell(value) for name, value in row.items()}
        for row in rows.to_dict("records")
    ]


def _as_table(rows: pd.DataFrame) -> dg.MetadataValue:
    records = [dg.TableRecord(row) for row in shown_rows(rows)]
    return dg.MetadataValue.table(records, schema=dg.TableSchema([dg.TableColumn(name) for name in rows.columns]))
