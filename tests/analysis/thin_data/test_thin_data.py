import pandas as pd
import pytest

from tests.projects import make, published, run

WINDOW = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n"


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


def test_life_tests_reach_service_stress_and_rank_their_conditions(example):
    database = published(example("life-tests"))
    assert database.one(
        "SELECT lower < 0.9 AND 0.9 < upper FROM results.life_test_parameters WHERE parameter = 'activation_energy_ev'"
    )
    assert database.one(
        "SELECT lower < life_years AND life_years < upper, times_longest_test > 10 FROM results.service_life "
        "WHERE failed_share = 0.5"
    ) == (True, True)
    assert database.one("SELECT count(*), min(widening) > 0.85 FROM results.life_test_conditions") == (9, True)


def test_life_tests_at_one_temperature_say_what_cannot_be_estimated(example, tmp_path):
    rows = pd.read_csv(example("life-tests") / "life_tests.csv").query("temperature == 90")
    store = run(
        make(tmp_path, "[life_tests]\nservice_temperature = 60\nresamples = 20", life_tests=rows), until="service_life"
    )
    assert "the activation energy and the prefactor cannot be estimated" in store.warnings()
    assert store.rows("SELECT parameter FROM results.life_test_parameters ORDER BY 1") == [
        ("activation_volume_nm3",),
        ("spread",),
    ]
    assert store.one("SELECT count(*) FROM results.service_life") == 0


def test_a_users_catalog_extends_ours_and_the_template_dates_maintenance(tmp_path):
    register = "segment_id,cable_type,installed_on,length,critical\nA,X,2012-07-01,1,yes\nB,X,2012-07-01,1,no\n"
    make(
        tmp_path,
        WINDOW + '[engineering]\ninsulation = "xlpe"\ncatalog = "mine.csv"\nstressors = ["termites"]',
        register=register,
        diagnostics="segment_id,tested_on,insulation\nA,2018-03-01,mild\n",
    )
    (tmp_path / "mine.csv").write_text(
        "insulation,construction,part,mechanism,timing,stressors,thermography\nxlpe,shielded_duct_dry_ends,jacket,eaten,random,termites,high\n"
    )
    store = run(tmp_path, until="mechanisms")
    rate, share = store.one(
        "SELECT catalog_rate * 0.1524, thermography_share FROM results.mechanism_rates WHERE age_years = 1"
    )
    assert (rate, share) == (pytest.approx(0.04 + 14 * 0.000375), pytest.approx(0.97 * 0.04 / rate))
    assert store.rows(
        "SELECT maintenance_class, next_thermography::VARCHAR, year(next_diagnostic_test) FROM "
        "results.maintenance ORDER BY segment_id"
    ) == [
        ("critical/low/mild", "2021-07-01", 2024),
        ("minor/low/mild", None, None),
    ]
