import pytest

from tests.projects import make, run

SETTINGS = """
[study]
records_start = 2015-01-01
records_end = 2019-12-31
[hazard]
model = "weibull"
fixed = { shape = 4, scale = 35 }
history = "none"
[costs]
failure = 1000
failure_per_customer = 100
[policy]
actions = ["replace"]
"""


def test_only_a_date_that_could_change_the_advice_is_worth_looking_up(tmp_path):
    """Of three undated segments, one never pays to replace, one always does, and for one it depends on its age."""
    dated = "".join(f"D{year},X,{year}-05-05,0.2,100\n" for year in range(1970, 1990))
    undated = "never,X,,0.2,0\ndepends,X,,0.2,430\nalways,X,,0.2,100000\n"
    make(
        tmp_path,
        SETTINGS,
        register="segment_id,cable_type,installed_on,length,customers\n" + dated + undated,
        outages="occurred_on,segment_id\n2016-01-05,D1970\n",
    )
    first, *others = run(tmp_path, until="dates_to_verify").rows(
        "SELECT segment_id, advice_if_younger, advice_if_older, value_of_knowing, chance_of_change FROM "
        "results.dates_to_verify ORDER BY rank"
    )
    assert first[:3] == ("depends", "none", "replace")
    assert first[3] > 10
    assert 0.2 < first[4] <= 0.5
    assert others == [
        ("always", "replace", "replace", pytest.approx(0), 0),
        ("never", "none", "none", pytest.approx(0), 0),
    ]
