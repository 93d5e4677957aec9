"""When outages cannot be used, the reader is told first, and told why."""

import re

import pytest

from tests.projects import make, published, run

SETTINGS = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n[forecast]\nyears = 2\n"
REGISTER = "segment_id,cable_type,installed_on,length,feeder_id\n" + "".join(
    f"K{number:03},XLPE,{1960 + number % 30}-02-03,0.2,F{number % 4}\n" for number in range(100)
)


def outages(ids, feeder=""):
    return "occurred_on,segment_id,feeder_id,cause\n" + "".join(
        f"{2000 + at % 20}-0{1 + at % 9}-1{at % 7},{name},{feeder},wear\n" for at, name in enumerate(ids)
    )


KNOWN = [f"K{number:03}" for number in range(20)]


@pytest.mark.parametrize(
    ("log", "cause"),
    [
        (
            outages(KNOWN + [f"CAB-{n}" for n in range(30)]),
            r'outages.csv has "CAB-\d+", where register.csv has ids such as "K000"',
        ),
        (outages(KNOWN + [f"K{n}" for n in range(500, 530)]), "survivor bias"),
        (outages(KNOWN + [f"K{n}" for n in range(500, 530)], "North 7"), "export the whole register"),
        (outages(KNOWN + [""] * 30, "North 7"), 'has "North 7", where the register has feeders such as "F0"'),
        (outages(KNOWN + [""] * 30), "name no segment, feeder or type"),
    ],
    ids=["other ids", "forgotten", "another district", "other feeders", "no place"],
)
def test_under_half_usable_gives_the_true_cause_and_survivor_bias_only_where_it_is_one(tmp_path, log, cause):
    store = run(make(tmp_path, SETTINGS, register=REGISTER, outages=log), until="failures")
    message = store.one("SELECT message FROM quality.warnings WHERE check_name = 'most_outages_are_used'")
    assert message.startswith("The results cannot be relied on: only 40% of the outages can be used. 30 of 50")
    assert re.search(cause, message)
    assert ("survivor bias" in store.warnings()) == (cause == "survivor bias")


@pytest.mark.parametrize(("by_feeder", "is_warned"), [(5, False), (20, True)])
def test_many_outages_known_only_by_feeder_put_the_choice_of_segments_in_doubt(tmp_path, by_feeder, is_warned):
    log = outages(KNOWN) + "".join(f"{2000 + at}-11-20,,F1,wear\n" for at in range(by_feeder))
    store = run(make(tmp_path, SETTINGS, register=REGISTER, outages=log), until="failures")
    assert ("of the counted outages name a feeder but no segment" in store.warnings()) == is_warned


def test_with_no_usable_outage_there_is_no_advice_and_the_first_line_says_why(tmp_path):
    run(make(tmp_path, SETTINGS, register=REGISTER, outages=outages([f"K{n}" for n in range(500, 530)])))
    lead = "The results cannot be relied on: none of the outages can be used."
    summary, report = (
        (tmp_path / ".state" / "summary.txt").read_text(),
        (tmp_path / "output" / "report.html").read_text(),
    )
    assert summary.startswith(f"Warning: {lead}")
    assert report.index(lead) < report.index("<h2>")
    assert "survivor bias" not in summary
    assert "never replace" not in summary + report
    for table in ("policy", "segment_advice", "work_plan", "segment_risk", "forecast"):
        assert published(tmp_path).one(f"SELECT count(*) FROM results.{table}") == 0


def test_a_list_of_causes_that_leaves_no_outage_is_named(tmp_path):
    make(tmp_path, SETTINGS + '[failures]\ncauses = ["insulation"]', register=REGISTER, outages=outages(KNOWN))
    assert re.search("cannot be relied on.*failures.causes does not list", run(tmp_path, until="failures").warnings())


def test_a_hazard_that_is_only_partly_stated_gives_no_advice_without_outages(tmp_path):
    shape = '[hazard]\nmodel = "weibull"\nfixed = { shape = 3 }'
    make(tmp_path, SETTINGS + shape, register=REGISTER, outages=outages([f"CAB-{number}" for number in range(30)]))
    assert run(tmp_path, until="segment_risk").one("SELECT count(*) FROM results.segment_risk") == 0
    stated = run(tmp_path, "hazard.fixed.scale=50", until="segment_risk")
    assert stated.one("SELECT count(*) FROM results.segment_risk") == 100
