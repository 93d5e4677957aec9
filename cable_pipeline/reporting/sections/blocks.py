"""The tables, pictures and stock phrases that sections are made of."""

from typing import Any

from cable_pipeline.reporting.charts.frame import Chart, draw
from cable_pipeline.reporting.page import Grid, Picture, grid
from cable_pipeline.reporting.results import CHARTED_TYPES, Results


def table(
    results: Results, caption: str, name: str, source: str = "", most: int = 40, **parameters: Any
) -> Grid | None:
    """A query of sql/reporting/tables. `source` says where the rows beyond `most` are."""
    return grid(caption, results.stored(f"tables/{name}", **parameters), most, source)


def picture(results: Results, chart: Chart, description: str) -> Picture | None:
    return Picture(source, description) if (source := draw(chart, results)) else None


def paragraph(*sentences: str) -> str:
    return " ".join(sentence.strip() for sentence in sentences if sentence)


def currency(results: Results) -> str:
    name = results.settings.study.currency
    return f" Amounts are in {name}." if name else ""


def charted_types(results: Results) -> str:
    is_cut = len(results.types) > CHARTED_TYPES
    return f" The charts show the {CHARTED_TYPES} types with most failures." if is_cut else ""
