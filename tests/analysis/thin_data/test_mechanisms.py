import pytest

from tests.projects import make, published, run

WINDOW = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n"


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


def test_a_critical_segment_gets_its_dates_though_its_type_names_no_design(tmp_path):
    register = "segment_id,cable_type,installed_on,length,critical\nA,X,2012-07-01,1,yes\nB,X,2012-07-01,1,no\n"
    store = run(make(tmp_path, WINDOW, register=register), until="mechanisms")
    assert store.rows(
        "SELECT segment_id, next_thermography::VARCHAR, next_diagnostic_test::VARCHAR FROM results.maintenance"
    ) == [("A", "2021-07-01", "2020-01-01")]


def test_every_critical_segment_of_the_demo_has_an_inspection_date(demo):
    critical, dated = published(demo).one(
        "SELECT count(*), count(next_thermography) FROM life.stock LEFT JOIN results.maintenance USING (segment_key) "
        "WHERE critical"
    )
    assert dated == critical > 300
