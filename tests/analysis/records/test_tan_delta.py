import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.analysis.records.tan_delta import grades
from cable_pipeline.errors import InputError
from tests.projects import make, run

TYPES = {"x": "XLPE/PVC", "h": "HMWPE", "e": "EPR/PE", "p": "PILC"}
REGISTER = "segment_id,cable_type,installed_on,length\n" + "".join(
    f"{letter}{n},{name},1980-05-0{n},0.1\n" for letter, name in TYPES.items() for n in range(1, 9)
)
READINGS = "segment_id,tested_on,Tan Delta,Tan Delta Tip-Up,Tan Delta Deviation\n"


def graded(folder, results, settings="", *overrides):
    store = run(make(folder, settings, register=REGISTER, diagnostics=results), *overrides, until="segments")
    return store, dict(store.rows("SELECT segment_id, insulation FROM core.diagnostics"))


def test_the_worst_of_the_three_readings_decides_and_only_polyethylene_has_default_thresholds(tmp_path):
    rows = {
        "x1": ("3.9,4.9,0.09", "none"),
        "x2": ("4,1,0.01", "moderate"),
        "x3": ("50,80,0.5", "moderate"),
        "x4": ("50.1,1,0.01", "severe"),
        "x5": ("2,81,0.01", "severe"),
        "x6": ("2,1,0.51", "severe"),
        "x7": ("2,-90,", "severe"),
        "h1": ("1,,", "none"),
        "e1": ("60,1,0.01", None),
        "p1": ("60,1,0.01", None),
    }
    store, found = graded(tmp_path, READINGS + "".join(f"{n},2020-01-02,{own}\n" for n, (own, _) in rows.items()))
    assert found == {name: outcome for name, (_, outcome) in rows.items()}
    assert "at second hand" in store.warnings()
    assert 'State `mean`, `tip_up`, `deviation` under [types."EPR/PE".tan_delta]' in store.warnings()


def test_thresholds_and_the_unit_are_settings_and_a_testers_own_outcome_stands(tmp_path):
    results = "segment_id,tested_on,tan_delta,insulation\np1,2020-01-02,5,\np2,2020-01-02,9,\nx1,2020-01-02,9,none\n"
    store, found = graded(
        tmp_path, results, '[tan_delta]\nunit = "percent"\n[types.PILC.tan_delta]\nmean = [40, 85, 200]'
    )
    assert found == {"p1": "mild", "p2": "moderate", "x1": "none"}
    assert store.rows("SELECT segment_id FROM core.diagnostics WHERE NOT is_graded") == [("x1",)]


def test_readings_that_are_plain_fractions_are_not_taken_for_sound_cable(tmp_path):
    results = READINGS + "x1,2020-01-02,0.002,0.001,0.00001\nx2,2020-01-02,0.06,0.01,0.0001\n"
    store, found = graded(tmp_path, results)
    assert found == {"x1": None, "x2": None}
    assert "Set `unit` under [tan_delta]" in store.warnings()
    assert graded(tmp_path, results, "", 'tan_delta.unit="fraction"')[1] == {"x1": "none", "x2": "severe"}


def test_phases_and_kinds_of_one_day_are_one_test_with_the_worst_of_each_finding(tmp_path):
    results = (
        "segment_id,tested_on,Phase,test_kind,tan_delta,neutral\n"
        "x1,2020-01-02,A,vlf,1,\nx1,2020-01-02,B,vlf,70,\nx1,2020-01-02,C,vlf,2,\nx1,2020-01-02,,tdr,,severe\n"
        "x2,2020-01-02,A,vlf,1,\nx2,2020-01-02,A,vlf,9,\nx3,2020-01-02,A,vlf,,\n"
    )
    store, _ = graded(tmp_path, results, "", "quality.max_rejected_share=1")
    assert store.rows("SELECT segment_id, insulation, neutral, test_kind, tan_delta FROM core.diagnostics") == [
        ("x1", "severe", "severe", "vlf", 70),
        ("x2", "none", None, "vlf", 1),
    ]
    assert store.rows("SELECT line FROM quality.filtered_rows ORDER BY 1") == [(2,), (4,), (5,)]
    assert store.rows("SELECT line FROM quality.rejected_rows ORDER BY 1") == [(7,), (8,)]
    assert "such as that of x2, are graded by their other rows" in store.warnings()


def test_no_row_of_a_test_hides_a_worse_one(tmp_path):
    results = (
        "segment_id,tested_on,test_kind,insulation,TD (%)\n"
        "x1,2020-01-02,pd,none,\nx1,2020-01-02,td,,12\nx2,2020-01-02,pd,severe,\nx2,2020-01-02,td,,0.1\n"
        "x3,2020-01-02,td,,0.1\nx3,2020-01-02,td,,12\nx3,2020-01-02,td,,0.2\nx4,2020-01-02,td,,>5\n"
        "x5,2020-01-02,td,,< 0.4\nx6,2020-01-02,pd,mild,12\nx6,2020-01-02,td,,0.1\n"
    )
    _, found = graded(tmp_path, results, "", 'inputs.diagnostics.columns.tan_delta="TD (%)"')
    assert found == {"x1": "severe", "x2": "severe", "x3": "severe", "x4": "severe", "x5": "none", "x6": "mild"}


@pytest.mark.parametrize("nights", [["ab"], ["a", "b"], ["b", "a"], ["a", "ab"]])
def test_a_neutral_and_a_reading_of_one_day_add_up_across_files_and_nights(tmp_path, nights):
    files = {
        "a": "segment_id,tested_on,insulation,neutral,test_kind\nx1,2020-01-02,,severe,tdr\n",
        "b": "segment_id,tested_on,tan_delta,test_kind\nx1,2020-01-02,60,vlf\n",
    }
    make(tmp_path, '[inputs.diagnostics]\npath = "tests_*.csv"\n', register=REGISTER)
    for names in nights:
        for old in tmp_path.glob("tests_*.csv"):
            old.unlink()
        for name in names:
            (tmp_path / f"tests_{name}.csv").write_text(files[name])
        store = run(tmp_path, until="segments")
    assert store.rows("SELECT insulation, neutral, test_kind FROM core.diagnostics") == [("severe", "severe", "vlf")]


def test_a_file_with_neither_outcomes_nor_readings_is_refused(tmp_path):
    with pytest.raises(InputError, match='has no column "insulation"'):
        graded(tmp_path, "segment_id,tested_on,Result,neutral\nx1,2020-01-02,severe,good\n")


@given(st.lists(st.floats(0, 1e4), min_size=1), st.sets(st.floats(0.01, 1e3), min_size=2, max_size=3))
def test_a_higher_reading_never_has_a_better_grade(readings, thresholds):
    found = grades(np.sort(readings), sorted(thresholds))
    assert found.min() >= 0
    assert np.all(np.diff(found) >= 0)
