"""A segment that is split, merged or renumbered is the same cable."""

import collections
import datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.ingest.history.same_cable import Move, match_moves
from tests.nights import REGISTER, Nights, csv, day, laid, tickets

HEADER = REGISTER + ",feeder_id,former_id"
FAILURES = [(f"T{at}", day("2026-03-01") - datetime.timedelta(days=100 * at), "A") for at in range(20)]


def register(*segments):
    """Each is `id km`, with a feeder and a former id if wanted."""
    rows = ((*segment.split(), None, None)[:4] for segment in segments)
    return csv(HEADER, [(name, "XLPE", "1980-01-01", km, feeder or "F", former) for name, km, feeder, former in rows])


def routes(**spans):
    """Lines that run east between these metres, this far north of the first."""
    lines = {name: (*span, 0)[:3] for name, span in spans.items()}
    return csv(
        "segment_id,wkt",
        [
            f'{name},"LINESTRING ({500000 + a} {5200000 + y}, {500000 + b} {5200000 + y})"'
            for name, (a, b, y) in lines.items()
        ],
    )


def lengths(night):
    return {row[0]: row[3] for row in night.segments()}


def failures(night):
    return dict(collections.Counter(night.outages().values()))


@pytest.fixture
def night(tmp_path):
    return Nights(tmp_path, diagnostics="")(
        "2026-03-01",
        register=register("A 1", "B 0.55"),
        outages=tickets(*FAILURES),
        diagnostics="segment_id,tested_on,insulation\nA,2025-01-01,severe\n",
    )


@pytest.fixture
def mapped(tmp_path):
    night = Nights(tmp_path, gis='crs = "EPSG:32626"', outages='crs = "EPSG:32626"')
    points = [f"{at},2020-01-0{at + 1},A,{500000 + east},5200004" for at, east in enumerate([100, 150, 900])]
    return night(
        "2026-03-01",
        register=register("A 1", "B 1 G"),
        gis=routes(A=(0, 1000), B=(0, 1000, 1)),
        outages=csv("outage_id,occurred_on,segment_id,x,y", [*points, "last,2026-03-01,B,,"]),
    )


def test_a_split_counts_its_years_once_and_shares_its_failures_by_length(night):
    exposure = "SELECT round(sum(km_years), 6), sum(failures) FROM life.exposure"
    before = night("2026-03-01", until="life_data").rows(exposure)
    night("2026-03-02", register=register("A1 0.7", "A2 0.3", "B 0.55"), until="life_data")
    assert night.rows(exposure) == before
    assert failures(night) == pytest.approx({"A1": 14, "A2": 6}, abs=1)
    assert night.rows("SELECT segment_id FROM life.stock WHERE insulation = 'severe' ORDER BY 1") == [("A1",), ("A2",)]
    assert night.rows("SELECT DISTINCT first_seen_on FROM history.register") == [(day("2026-03-01"),)]
    assert night.changes() == [("split", "A", "now A1, A2")]
    shared = night.outages()
    night("2026-03-03", outages=tickets(*FAILURES, "late,2026-03-02,A"))
    assert night.outages() in ({**shared, "late": "A1"}, {**shared, "late": "A2"})
    night.assert_rebuilds()


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("after", "change", "failing"),
    [
        (["N 1", "B 0.55"], "renumbered", {"N"}),
        (["A 0.6", "A2 0.4", "B 0.55"], "split", {"A", "A2"}),
        (["M 1.55"], "merged", {"M"}),
        (["B 1.55"], "merged", {"B"}),
        (["X 0.5", "Y 0.3", "Z 0.75"], "split", {"X", "Y", "Z"}),
        (["N 0.8 G A", "B 0.55"], "renumbered", {"N"}),
        (["A 0.5", "N 0.4 G A", "B 0.55"], "split", {"A", "N"}),
        (["M 1.55 F A"], "merged", {"M"}),
    ],
)
def test_new_ids_take_the_place_of_old_ones(night, after, change, failing):
    night("2026-03-02", register=register(*after))
    assert lengths(night) == {segment.split()[0]: float(segment.split()[1]) for segment in after}
    assert change in [row[0] for row in night.changes()]
    assert set(failures(night)) == failing


@pytest.mark.thorough
@pytest.mark.parametrize("after", [["N 1 G", "B 0.55"], ["N 0.8", "B 0.55"], ["B 0.55"]])
def test_cable_on_another_feeder_or_of_another_length_is_not_the_same(night, after):
    night("2026-03-02", register=register(*after))
    assert (set(night.retired()), failures(night)) == ({"A"}, {"A": 20})


def test_a_retirement_beside_a_split_is_still_a_retirement(night):
    night("2026-03-02", register=register("A1 0.7", "A2 0.3"))
    assert night.changes() == [("retired", "B", "no longer listed"), ("split", "A", "now A1, A2")]


@pytest.mark.thorough
@pytest.mark.parametrize("between", [["B 0.55"], ["A 1", "A1 0.7", "A2 0.3", "B 0.55"], ["A1 0.7", "B 0.55"]])
@pytest.mark.parametrize("stated", [False, True])
def test_the_halves_of_a_split_may_come_on_different_nights(night, between, stated):
    def marked(segments):
        return register(*(segment + " F A" * (stated and segment[1].isdigit()) for segment in segments))

    night("2026-03-02", register=marked(between))
    night("2026-03-05", register=marked(["A1 0.7", "A2 0.3", "B 0.55"]))
    assert lengths(night) == {"A1": 0.7, "A2": 0.3, "B": 0.55}
    assert failures(night) == pytest.approx({"A1": 14, "A2": 6}, abs=1)


@pytest.mark.thorough
def test_failures_follow_a_chain_of_ids_and_a_split_that_is_undone(night):
    night("2026-03-02", register=register("N 1", "B 0.55"))
    night("2026-03-03", register=register("N1 0.7", "N2 0.3", "B 0.55"))
    assert set(failures(night)) == {"N1", "N2"}
    night("2026-03-04", register=register("A 1", "B 0.55"))
    assert (lengths(night), failures(night)) == ({"A": 1, "B": 0.55}, {"A": 20})
    assert set(night("2026-03-05", register=register("B 0.55")).retired()) == {"A"}


@pytest.mark.thorough
def test_only_the_failures_before_a_split_leave_an_id_that_stays_in_service(night):
    night("2026-03-02", register=register("A 0.1", "A2 0.9", "B 0.55"))
    later = [f"L{at},2026-03-0{at},A" for at in range(3, 9)]
    night("2026-03-09", outages=tickets(*FAILURES, *later), register=register("A2 0.9", "B 0.55"))
    assert failures(night) == pytest.approx({"A": 8, "A2": 18}, abs=1)
    assert lengths(night) == {"A": 0.1, "A2": 0.9, "B": 0.55}


@pytest.mark.thorough
def test_a_former_id_that_is_given_to_new_cable_keeps_that_cables_failures(night):
    night("2026-03-02", register=register("N 1", "B 0.55"))
    reused = register("N 1", "B 0.55") + "A,EPR,2026-03-04,2,F,\n"
    night("2026-03-09", register=reused, outages=tickets("new,2026-03-08,A"))
    assert (lengths(night), failures(night)) == ({"A": 2, "B": 0.55, "N": 1}, {"N": 20, "A": 1})


@pytest.mark.thorough
def test_an_earlier_life_stays_retired_with_its_failures_when_the_next_is_renumbered(night):
    for on, name in (("2026-03-03", "A"), ("2026-03-09", "N")):
        renewed = register("B 0.55") + f"{name},EPR,2026-03-02,1,F,\n"
        night(on, register=renewed, outages=tickets("new,2026-03-03,A"), until="life_data")
    assert night.rows("SELECT segment_id FROM life.stock ORDER BY 1") == [("B",), ("N",)]
    assert failures(night) == {"A": 20, "N": 1}


@pytest.mark.thorough
def test_an_outage_without_an_id_that_is_given_the_successors_id_counts_once(tmp_path):
    night = Nights(tmp_path)("2026-03-01", register=register("A 1"), outages=tickets(",2026-03-01,A"))
    night("2026-03-02", register=register("A1 0.7", "A2 0.3"), outages=tickets(",2026-03-01,A2"))
    assert failures(night) == {"A2": 1}


def test_former_ids_link_the_outages_of_a_first_extract_but_new_cable_inherits_nothing(tmp_path):
    rows = ["N,XLPE,1980-01-01,1,,A", "B,PILC,1950-01-01,1,2025-01-01,", "C,EPR,2025-01-01,1,,B"]
    night = Nights(tmp_path)(
        "2026-03-01",
        register=csv(REGISTER + ",retired_on,former_id", rows),
        outages=tickets("1,2020-01-01,A", "2,2020-01-01,B"),
    )
    assert (night.outages(), set(lengths(night))) == ({"1": "N", "2": "B"}, {"N", "B", "C"})


@pytest.mark.thorough
def test_renumbering_the_whole_register_is_no_loss(tmp_path):
    night = Nights(tmp_path)("2026-03-01", register=laid(*range(100, 160)), outages=tickets("1,2026-03-01,107"))
    night("2026-03-02", register=laid(*range(500, 560)))
    assert (len(night.segments()), night.outages(), night.said()) == (60, {"1": "507"}, "")


def test_without_feeders_a_length_that_other_cable_has_too_is_only_a_warning(tmp_path):
    night = Nights(tmp_path)("2026-03-01", register=laid("A", "B"), outages=tickets("1,2026-03-01,B"))
    assert set(night("2026-03-02", register=laid("A", "N")).retired()) == {"B"}
    assert "1 segments (1.0 km) seem to be old ones under new ids" in night.said()


def test_on_the_same_route_failures_pass_by_location_and_not_to_cable_in_the_same_trench(mapped):
    mapped(
        "2026-03-02",
        register=register("A1 0.25 H", "A2 0.85 H", "N 1 G"),
        gis=routes(A1=(0, 200), A2=(200, 1000), N=(0, 1000, 1)),
    )
    assert mapped.outages() == {"0": "A1", "1": "A1", "2": "A2", "last": "N"}
    assert mapped.rows("SELECT segment_id FROM history.gis ORDER BY 1") == [("A1",), ("A2",), ("N",)]


@pytest.mark.thorough
def test_routes_and_outages_are_followed_under_another_spelling_of_the_ids(tmp_path):
    night = Nights(tmp_path, gis='crs = "EPSG:32626"')
    night("2026-03-01", register=register("A 1"), gis=routes(a=(0, 1000)), outages=tickets("1,2026-03-01,{A}"))
    night("2026-03-02", register=register("N 1.3 G"), gis=routes(n=(0, 1000)))
    assert (night.outages(), night.rows("SELECT segment_id FROM history.gis")) == ({"1": "N"}, [("n",)])


@pytest.mark.thorough
def test_a_successor_has_the_old_route_until_the_gis_catches_up(mapped):
    mapped("2026-03-02", register=register("N 1", "B 0.9 G"))
    assert mapped.rows("SELECT segment_id FROM history.gis ORDER BY 1") == [("B",), ("N",)]
    assert mapped.changes() == [("corrected", "B", "length_km from 1.0 to 0.9"), ("renumbered", "A", "now N")]


def test_a_part_that_is_replaced_stays_as_retired_cable_with_its_own_failures(mapped):
    after = register("A1 0.6", "B 1 G") + "NEW,EPR,2026-03-02,0.4,F,\n"
    mapped("2026-03-02", register=after, gis=routes(A1=(0, 600), NEW=(600, 1000), B=(0, 1000, 1)))
    assert lengths(mapped) == pytest.approx({"A": 0.4, "A1": 0.6, "B": 1, "NEW": 0.4}, abs=0.001)
    assert (set(mapped.retired()), mapped.outages()) == ({"A"}, {"0": "A1", "1": "A1", "2": "A", "last": "B"})


@given(st.lists(st.lists(st.integers(20, 900), min_size=1, max_size=3), min_size=1, max_size=6))
def test_any_splits_on_one_feeder_pass_on_all_their_length(splits):
    moves = [Move(f"old{at}", 1, "F", -sum(parts) / 1000, sum(parts) / 1000, True) for at, parts in enumerate(splits)]
    pieces = [metres / 1000 for parts in splits for metres in parts]
    moves += [Move(f"new{at}", 1, "F", km, km, True) for at, km in enumerate(pieces)]
    assert sum(passage.km for passage in match_moves(moves)) == pytest.approx(sum(pieces))
    assert not any(move.gained_km for move in moves)
