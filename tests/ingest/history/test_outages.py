"""An outage leaves the history only when an extract that surely covers its day lacks it."""

import datetime

import numpy as np
import pytest

from cable_pipeline.errors import InputError
from cable_pipeline.ingest.history.coverage import OutageDay, covered_days
from tests.nights import Nights, csv, day, laid, tickets

LOG = [(f"T{at}", day("2026-01-01") + datetime.timedelta(days=at), "A") for at in range(60)]


@pytest.fixture
def night(tmp_path):
    return Nights(tmp_path)("2026-03-01", register=laid("A", "B"), outages=tickets(*LOG))


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        ("LLL.LL", "   c  "),
        ("L.L", " c "),
        ("..LLL", "     "),
        ("L...LLLL", "        "),
        ("L.L.....LLLL", "            "),
        ("LLLL..", "    cc"),
        ("LLLL...", "       "),
        ("L" + " " * 50 + ".LLL", " " * 55),
        ("...", "   "),
    ],
    ids=lambda value: value.strip()[:12],
)
def test_the_days_that_an_export_covers(pattern, expected):
    """Day by day: L is listed, a dot is known and lacking, and c is covered."""
    first = day("2026-01-01")
    days = [
        OutageDay(first + datetime.timedelta(days=at), int(mark == "L"), int(mark == "."), 1 if mark == "L" else None)
        for at, mark in enumerate(pattern)
        if mark != " "
    ]
    assert [(covered.day - first).days for covered in covered_days(days)] == [
        at for at, mark in enumerate(expected) if mark == "c"
    ]


def test_a_withdrawn_outage_is_listed_and_comes_back_if_it_reappears(night):
    night(
        "2026-03-02", outages=tickets(*LOG[30:40], *LOG[41:58], ("T58", "2026-02-28", "B"), LOG[59], "N,2026-03-02,B")
    )
    assert night.changes() == [
        ("added", "N", "2026-03-02 on B"),
        ("changed", "T58", "segment_id from A to B"),
        ("withdrawn", "T40", "2026-02-10 on A"),
    ]
    night("2026-03-03", outages=tickets(*LOG[50:], "N,2026-03-02,B"))
    assert night.rows("SELECT outage_id, withdrawn_on FROM quality.withdrawn_outages") == [("T40", day("2026-03-02"))]
    night("2026-03-04", outages=tickets(*LOG[:5], *LOG[6:], "N,2026-03-02,B"))
    assert [row[:2] for row in night.changes()] == [("restored", "T40"), ("withdrawn", "T5")]


def test_an_export_that_is_cut_short_loses_nothing_and_is_a_warning(night):
    assert len(night("2026-03-02", outages=tickets(*LOG[:40])).outages()) == 60
    assert "20 of the earlier outages lie after 2026-02-09" in night.said()


def test_an_export_that_takes_back_many_outages_is_refused_until_confirmed(night):
    thinned = tickets(*(row for at, row in enumerate(LOG) if at < 15 or at % 3 != 1))
    with pytest.raises(InputError, match="lost 15 of the 60 rows"):
        night("2026-03-02", outages=thinned)
    assert len(night("2026-03-02", accept_shrink=True).outages()) == 45


@pytest.mark.thorough
def test_a_window_by_closing_day_has_a_ragged_edge_that_withdraws_nothing(tmp_path):
    draw, night, first = np.random.default_rng(1), Nights(tmp_path), day("2026-01-01")
    occurred = draw.integers(0, 80, 800)
    closed = occurred + draw.geometric(0.3, 800) - 1
    for today in range(30, 80, 7):
        rows = np.flatnonzero((today - 30 < closed) & (closed <= today))
        log = tickets(*((row, first + datetime.timedelta(days=int(occurred[row])), "A") for row in rows))
        night(first + datetime.timedelta(days=today), register=laid("A"), outages=log)
    assert len(night.outages()) == ((closed > 0) & (closed <= today)).sum()


@pytest.mark.thorough
def test_a_new_ticket_system_replaces_the_old_ids_once_confirmed(night):
    renamed = tickets(*((f"new {name}", *rest) for name, *rest in LOG[20:]))
    with pytest.raises(InputError, match="lost 40 of the 60 rows"):
        night("2026-03-02", outages=renamed)
    assert len(night("2026-03-02", accept_shrink=True).outages()) == 60


def test_tickets_that_are_numbered_anew_keep_the_earlier_outages_and_their_evidence(tmp_path):
    night, header = Nights(tmp_path, evidence=""), "outage_id,role,cause"
    night(
        "2025-03-01", register=laid("A", "B"), outages=tickets("1,2025-03-01,A"), evidence=csv(header, ["1,fitter,dig"])
    )
    night("2026-03-01", outages=tickets("1,2026-03-01,B"), evidence=csv(header, []))
    assert night.outages() == {"1@2025-03-01": "A", "1": "B"}
    assert night.rows("SELECT outage_id FROM history.evidence") == [("1@2025-03-01",)]
    assert night("2026-03-02", outages=tickets("1,2025-03-01,A")).outages() == {"1": "A", "1@2026-03-01": "B"}
    assert night.rows("SELECT outage_id FROM history.evidence") == [("1",)]
