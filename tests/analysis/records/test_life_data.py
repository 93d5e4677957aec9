import numpy as np
import pytest

from cable_pipeline.errors import InputError
from tests.measures.records import located
from tests.projects import make, public_data, published, run

WINDOW = "[study]\nrecords_start = 2005-01-01\nrecords_end = 2014-12-31\n"
HEADER = "segment_id,cable_type,installed_on,length,retired_on,rejuvenated_on\n"


def years(start, end):
    return (np.datetime64(end) - np.datetime64(start)).astype(float) / 365.25


def test_spells_are_left_truncated_go_on_after_a_failure_and_restart_younger_after_injection(tmp_path):
    register = (
        HEADER
        + "A,X,1975-01-01,2,,\nB,X,2010-01-01,1,2012-01-01,\nC,X,1980-01-01,1,,2010-01-01\n"
        + "D,X,1960-01-01,1,1999-01-01,\n"
    )
    store = run(
        make(
            tmp_path,
            WINDOW,
            register=register,
            outages="occurred_on,segment_id\n2008-01-01,A\n2010-01-01,C\n2012-01-01,C\n",
        ),
        until="life_data",
    )
    spells = store.rows(
        "SELECT segment_id, entry_age_years, exit_age_years, failures FROM life.spells ORDER BY segment_id, entry_on"
    )
    assert [(row[0], row[3]) for row in spells] == [("A", 1), ("B", 0), ("C", 1), ("C", 1)]
    assert np.array([row[1:3] for row in spells]) == pytest.approx(
        np.array([[30, 40], [0, 2], [25, 30], [20, 25]]), abs=0.005
    )
    assert spells[0][1] == years("1975-01-01", "2005-01-01")
    assert store.one("SELECT sum(km_years), sum(failures) FROM life.exposure") == (pytest.approx(32, abs=0.01), 3)
    assert store.one("SELECT km_years, failures FROM life.exposure WHERE age_years = 35") == (2, 0)
    assert store.rows("SELECT segment_id, round(age_years), past_failures FROM life.stock ORDER BY 1") == [
        ("A", 40, 1),
        ("C", 25, 1),
    ]


def test_every_outage_that_does_not_count_has_its_one_reason(tmp_path):
    cases = {
        "2008-01-01,A,Insulation,cable,": None,
        "2008-01-01,A,insulation,Cable,": "repeat on the same day",
        "2008-02-01,A,dig-in,cable,": "cause",
        "2008-03-01,A,insulation,joint,": "component",
        "2004-12-31,A,insulation,cable,": "outside the window",
        "2015-01-01,A,insulation,cable,": "outside the window",
        "2014-12-31,A,insulation,cable,": None,
        "2008-01-01,Z,insulation,cable,X": "unknown segment",
        "2009-01-01,B,insulation,cable,": "before the install date",
        "2010-02-01,B,insulation,cable,": "infant failure",
        "2013-01-01,B,insulation,cable,": "after retirement",
        "2009-01-01,,insulation,cable,x": None,
        "2009-01-01,,insulation,cable,": "unknown segment",
    }
    outages = "occurred_on,segment_id,cause,component,cable_type,outage_id\n" + "".join(
        f"{row},{at:02}\n" for at, row in enumerate(cases)
    )
    counting = '[failures]\ncauses = ["INSULATION"]\ncomponents = ["cable"]\ninfant_years = 0.5\n'
    store = run(
        make(
            tmp_path,
            WINDOW + counting,
            register=HEADER + "A,X,1975-01-01,2,,\nB,X,2010-01-01,1,2012-01-01,\n",
            outages=outages,
        ),
        until="life_data",
    )
    assert store.rows("SELECT excluded_because, is_counted FROM core.failures ORDER BY outage_id") == [
        (why, why is None) for why in cases.values()
    ]
    assert store.one("SELECT entry_age_years FROM life.spells WHERE segment_id = 'B'") == pytest.approx(0.5, abs=0.002)
    assert "survivor bias" in store.warnings()


def test_records_end_at_the_latest_outage_not_today(tmp_path):
    store = run(
        make(
            tmp_path,
            register=HEADER + "A,X,1975-01-01,2,,\n",
            outages="occurred_on,segment_id\n2001-05-06,A\n2008-01-31,A\n",
        ),
        until="life_data",
    )
    assert store.one("SELECT records_start::VARCHAR, records_end::VARCHAR FROM core.study") == (
        "2001-05-06",
        "2008-01-31",
    )
    assert "records_start is not set" in store.warnings()


def test_aliases_merge_and_a_split_divides_a_type(tmp_path):
    types = '[types.XLPE]\naliases = ["X.L.P.E.", "poly"]\nsplit_at = [1984]\n[types.XLEP.costs]\nfailure = 1\n'
    store = run(
        make(
            tmp_path,
            WINDOW + types,
            register=HEADER + "A,x.l.p.e.,1983-12-31,1,,\nB,Poly,1984-01-01,1,,\nC,xlpe,1990-01-01,1,,\n",
        ),
        until="segments",
    )
    assert store.rows("SELECT cable_type FROM core.segments ORDER BY segment_id") == [
        ("XLPE before 1984",),
        ("XLPE from 1984",),
        ("XLPE from 1984",),
    ]
    assert "[types.XLEP] matches no cable" in store.warnings()


def test_an_unknown_replacement_type_is_an_error(tmp_path):
    with pytest.raises(InputError, match='no input has the cable type "XLPF". Did you mean "XLPE"'):
        run(
            make(tmp_path, '[policy]\nreplace_with = "XLPF"', register=HEADER + "A,XLPE,1980-01-01,1,,\n"),
            until="segments",
        )


def test_the_most_trusted_witness_settles_the_cause(tmp_path):
    evidence = "outage_id,role,cause\n1,Fitter,dig-in\n1,Laboratory,insulation\n1,passer-by,lightning\n"
    outages = "outage_id,occurred_on,segment_id,cause\n1,2008-01-01,A,dig-in\n"
    make(
        tmp_path,
        WINDOW + '[failures]\ncauses = ["insulation"]',
        register=HEADER + "A,X,1975-01-01,2,,\n",
        outages=outages,
        evidence=evidence,
    )
    store = run(tmp_path, until="failures")
    assert store.one("SELECT cause, is_counted FROM core.failures") == ("insulation", True)
    assert store.rows("SELECT role FROM quality.cause_disagreements ORDER BY 1") == [
        ("Fitter",),
        ("outage report",),
        ("passer-by",),
    ]
    assert (
        run(tmp_path, 'failures.evidence_roles=["fitter"]', until="failures").one(
            "SELECT excluded_because FROM core.failures"
        )
        == "cause"
    )


def test_vintages_lose_their_oldest_cable_and_only_listed_years_are_exposure(tmp_path):
    vintages = "cable_type,year,length,removed_length\nX,1980,10,\nX,1990,20,\nX,2010,0,15\n"
    store = run(
        make(tmp_path, vintages=vintages, yearly_failures="cable_type,year,failures\nX,2005,3\nX,2012,0\n"),
        until="life_data",
    )
    assert store.rows(
        "SELECT year(entry_on), sum(length_km), max(exit_on - entry_on) FROM life.spells GROUP BY 1 ORDER BY 1"
    ) == [(2005, 30, 365), (2012, 15, 366)]
    assert store.one("SELECT length_km, floor(age_years) FROM life.stock") == (15, 22)


def line(north, east=500_000):
    return f'"LINESTRING ({east} {5_000_000 + north}, {east + 1000} {5_000_000 + north})"'


def test_a_point_goes_to_the_nearest_segment_then_in_service_or_stays_unlinked(tmp_path):
    register = (
        HEADER
        + "A,X,1975-01-01,1,,\nB,Y,1975-01-01,1,,\nNEW,X,2012-01-01,1,,\nOLD,X,1975-01-01,3,,\n"
        + "UNDRAWN,X,1975-01-01,1,,\n"
    )
    gis = "segment_id,wkt\n" + "".join(
        f"{name},{line(north)}\n" for name, north in (("A", 0), ("B", 1), ("NEW", 100), ("OLD", 108), ("GHOST", 900))
    )
    points = {"tie": (0.4, ""), "tie settled by type": (0.4, "Y"), "not laid yet": (100, ""), "too far": (50, "")}
    outages = "outage_id,occurred_on,x,y,cable_type\n" + "".join(
        f"{name},2008-01-01,500500,{5_000_000 + north},{kind}\n" for name, (north, kind) in points.items()
    )
    store = run(
        make(
            tmp_path,
            WINDOW + '[inputs.gis]\npath = "gis.csv"\ncrs = 32631',
            register=register,
            gis=gis,
            outages=outages,
        ),
        until="failures",
    )
    assert store.rows(
        "SELECT outage_id, segment_id, linked_by, round(link_distance_m, 1) FROM core.failures WHERE linked_by "
        "IS NOT NULL ORDER BY 1"
    ) == [
        ("not laid yet", "OLD", "location", 8),
        ("tie settled by type", "B", "location", 0.6),
    ]
    assert store.rows("SELECT segment_id, problem FROM quality.link_gaps ORDER BY 1") == [
        ("GHOST", "not in the register"),
        ("OLD", "lengths differ"),
        ("UNDRAWN", "not in the GIS"),
    ]


def test_noisy_points_are_mostly_linked_and_seldom_wrongly(tmp_path):
    linked, wrong = located(tmp_path, 20_000)
    assert linked >= 0.9
    assert wrong < 0.01


def test_toronto_loads_as_it_is_and_links_with_restraint(tmp_path):
    mains = f'path = "{public_data("toronto/mains.geojson")}"\n'
    identity = 'segment_id = "Watermain Asset Identification"'
    make(
        tmp_path,
        (
            f"[inputs.gis]\n{mains}columns = {{ {identity} }}\n[linking]\ntolerance_m = 5\n"
            f"[inputs.register]\n{mains}columns = "
            f'{{ {identity}, cable_type = "Watermain Material", installed_on = "Watermain Install Date" }}\n'
            f'[inputs.outages]\npath = "{public_data("toronto/breaks.zip")}"\ncolumns = '
            f'{{ occurred_on = "BREAK_DATE" }}\n'
        ),
    )
    store = run(tmp_path, until="failures row_counts")
    assert store.rows("SELECT source, rows_read FROM quality.row_counts ORDER BY 1") == [
        ("gis", 2492),
        ("outages", 35465),
        ("register", 2492),
    ]
    linked, too_early = store.one(
        "SELECT count(*), count(*) FILTER (installed_on > occurred_on) FROM core.failures JOIN core.segments "
        "USING (segment_key)"
    )
    assert 400 < linked <= 762
    assert too_early == 0
    assert store.one("SELECT severity FROM quality.warnings WHERE message LIKE 'Only %'") == "warning"


def test_kitchener_matches_the_reference_counts_and_fits(kitchener):
    database = published(kitchener)
    assert database.rows("FROM quality.row_counts") == [
        ("outages", 2809, 61, 0, 2748),
        ("register", 15931, 0, 0, 15931),
    ]
    assert dict(database.rows("SELECT excluded_because, count(*) FROM core.failures GROUP BY 1")) == {
        None: 1990,
        "outside the window": 10,
        "unknown segment": 417,
        "before the install date": 322,
        "repeat on the same day": 9,
    }
    ours = database.rows(
        "SELECT failures, exposure_years, estimate, failures_per_km_year FROM results.hazard_fits JOIN "
        "results.hazard_parameters USING (cable_type, model, method) "
        "JOIN results.hazard_curves USING (cable_type, model, method) WHERE model = 'weibull' AND method = "
        "'likelihood' AND parameter = 'shape' AND age_years = 40 ORDER BY cable_type"
    )
    assert np.array(ours) == pytest.approx(
        np.array([[1365, 4392.9, 0.399, 0.3599], [539, 8607.8, 2.814, 0.0842], [58, 5661.6, 1.058, 0.0113]]), rel=0.005
    )


@pytest.mark.parametrize(
    ("years_with_outages", "silence"),
    [
        (range(2010, 2015), "2005-01-01 to 2010-01-01"),
        ((2005, 2006, 2012, 2013, 2014), "2006-12-01 to 2012-01-01"),
        (range(2005, 2010), "2009-12-01 to 2014-12-31"),
    ],
)
def test_years_without_any_outage_are_a_warning(tmp_path, years_with_outages, silence):
    outages = "occurred_on\n" + "".join(
        f"{year}-{month:02}-01\n" for year in years_with_outages for month in range(1, 13)
    )
    assert (
        f"no outage from {silence}" in run(make(tmp_path, WINDOW, outages=outages), until="extract_history").warnings()
    )


def test_yearly_counts_that_outages_displace_are_a_warning(tmp_path):
    make(
        tmp_path,
        WINDOW,
        register=HEADER + "A,X,1975-01-01,2,,\n",
        outages="occurred_on,segment_id\n2014-01-01,A\n",
        yearly_failures="cable_type,year,failures\nX,2005,9\n",
    )
    assert "outage reports are used in place of the counts" in run(tmp_path, until="life_data").warnings()
