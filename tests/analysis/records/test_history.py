import json
import shutil

import pytest

from cable_pipeline.cli import main
from cable_pipeline.errors import InputError, PipelineError
from tests.projects import KITCHENER, make, public_data, run

REGISTER = "segment_id,cable_type,installed_on,length\n"
OUTAGES = "outage_id,occurred_on,segment_id\n"
SEGMENTS = "SELECT segment_id, life, year(installed_on), retired_on::VARCHAR, length_km FROM core.segments ORDER BY ALL"


def night(folder, date, register, outages="1,2010-01-01,A\n", **flags):
    make(
        folder,
        f"[study]\nrecords_start = 2000-01-01\nrecords_end = {date}\n[quality]\nmax_rejected_share = 1",
        register=REGISTER + register,
        outages=OUTAGES + outages,
    )
    return run(folder, until="life_data", **flags)


def laid(*ids):
    return "".join(f"{name},XLPE,1980-01-01,1\n" for name in ids)


def test_vanished_replaced_corrected_and_rejected_segments(tmp_path):
    night(tmp_path, "2020-12-31", laid(*"ABCDE"), "1,2010-01-01,A\n2,2012-01-01,B\n")
    store = night(
        tmp_path,
        "2021-12-31",
        "B,EPR,2021-03-01,1\nC,XLPE,1985-01-01,2\nD,XLPE,oops,1\n" + laid("E"),
        "3,2021-06-01,B\n",
    )
    assert store.rows(SEGMENTS) == [
        ("A", 1, 1980, "2021-12-31", 1),
        ("B", 1, 1980, "2021-03-01", 1),
        ("B", 2, 2021, None, 1),
        ("C", 1, 1985, None, 2),
        ("D", 1, 1980, None, 1),
        ("E", 1, 1980, None, 1),
    ]
    assert store.rows("SELECT segment_id, cable_type, failures FROM life.spells WHERE failures > 0 ORDER BY ALL") == [
        ("A", "XLPE", 1),
        ("B", "EPR", 1),
        ("B", "XLPE", 1),
    ]
    back = night(tmp_path, "2022-12-31", laid(*"ABE"), "3,2021-06-01,B\n")
    assert back.rows(SEGMENTS)[:2] == [("A", 1, 1980, None, 1), ("B", 1, 1980, None, 1)]


def test_a_register_may_list_both_lives_of_an_id(tmp_path):
    make(
        tmp_path,
        register=REGISTER.replace("\n", ",retired_on\n") + "A,PILC,1960-01-01,1,2015-01-01\nA,EPR,2015-01-01,1,\n",
        outages=OUTAGES + "1,2015-01-01,A\n2,2016-01-01,A\n",
    )
    assert run(tmp_path, until="failures").rows(
        "SELECT cable_type FROM core.failures WHERE is_counted ORDER BY occurred_on"
    ) == [("PILC",), ("EPR",)]


def test_outages_accumulate_are_corrected_and_are_withdrawn(tmp_path):
    night(tmp_path, "2020-12-31", laid(*"AB"), "1,2010-01-01,A\n2,2018-01-01,A\n3,2019-01-01,A\n,2017-01-01,B\n")
    store = night(tmp_path, "2021-12-31", laid(*"AB"), ",2017-01-01,B\n2,2018-01-01,B\n4,2021-01-01,A\n")
    assert store.rows("SELECT year(occurred_on), segment_id FROM core.failures ORDER BY 1") == [
        (2010, "A"),
        (2017, "B"),
        (2018, "B"),
        (2021, "A"),
    ]


@pytest.mark.parametrize("date", [pytest.param("2020-12-31", marks=pytest.mark.thorough), "2021-12-31"])
def test_a_shrunken_extract_is_refused_until_confirmed(tmp_path, date):
    night(tmp_path, "2020-12-31", laid(*range(40)))
    with pytest.raises(InputError, match=r"lost 25 of the 40 rows.*--accept-shrink"):
        night(tmp_path, date, laid(*range(15)))
    assert night(tmp_path, date, laid(*range(15)), accept_shrink=True).one("SELECT count(*) FROM life.stock") == 15
    assert night(tmp_path, date, laid(*range(15))).one("SELECT count(*) FROM life.stock") == 15


def test_a_withdrawn_extract_leaves_no_trace_and_is_not_read_in_again(tmp_path):
    good = night(tmp_path, "2020-12-31", laid(*"AB")).contents("core", "life")
    night(tmp_path, "2021-12-31", laid(*"AZ"))
    assert main(["withdraw", str(tmp_path), "2021-12-31"]) == 0
    with pytest.raises(InputError, match="which was withdrawn"):
        run(tmp_path, until="life_data")
    assert run(tmp_path, until="life_data", from_archive=True).contents("core", "life") == good
    assert [row[0] for row in night(tmp_path, "2022-12-31", laid(*"AB")).rows(SEGMENTS)] == ["A", "B"]
    assert main(["withdraw", str(tmp_path), "2021-12-31", "--undo"]) == 0
    assert [row[0] for row in run(tmp_path, until="life_data").rows(SEGMENTS)] == ["A", "B", "Z"]


def overwrite(path, start):
    content = bytearray(path.read_bytes())
    content[start:] = bytes(len(content) - start)
    path.write_bytes(content)


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.unlink(),
        pytest.param(lambda path: path.write_text("rubbish"), marks=pytest.mark.thorough),
        lambda path: overwrite(path, 300_000),
    ],
    ids=["lost", "rubbish", "zeroed"],
)
def test_a_lost_or_damaged_store_is_rebuilt_from_the_archive(tmp_path, damage):
    night(tmp_path, "2020-12-31", laid(*"ABC"))
    night(tmp_path, "2021-12-31", laid(*"AB"), "2,2021-01-01,B\n")
    store = night(tmp_path, "2022-12-31", laid("B"), "3,2022-01-01,B\n")
    before = store.contents("core", "life")
    damage(store.path)
    assert run(tmp_path, until="life_data").contents("core", "life") == before


def test_each_content_is_archived_once_and_a_damaged_copy_is_named(tmp_path):
    night(tmp_path, "2020-12-31", laid("A"))
    store = night(tmp_path, "2021-12-31", laid("A"), "2,2021-01-01,A\n")
    files = tmp_path / ".state" / "archive" / "files"
    assert len(list(files.iterdir())) == 3
    shutil.rmtree(files)
    store.path.unlink()
    with pytest.raises(PipelineError, match="withdraw the extracts that need it: 2020-12-31"):
        run(tmp_path, until="life_data")


def test_an_archive_from_a_newer_release_is_refused(tmp_path):
    night(tmp_path, "2020-12-31", laid("A"))
    [manifest] = (tmp_path / ".state" / "archive" / "extracts").iterdir()
    manifest.write_text(json.dumps({"format": 99}))
    with pytest.raises(InputError, match="newer cable-pipeline"):
        run(tmp_path, until="life_data")


def test_kitchener_2023_then_2024_keeps_vanished_mains_and_counts_no_break_twice(tmp_path):
    earlier = KITCHENER.format(folder=public_data("kitchener/2023")).replace("records_end = 2024-02-29", "")
    for new, old in {
        "Type of Asset Broken": "BREAK_TYPE",
        "Current status of the break": "STATUS",
        "Wat Break Incident ID": "WATBREAKINCIDENTID",
        "Incident date": "INCIDENT_DATE",
        "Related Asset ID": "ASSETID",
    }.items():
        earlier = earlier.replace(new, old)
    first = run(make(tmp_path, earlier), until="life_data")
    before, counted = (
        set(first.rows("SELECT segment_id FROM core.segments")),
        set(first.rows("SELECT outage_id, segment_id FROM core.failures WHERE is_counted")),
    )
    store = run(make(tmp_path, KITCHENER.format(folder=public_data("kitchener/2024"))), until="life_data")
    vanished = before - set(
        store.rows("SELECT segment_id FROM raw.register UNION SELECT row_id FROM raw.register_rejected")
    )
    succeeded = vanished & set(store.rows("SELECT id FROM quality.changes WHERE detail LIKE 'now %'"))
    assert 0 < len(succeeded) < len(vanished) / 4
    vanished -= succeeded
    assert vanished == set(store.rows("SELECT segment_id FROM core.segments WHERE retired_on = '2024-02-29'"))
    their_breaks = {row for row in counted if row[1:] in vanished}
    assert their_breaks
    assert their_breaks <= set(store.rows("SELECT outage_id, segment_id FROM core.failures WHERE is_counted"))
    assert store.one("SELECT count(*) - count(DISTINCT outage_id) FROM core.failures") == 0
    assert (
        store.one("SELECT count(*) - count(DISTINCT (segment_id, occurred_on)) FROM core.failures WHERE is_counted")
        == 0
    )
    contents = store.contents("core", "life", "history")
    assert run(tmp_path, until="life_data").contents("core", "life", "history") == contents


def test_outages_that_move_far_under_their_ids_are_a_warning(tmp_path):
    night(tmp_path, "2020-12-31", laid("A"), "".join(f"{at},{2010 + at}-01-01,A\n" for at in range(8)))
    store = night(tmp_path, "2021-12-31", laid("A"), "0,2021-01-01,A\n1,2021-02-01,A\n2,2021-03-01,A\n")
    assert (
        store.one("SELECT severity FROM quality.warnings WHERE message LIKE '3 of the earlier outages have moved%'")
        == "warning"
    )


def test_a_line_that_cannot_be_cut_into_cells_neither_retires_its_segment_nor_withdraws_its_outage(tmp_path):
    night(tmp_path, "2020-12-31", laid(*"ABC"), "1,2010-01-01,A\n2,2012-01-01,B\n3,2013-01-01,B\n")
    store = night(tmp_path, "2021-12-31", laid("A") + "B,XLPE,wet,1980-01-01,1\n", '1,2010-01-01,A\n2,"2012-01-01,B\n')
    assert store.rows("SELECT segment_id FROM life.stock ORDER BY 1") == [("A",), ("B",)]
    assert store.rows("SELECT outage_id FROM core.failures ORDER BY 1") == [("1",), ("2",)]


def test_a_look_back_at_older_files_leaves_the_archive_as_it_was(tmp_path):
    night(tmp_path, "2019-12-31", laid(*"ABC"))
    tonight = ("2021-12-31", laid("A"), "2,2021-06-01,A\n")
    latest = night(tmp_path, *tonight).contents("core", "life")
    earlier = night(tmp_path, "2020-12-31", laid(*"AB"))
    assert "not added to the history" in earlier.warnings()
    assert earlier.rows("SELECT segment_id FROM life.stock ORDER BY 1") == [("A",), ("B",)]
    assert night(tmp_path, *tonight).contents("core", "life") == latest


def test_a_lost_archive_does_not_quietly_take_the_stores_history_with_it(tmp_path):
    night(tmp_path, "2020-12-31", laid(*"AB"))
    store = night(tmp_path, "2021-12-31", laid("A"))
    shutil.rmtree(tmp_path / ".state" / "archive")
    with pytest.raises(InputError, match="has lost 2 of its extracts, from 2020-12-31 to 2021-12-31"):
        run(tmp_path, until="life_data")
    assert store.one("SELECT count(*) FROM history.register") == 2
    run(tmp_path, until="life_data", accept_shrink=True)
    assert run(tmp_path, until="life_data").one("SELECT count(*) FROM history.register") == 1
    night(tmp_path, "2022-12-31", laid("A"), "2,2022-01-01,A\n")
    (tmp_path / ".state" / "archive" / "extracts" / "000001_2021-12-31.json").unlink()
    assert run(tmp_path, until="life_data", from_archive=True, accept_shrink=True).one(
        "SELECT count(*) FROM life.stock"
    )


@pytest.mark.thorough
def test_the_extracts_of_one_date_are_withdrawn_last_first_or_by_number(tmp_path, capsys):
    def stock():
        return run(tmp_path, until="life_data", from_archive=True).one("SELECT count(*) FROM life.stock")

    for ids in ("ABC", "AB", "A"):
        night(tmp_path, "2020-12-31", laid(*ids))
    for flags, left in (([], 2), ([], 3), (["--undo"], 2), (["--undo"], 1), (["--extract", "2"], 1), ([], 3)):
        assert main(["withdraw", str(tmp_path), "2020-12-31", *flags]) == 0
        assert stock() == left
    assert main(["withdraw", str(tmp_path), "--extract", "1", "--undo"]) == 2
    capsys.readouterr()
    main(["withdraw", str(tmp_path)])
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()] == ["stands", "withdrawn", "withdrawn"]


def test_a_register_that_is_cut_short_is_a_warning(tmp_path):
    night(tmp_path, "2020-12-31", laid(*range(100)))
    cut = night(tmp_path, "2021-12-31", laid(*range(85)))
    assert (
        cut.one("SELECT severity FROM quality.warnings WHERE message LIKE '15 of 100 segments have left%'") == "warning"
    )


def test_a_damaged_copy_in_the_archive_is_mended_from_the_same_file(tmp_path):
    night(tmp_path, "2020-12-31", laid("A"))
    copies = {path: path.read_bytes() for path in (tmp_path / ".state" / "archive" / "files").iterdir()}
    for path, content in copies.items():
        path.write_bytes(content[:20])
    run(tmp_path, until="row_counts")
    assert {path: path.read_bytes() for path in copies} == copies
