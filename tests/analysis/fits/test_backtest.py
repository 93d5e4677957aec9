import numpy as np
import pandas as pd
import pytest

from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import world_with
from tests.measures.water_mains import DATA61
from tests.projects import make, public_data, run

WINDOW = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n[forecast]\nyears = 2\n"


def at_random(folder, failures, first_day=0):
    draw = np.random.default_rng(1)
    register = pd.DataFrame(
        {"segment_id": range(1000), "cable_type": "X", "installed_on": draw.integers(1960, 1995, 1000), "length": 0.2}
    )
    days = np.datetime64("2000-01-01") + draw.integers(first_day, 7305, failures)
    return make(
        folder,
        WINDOW,
        register=register,
        outages=pd.DataFrame({"segment_id": draw.integers(0, 1000, failures), "occurred_on": days}),
    )


def test_a_ranking_that_is_no_better_than_chance_is_a_warning(tmp_path):
    store = run(at_random(tmp_path, 600), until="backtest")
    assert store.rows("SELECT year(fitted_until), year(judged_until) FROM results.backtest_cut_offs ORDER BY 1") == [
        (2004, 2009),
        (2009, 2014),
        (2014, 2019),
    ]
    assert "no better than chance" in store.warnings()


def test_a_backtest_that_is_skipped_has_a_line_in_the_summary(tmp_path):
    run(at_random(tmp_path, 40, first_day=6000))
    assert "The forecast is unchecked" in (tmp_path / ".state" / "summary.txt").read_text()


@pytest.mark.thorough
def test_under_forgetting_the_backtest_compares_kept_cable_with_kept_cable(tmp_path):
    write_project(tmp_path, simulate_network(24_000, 1, world_with(["forgetting"])), 1)
    store = run(tmp_path, until="backtest")
    observed, expected = store.one(
        "SELECT sum(observed_failures), sum(expected_failures) FROM results.backtest_cut_offs"
    )
    assert expected == pytest.approx(observed, rel=0.08)
    assert "ranked worst" not in store.warnings()


@pytest.mark.thorough
def test_data61_has_the_reference_exponent_and_its_tenth_holds_35_percent(tmp_path):
    store = run(make(tmp_path, DATA61.format(folder=public_data("data61"))), until="backtest", quick=False)
    assert store.one("SELECT applied FROM results.model_terms WHERE term = 'length_exponent'") == pytest.approx(
        0.46, abs=0.03
    )
    assert store.one(
        "SELECT count(*), bool_and(is_within_band), arg_max(tenth_by_model, fitted_until) >= 0.35 "
        "FROM results.backtest_cut_offs"
    ) == (3, True, True)
