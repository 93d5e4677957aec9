"""No published estimate lies outside its own bounds."""

import re

import duckdb
import pytest

from cable_pipeline import bundled
from cable_pipeline.tables import PUBLISHED
from tests.projects import published

# A bound belongs to the column before it, except in these tables.
ESTIMATES = {"results.totals_forecast": ["expected_failures", "level_50"], "results.uncertainty": ["base", "p50"]}
UPPER_OF = {"lower": "upper", "p05": "p95"}


def bounded():
    """Each table with bounds, with the names of an estimate and of its two bounds."""
    for table in PUBLISHED:
        names = [column.name for column in table.columns]
        for place, lower in enumerate(names):
            upper = "_".join(UPPER_OF.get(word, word) for word in lower.split("_"))
            if upper != lower and upper in names:
                for estimate in ESTIMATES.get(table.name, [names[place - 1]]):
                    yield table.name, estimate, lower, upper


def outside(database):
    found = {}
    for table, estimate, lower, upper in bounded():
        slack = f"1e-9 * abs({estimate})"
        if rows := database.rows(
            f"FROM {table} WHERE {estimate} + {slack} < {lower} OR {estimate} - {slack} > {upper}"
        ):
            found[f"{table}.{estimate}"] = (len(rows), rows[0])
    return found


def test_every_table_that_has_a_bound_is_checked():
    with_bounds = {
        table.name
        for table in PUBLISHED
        if any(re.search(r"(^|_)(lower|p05)(_|$)", column.name) for column in table.columns)
    }
    assert {table for table, *_ in bounded()} == with_bounds >= {"results.forecast", "results.totals_backtest"}


@pytest.mark.parametrize(
    "name",
    [
        *sorted({path.name for path in bundled.EXAMPLES.iterdir()} - {"demo", "rings"}),
        pytest.param("rings", marks=pytest.mark.thorough),
    ],
)
def test_in_the_examples(name, example):
    assert outside(published(example(name))) == {}


@pytest.mark.parametrize("project", ["demo", pytest.param("calgary", marks=pytest.mark.thorough), "kitchener"])
def test_in_the_demo_and_on_real_records(project, request):
    assert outside(published(request.getfixturevalue(project))) == {}


def test_an_estimate_above_its_bound_is_found(small):
    with duckdb.connect(published(small).path) as connection:
        connection.execute("UPDATE results.forecast SET expected_failures = upper + 1")
    assert "results.forecast.expected_failures" in outside(published(small))
