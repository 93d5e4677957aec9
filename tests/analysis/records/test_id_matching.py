"""One id as two systems spell it."""

import pandas as pd
import pytest

from cable_pipeline.ingest.ids import differences, other_spellings
from tests.projects import make, run

GUID = "2117FB30-0544-4342-9543-0CBB7B0C3BEF"


def matched(strange, known, **options):
    found = other_spellings(pd.Series(strange, dtype="str"), pd.Series(known, dtype="str"), **options)
    return dict(zip(found["spelling"], found["id"].fillna("?"), strict=True))


@pytest.mark.parametrize(
    ("spelling", "known", "ways"),
    [
        (GUID.lower(), f"{{{GUID}}}", ["braces", "case"]),
        (GUID.replace("-", ""), GUID, ["hyphens"]),
        ("4711", "000000000000004711", ["leading zeros"]),
        ("kb-007", "KB-7", ["case", "leading zeros"]),
        ("\uff33\uff11", "S1", ["the width of their characters"]),
    ],
)
def test_a_spelling_is_matched_and_its_difference_named(spelling, known, ways):
    assert matched([spelling, "other"], [known, "KB-70", "47110"]) == {spelling: known}
    assert differences(spelling, known) == ways


def test_only_an_unambiguous_spelling_is_matched():
    assert matched(["07", "{007}", "100", "A-1"], ["007", "7", "10", "A1"]) == {"07": "?", "{007}": "007"}
    assert matched(["07", "7"], ["007"]) == {"07": "007", "7": "007"}
    assert matched(["07", "7"], ["007"], one_each=True) == {"07": "?", "7": "?"}


def test_every_input_is_joined_under_the_registers_spelling(tmp_path):
    make(
        tmp_path,
        '[inputs.gis]\npath = "gis.csv"\ncrs = "EPSG:32631"',
        register="segment_id,cable_type,installed_on,length,feeder_id\n007,X,1980,1,F01\n7,X,1980,2,F01\n{AB},X,1980,,F01\n",
        gis='segment_id,wkt\nab,"LINESTRING (500000 5000000, 500000 5000300)"\n',
        network="segment_id,from_node,to_node,feeder_id\nAB,1,2,f1\n",
        outages="outage_id,occurred_on,segment_id\nT1,2010-01-01,7\nT2,2011-01-01,07\nT3,2012-01-01,ab\nT4,2013-01-01,007\n",
        diagnostics="segment_id,tested_on,insulation\nAb,2012-05-05,mild\n",
        evidence="outage_id,role,cause\nt003,fitter,water\n",
    )
    store = run(tmp_path, until="failures")
    assert store.rows("SELECT segment_id, linked_by, cause FROM core.failures ORDER BY outage_id") == [
        ("7", "id", None),
        ("07", None, None),
        ("{AB}", "id", "water"),
        ("007", "id", None),
    ]
    assert store.one("SELECT length_km FROM core.segments WHERE segment_id = '{AB}'") == pytest.approx(0.3, rel=1e-3)
    assert store.one("SELECT segment_id FROM core.diagnostics") == "{AB}"
    assert store.one("SELECT count(*) FROM quality.link_gaps WHERE segment_id IN ('{AB}', 'AB', 'ab')") == 0
    assert 'differ in braces, case, as "ab" does from "{AB}"' in store.warnings()
    assert "1 ids stay unmatched" in store.warnings()
