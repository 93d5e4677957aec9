"""A project that was set up by trial and error equals one that was set up right the first time."""

import pytest

from cable_pipeline.ingest.history import replay
from cable_pipeline.tables.inputs import LOADED
from tests.nights import REGISTER, Nights, csv, laid, tickets

KM, OURS = 'length_unit = "km"', '\nkeep = { owner = ["us"] }'


def register(on, factor=1, header=REGISTER):
    """Each night one of our segments and one of theirs leave."""
    rows = [
        f"{owner}{at},XLPE,1980-01-01,{factor * (at + 1)},{owner}" for owner in ("us", "they") for at in range(on, 20)
    ]
    return csv(header + ",owner", rows)


def live(night, settings_by_night, **options):
    for on, settings in settings_by_night:
        night.inputs["register"] = settings
        night(f"2026-03-0{on}", register=register(on, **options), outages=tickets(f"{on},2026-03-0{on},us{on}"))
    return night


@pytest.mark.parametrize(
    "trials",
    [
        pytest.param([(1, KM), (2, KM), (3, KM), (3, KM + OURS)], marks=pytest.mark.thorough),
        [(1, KM), (2, KM), (3, KM + OURS)],
        pytest.param(
            [(1, KM + OURS), (1, KM + '\nkeep = { owner = ["they"] }'), (2, KM + OURS), (3, KM + OURS)],
            marks=pytest.mark.thorough,
        ),
    ],
    ids=["on the same files", "with the next files", "a mistake undone"],
)
def test_corrected_settings_leave_no_false_history(tmp_path, trials):
    right = live(Nights(tmp_path / "right"), [(on, KM + OURS) for on in (1, 2, 3)])
    tried = live(Nights(tmp_path / "tried"), trials)
    assert tried.history() == right.history()
    assert set(tried.retired()) == {"us1", "us2"}
    tried.assert_rebuilds()


@pytest.mark.thorough
@pytest.mark.parametrize("noticed", ["at once", "after a run"])
def test_settings_that_follow_a_change_in_the_export_leave_the_earlier_extracts_alone(tmp_path, noticed):
    night = live(Nights(tmp_path), [(1, KM), (2, KM)])
    live(night, [(3, 'length_unit = "ft"')] * (noticed == "after a run") + [(3, 'length_unit = "m"')], factor=1000)
    live(night, [(3, 'length_unit = "m"' + OURS)], factor=1000)
    assert night.segments()[:2] == [("us1", "XLPE", 1980, 2, "2026-03-02"), ("us10", "XLPE", 1980, 11, None)]
    assert "also apply to 3 of the 3 archived extracts" in night.said("note")


@pytest.mark.thorough
def test_renamed_headers_are_read_by_each_extracts_own_mapping(tmp_path):
    night = live(Nights(tmp_path), [(1, KM), (2, KM)])
    live(night, [(3, KM + '\ncolumns = { segment_id = "Asset" }')], header=REGISTER.replace("segment_id", "Asset"))
    assert set(night.retired()) == {"us1", "us2", "they1", "they2"}
    night.assert_rebuilds()


def test_keep_on_a_window_of_outages_reaches_those_that_have_rolled_out_unless_the_words_have_changed(tmp_path):
    night, header = Nights(tmp_path), "outage_id,occurred_on,segment_id,state"
    night("2026-01-02", register=laid("A"), outages=csv(header, ["1,2026-01-01,A,closed", "2,2026-01-02,A,void"]))
    night("2026-02-02", outages=csv(header, ["3,2026-02-01,A,void"]))
    night.inputs["outages"] = 'keep = { state = ["closed"] }'
    assert set(night("2026-03-02", outages=csv(header, ["4,2026-03-01,A,closed"])).outages()) == {"1", "4"}
    night.inputs["outages"] = 'keep = { state = ["done"] }'
    assert set(night("2026-04-02", outages=csv(header, ["5,2026-04-01,A,done"])).outages()) == {"1", "4", "5"}


@pytest.mark.thorough
@pytest.mark.parametrize("from_archive", [False, True])
def test_a_factor_that_is_added_later_is_known_for_retired_cable_too(tmp_path, from_archive):
    night = live(Nights(tmp_path), [(1, KM), (2, KM)])
    night("2026-03-02", 'hazard.factors=["owner"]', from_archive=from_archive)
    assert night.rows("SELECT attributes FROM history.register WHERE segment_id = 'us1'") == [('{"owner": "us"}',)]


@pytest.mark.thorough
def test_a_store_and_snapshots_of_another_version_are_made_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(replay, "SNAPSHOT_EVERY", 1)
    night = live(Nights(tmp_path), [(1, KM), (2, KM)])
    before, snapshots = night.history(), set((night.archive.folder / "snapshots").iterdir())
    night.store.execute("DELETE FROM known.register WHERE vanished_on IS NOT NULL")
    monkeypatch.setattr(replay, "code_version", lambda: "next")
    assert night("2026-03-02").history() == before
    assert not snapshots & set((night.archive.folder / "snapshots").iterdir())
    assert set(LOADED["register"].column_names) < {row[0] for row in night.rows("DESCRIBE history.register")}
