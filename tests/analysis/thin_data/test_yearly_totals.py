import pytest

from tests.projects import published


def test_yearly_totals_alone_run_to_a_forecast_and_a_schedule(example):
    database = published(example("yearly-totals"))
    assert database.one(
        "SELECT count(*), bool_and(level_50 <= level_75 AND level_75 <= level_95) FROM results.totals_forecast "
        "WHERE year > 2025"
    ) == (10, True)
    assert database.one("SELECT min(replace_km) > 0, min(chance), max(chance) FROM results.totals_schedule") == (
        True,
        pytest.approx(0.95, abs=1e-3),
        pytest.approx(0.95, abs=1e-3),
    )
    assert database.rows("SELECT DISTINCT years_ahead FROM results.totals_backtest ORDER BY 1") == [(1,), (3,)]
    assert "cannot tell" in database.warnings()
