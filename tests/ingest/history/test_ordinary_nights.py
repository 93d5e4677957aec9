"""Nights that every utility has, with `records_end` unset and no flag."""

import datetime
import shutil
from unittest import mock

import pytest

from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from cable_pipeline.ingest.extract import Rereading
from cable_pipeline.ingest.history import replay
from tests.nights import REGISTER, Nights, csv, day, laid, tickets
from tests.projects import make, run

TESTS = "segment_id,tested_on,insulation"
LOG = [(f"T{at}", day("2026-03-05") - datetime.timedelta(days=10 * at), "A") for at in range(120)]


@pytest.fixture
def night(tmp_path):
    return Nights(tmp_path)


def window(on, log=LOG):
    return tickets(*(row for row in log if 0 <= (day(on) - row[1]).days <= 30))


def test_a_quiet_night_keeps_the_outages_and_tests_that_roll_out_of_the_window(tmp_path):
    night = Nights(tmp_path, diagnostics="")
    night("2026-03-05", register=laid("A"), outages=window("2026-03-05"), diagnostics=csv(TESTS, ["A,2026-02-04,mild"]))
    for on in ("2026-03-06", "2026-03-16"):
        night(on, outages=window(on), diagnostics=csv(TESTS, [f"A,{on},none"]))
    assert set(night.outages()) == {"T0", "T1", "T2", "T3"}
    assert night.rows("SELECT count(*) FROM history.diagnostics") == [(3,)]
    assert night.rows("SELECT records_end FROM core.study") == [(day("2026-03-05"),)]
    night.assert_rebuilds()


def test_a_full_export_and_then_a_window_that_runs_empty_lose_nothing(night):
    night("2026-03-05", register=laid("A"), outages=tickets(*LOG))
    for on in ("2026-03-20", "2026-04-10"):
        assert len(night(on, outages=window(on), register=laid("A", on)).outages()) == 120
        assert "outage" not in night.said().replace("no outage from", "")
    assert night.rows("SELECT count(*) FROM raw.outages") == [(0,)]


def test_a_small_window_with_a_bad_row_or_none_to_keep_does_not_fail_the_night(tmp_path):
    night, header = Nights(tmp_path, outages='keep = { state = ["closed"] }'), "outage_id,occurred_on,segment_id,state"
    night("2026-03-05", register=laid("A"), outages=csv(header, ["1,2026-03-01,A,closed"]))
    assert night("2026-04-05", outages=csv(header, ["2,2026-04-01,A,open"])).outages() == {"1": "A"}
    night("2026-04-06", outages=csv(header, ["2,2026-04-01,A,closed", "3,soon,A,closed"]))
    assert set(night.outages()) == {"1", "2"}


@pytest.mark.parametrize("has_ids", [True, False])
def test_a_ticket_typed_in_the_wrong_year_withdraws_nothing_and_counts_once_when_mended(night, has_ids):
    def export(on, *extra):
        rows = [row for row in LOG if (day(on) - row[1]).days <= 30 or on == "2026-03-05"]
        return tickets(*((name if has_ids else None, *rest) for name, *rest in (*rows, *extra)))

    night("2026-03-05", register=laid("A", "B"), outages=export("2026-03-05"))
    assert len(night("2026-03-08", outages=export("2026-03-08", ("new", "2023-03-07", "B"))).outages()) == 121
    night("2026-03-09", outages=export("2026-03-09", ("new", "2026-03-07", "B")))
    assert len(night.outages()) == 121
    assert night.rows("SELECT occurred_on FROM history.outages WHERE segment_id = 'B'") == [(day("2026-03-07"),)]


@pytest.mark.parametrize(("read_in", "retired_on"), [("2026", "2026-03-22"), ("2027", "2026-03-20")])
def test_a_failure_before_a_retirement_counts_however_late_its_ticket_comes(night, read_in, retired_on):
    """Files that are read long after their events can be dated only by those."""
    night(f"{read_in}-03-21", register=laid("A", "B"), outages=tickets("1,2026-03-05,A"))
    night(f"{read_in}-03-22", register=laid("A"), until="life_data")
    assert night.rows("SELECT segment_id FROM life.stock") == [("A",)]
    night(f"{read_in}-04-09", outages=tickets("2,2026-03-20,B", "3,2026-04-08,A"), until="life_data")
    assert night.retired() == {"B": retired_on}
    assert night.rows("SELECT failures, exit_on FROM life.spells WHERE segment_id = 'B'") == [(1, day(retired_on))]


@pytest.mark.thorough
def test_an_outage_after_a_retirement_that_was_seen_does_not_put_it_off(night):
    night("2026-03-21", register=laid("A", "B"), outages=tickets("1,2026-03-05,A"))
    night("2026-03-22", register=laid("A"))
    night("2026-04-09", outages=tickets("2,2026-04-01,B"), until="failures")
    assert night.rows("SELECT excluded_because FROM core.failures WHERE outage_id = '2'") == [("after retirement",)]


@pytest.fixture
def pile(tmp_path):
    night = Nights(tmp_path, register='length_unit = "km"\npath = "register_*.csv"')
    night.write("outages.csv", tickets("1,2026-03-01,C", "2,2026-03-09,A"), "2026-03-09")
    return night


@pytest.mark.parametrize(
    ("name", "run_after"),
    [
        ("2026-03-0{}", "each file"),
        ("2026030{}_0130", "the last file"),
        pytest.param("0{}.03.2026", "the last file", marks=pytest.mark.thorough),
        pytest.param("{}", "each file", marks=pytest.mark.thorough),
    ],
)
def test_registers_that_pile_up_under_a_glob_retire_what_the_newer_ones_lack(pile, name, run_after):
    pile.write("outages.csv", tickets("1,2026-03-01,C"), "2026-03-01")
    for at, ids in enumerate(["ABCDE", "ABDE", "ABD"], 2):
        pile.write(f"register_{name.format(at)}.csv", laid(*ids), f"2026-03-0{at}")
        if run_after == "each file" or ids == "ABD":
            pile(f"2026-03-0{at}")
    pile("2026-03-10", outages=tickets("2,2026-03-09,A"))
    assert pile.retired() == {"C": "2026-03-03", "E": "2026-03-04"}
    assert len(pile.archive.extracts()) == 4


@pytest.mark.thorough
def test_the_parts_of_one_register_are_read_together_also_when_each_piles_up(pile):
    for name, ids in {"1": "AB", "2": "CD", "north_20260301": "NOP", "north_20260302": "NO", "x_20260301": "X"}.items():
        pile.write(f"register_{name}.csv", laid(*ids), "2026-03-02")
    assert set(pile("2026-03-09").retired()) == {"P"}
    assert len(pile.segments()) == 8
    pile.write("register_0.csv", laid("Z"), "2026-03-10")
    assert (len(pile("2026-03-10").segments()), set(pile.retired())) == (9, {"P"})
    pile.assert_rebuilds()


@pytest.mark.thorough
def test_a_broken_file_in_a_pile_fails_only_its_own_night(pile):
    pile.write("register_2026-03-07.csv", laid(*"ABC"), "2026-03-07")
    pile("2026-03-09").write("register_2026-03-08.csv", "an,error\npage,here\n", "2026-03-08")
    with pytest.raises(InputError, match="register_2026-03-08.csv"):
        pile("2026-03-09")
    pile.write("register_2026-03-09.csv", laid(*"AB"), "2026-03-09")
    assert set(pile("2026-03-09").retired()) == {"C"}


def test_a_withdrawn_file_does_not_come_back_under_a_new_name(night):
    night("2026-03-01", register=laid(*"ABC"), outages=tickets("1,2026-03-01,A"))
    night("2026-03-02", register=laid("A", "BOGUS"), outages=tickets("2,2026-03-02,A")).withdraw("2026-03-02")
    shutil.copy(night.folder / "register.csv", night.folder / "again.csv")
    night.inputs["register"] += '\npath = "again.csv"'
    with pytest.raises(InputError, match="which was withdrawn"):
        night("2026-03-03")
    night("2026-03-04", outages=tickets("2,2026-03-02,A", "3,2026-03-04,B"))
    assert ([row[0] for row in night.segments()], night.retired()) == (["A", "B", "C"], {})
    assert set(night.outages()) == {"1", "2", "3"}
    assert "again.csv is the file that came with the withdrawn extract of 2026-03-02" in night.said()
    assert set(night("2026-03-04", accept_shrink=True).retired()) == {"B", "C"}


def test_a_bad_export_under_a_new_name_leaves_the_good_one_of_its_day_to_come_back(night):
    good = night("2026-03-01", register=laid(*"ABC"), outages=tickets("1,2026-03-01,A")).history()
    night.inputs["register"] += '\npath = "other.csv"'
    assert len(night("2026-03-01", other=laid(*"ABC")).archive.extracts()) == 1
    assert len(night("2026-03-01", other=laid("A")).archive.extracts()) == 2
    night.withdraw("2026-03-01")
    assert night("2026-03-01", from_archive=True).history() == good


@pytest.mark.parametrize("between", ["A,TR-XLPE,1959-01-01,0.9", "A,PILC,2026-03-02,1", "A,TR-XLPE,,1"])
def test_a_first_life_keeps_its_type_when_type_and_date_are_edited_on_different_nights(night, between):
    night(
        "2026-03-01",
        register=csv(REGISTER, ["A,PILC,1959-01-01,1", "B,XLPE,1980-01-01,1"]),
        outages=tickets("1,2020-01-01,A", "2,2026-03-01,B"),
    )
    night("2026-03-03", register=csv(REGISTER, [between, "B,XLPE,1980-01-01,1"]))
    night("2026-03-04", register=csv(REGISTER, ["A,TR-XLPE,2026-03-02,0.9", "B,XLPE,1980-01-01,1"]), until="failures")
    assert night.segments()[:2] == [("A", "PILC", 1959, 1, None), ("A", "TR-XLPE", 2026, 0.9, None)]
    assert night.rows("SELECT cable_type FROM core.failures WHERE outage_id = '1'") == [("PILC",)]


@pytest.mark.thorough
def test_a_type_that_was_corrected_years_before_a_renewal_stays_corrected(night):
    night("2022-03-01", register=csv(REGISTER, ["A,PILC,1979-01-01,1"]), outages=tickets("1,2022-03-01,A"))
    night("2022-03-02", register=csv(REGISTER, ["A,XLPE,1979-01-01,1"]))
    night("2026-03-04", register=csv(REGISTER, ["A,XLPE,2026-03-02,1"]), outages=tickets("2,2026-03-01,A"))
    assert [row[1:3] for row in night.segments()] == [("XLPE", 1979), ("XLPE", 2026)]


@pytest.mark.thorough
def test_a_second_life_stays_in_service_when_its_date_is_left_blank(night):
    night("2026-03-01", register=laid("A", "B"), outages=tickets(("T1", "2026-02-20", "B")))
    night("2026-03-02", register=laid("B") + "A,XLPE,2026-02-01,1\n")
    night("2026-03-03", register=laid("B") + "A,XLPE,,1\n", until="segments")
    lives = night.rows("SELECT life, installed_on, retired_on FROM core.segments WHERE segment_id = 'A'")
    assert lives == [(1, day("1980-01-01"), day("2026-02-01")), (2, day("2026-02-01"), None)]


def test_an_undated_row_beside_a_retired_one_is_the_ids_present_life(tmp_path):
    night = Nights(tmp_path, register='length_unit = "km"\npath = "part_*.csv"')
    rows = ["A,PILC,1960-01-01,1,2000-01-01", "A,XLPE,2000-01-01,1,", "B,XLPE,2001-01-01,1,"]
    night.write("part_east.csv", csv(f"{REGISTER},retired_on", rows), "2026-03-01")
    night.write("part_west.csv", csv(REGISTER, ["A,XLPE,,1"]), "2026-03-01")
    night("2026-03-01", outages=tickets(("T1", "2026-02-20", "A")), until="failures")
    assert night.rows("SELECT life, cable_type FROM core.segments WHERE segment_id = 'A'") == [(1, "PILC"), (2, "XLPE")]
    assert night.rows("SELECT cable_type, is_counted FROM core.failures") == [("XLPE", True)]


def test_the_history_that_an_earlier_release_left_as_tables_gives_way(night):
    night.store.execute("CREATE TABLE history.register AS SELECT 'gone' AS segment_id")
    night("2026-03-01", register=laid("A"), outages=tickets(("T1", "2026-02-20", "A")))
    assert night.rows("SELECT segment_id FROM history.register") == [("A",)]


def test_mending_a_mistyped_install_date_removes_the_life_that_it_started(night):
    night("2026-03-01", register=csv(REGISTER, ["A,XLPE,1974-01-01,1"]), outages=tickets("1,2026-03-01,A"))
    assert len(night("2026-03-02", register=csv(REGISTER, ["A,XLPE,2025-01-01,1"])).segments()) == 2
    assert night("2026-03-03", register=csv(REGISTER, ["A,XLPE,1976-01-01,1"])).segments() == [
        ("A", "XLPE", 1976, 1, None)
    ]


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("was", "now"), [("", "2025-01-01"), ("1800-01-01", "1965-01-01"), ("1970-01-01", "1988-01-01")]
)
def test_a_date_that_is_filled_in_or_a_default_that_gives_way_to_an_old_one_is_a_correction(night, was, now):
    night("2026-03-01", register=csv(REGISTER, [f"A,XLPE,{was},1"]), outages=tickets("1,2026-03-01,A"))
    night("2026-03-02", register=csv(REGISTER, [f"A,XLPE,{now},1"]))
    assert night.segments() == [("A", "XLPE", day(now).year, 1, None)]
    assert [row[:2] for row in night.changes()] == [("corrected", "A")]


def test_a_what_if_with_a_future_end_is_not_archived_and_blocks_no_later_night(night):
    night("2026-03-01", register=laid(*"ABC"), outages=tickets("1,2026-03-01,A"))
    night("2026-03-02", "study.records_end=2030-12-31", register=laid(*"AB"), outages=tickets("2,2029-03-02,A"))
    assert (len(night.archive.extracts()), set(night.outages())) == (1, {"1", "2"})
    night("2026-03-03", register=laid(*"AB"), outages=tickets("3,2026-03-03,A"))
    assert [manifest.date for manifest in night.archive.extracts()] == ["2026-03-01", "2026-03-03"]
    assert (set(night.outages()), night.retired()) == ({"1", "3"}, {"C": "2026-03-03"})


@pytest.mark.thorough
@pytest.mark.parametrize("end", ["2025-12-31", "2026-12-31"])
def test_an_end_that_stays_in_the_settings_does_not_stop_history(tmp_path, end):
    night = Nights(tmp_path, f"[study]\nrecords_start = 2000-01-01\nrecords_end = {end}\n")
    night("2026-03-01", register=laid(*"ABC"), outages=tickets("1,2026-03-01,A"))
    night("2026-03-02", register=laid(*"AB"), outages=tickets("2,2026-03-02,A"))
    night.settings = "[study]\nrecords_start = 2000-01-01\n"
    night("2026-03-04", outages=tickets("3,2026-03-04,A"))
    assert (set(night.outages()), night.retired()) == ({"1", "2", "3"}, {"C": "2026-03-02"})


@pytest.mark.thorough
def test_an_outage_dated_ahead_counts_once_its_day_has_come_in_the_same_file(night):
    log = tickets(*LOG, "ahead,2026-03-09,A")
    assert "ahead" not in night("2026-03-05", register=laid("A"), outages=log).outages()
    assert "ahead" in night("2026-03-09").outages()
    night.assert_rebuilds()


def test_the_same_bytes_copied_afresh_are_not_fresh(night):
    def stale(on, outage):
        night(on, register=laid("A"), outages=tickets(f"{outage},2026-03-01,A"))
        return [finding.message.partition(". ")[0] for finding in night.findings if finding.check == "is_fresh"]

    assert stale("2026-03-01", 1) == stale("2026-03-07", 2) == []
    assert stale("2026-03-10", 2) == ["register.csv has not changed since 2026-03-01"]
    assert len(stale("2027-03-01", 2)) == 2


@pytest.fixture
def rereadings():
    with mock.patch.object(Rereading, "of", wraps=Rereading.of) as spy:
        yield spy


@pytest.mark.thorough
def test_a_restore_and_a_withdrawal_read_only_the_extracts_after_a_snapshot(night, rereadings, monkeypatch):
    monkeypatch.setattr(replay, "SNAPSHOT_EVERY", 2)
    for at in range(1, 10):
        night(f"2026-03-0{at}", register=laid(*range(at, 30)), outages=tickets(f"{at},2026-03-0{at},{at}"))
    assert rereadings.call_count == 0
    night.assert_rebuilds()
    assert rereadings.call_count == 1
    snapshots = list((night.archive.folder / "snapshots").glob("*.zip"))
    assert len(snapshots) == 2  # after 6 and 8 extracts
    night.withdraw("2026-03-07")
    assert "7" not in night("2026-03-09").outages()
    assert rereadings.call_count == 3
    for path in (night.archive.folder / "snapshots").glob("*.zip"):
        path.write_bytes(path.read_bytes().replace(b"PAR1", b"PAR0"))
    night.assert_rebuilds()


def test_check_reads_no_archived_extract_and_changes_nothing(tmp_path, rereadings, capsys):
    for ids in ("ABC", "AB"):
        run(make(tmp_path, register=laid(*ids), outages=tickets("1,2020-01-01,C")), until="extract_history")
    make(tmp_path, register=laid("A"), outages=tickets("1,2020-01-01,C"))
    files = {path: path.read_bytes() for path in (tmp_path / ".state").rglob("*") if path.is_file()}
    assert main(["check", str(tmp_path), "--set", "operations.settle_seconds=0"]) == 0
    assert "1 of 2 segments have left" in capsys.readouterr().out
    assert rereadings.call_count == 0
    assert {path: path.read_bytes() for path in (tmp_path / ".state").rglob("*") if path.is_file()} == files


@pytest.mark.thorough
def test_a_replay_gives_back_each_extracts_memory_before_it_reads_the_next(tmp_path):
    night = Nights(tmp_path)
    for at in range(5):
        night("2026-03-01", register=laid(*range(at, 10_000)), outages=tickets("1,2026-03-01,9"))
    held, fold_in = [], replay.fold_in

    def watched(store, step):
        held.append(store.value("SELECT sum(memory_usage_bytes) FROM duckdb_memory()"))
        fold_in(store, step)

    with mock.patch.object(replay, "fold_in", watched):
        run(tmp_path, until="extract_history")
    assert len(held) == 5
    assert held[-1] <= 1.15 * held[2]
