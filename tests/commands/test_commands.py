import csv
import io
import subprocess
import sys
import tomllib

import pytest

from cable_pipeline import bundled
from cable_pipeline.cli import main
from cable_pipeline.settings import load_project
from cable_pipeline.simulation.examples import write_examples
from cable_pipeline.warehouse.queries import stored_queries
from tests.projects import make, public_data, published, run, sets


def files(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def queried(capsys, folder, *arguments):
    assert main(["query", str(folder), *arguments, "--csv"]) == 0
    return list(csv.DictReader(io.StringIO(capsys.readouterr().out)))


def test_help_imports_no_heavy_library():
    script = "import sys; from cable_pipeline import cli; cli._parser().format_help(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout.split()
    assert not {"dagster", "numpy", "pandas", "duckdb", "pydantic"} & set(loaded)


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("inputs.outages.path=gone.csv", 'no file matches "gone.csv"'),
        ("inputs.register.columns.length=Lenght (m)", 'no column "Lenght (m)". Did you mean "Length (m)"'),
        ("costs.failur=1", 'Did you mean "failure"'),
        ("inputs.register.columns.installed_on=Insulation", "400 of 400 rows are rejected"),
    ],
)
def test_a_users_fault_exits_with_2_and_leaves_the_last_output(small, capsys, override, message):
    before = files(small / "output")
    for name in ("check", "run"):
        assert main([name, str(small), *sets(override)]) == 2
        printed = capsys.readouterr().err
        assert message in printed
        assert "Traceback" not in printed
    assert files(small / "output") == before


def test_check_reports_and_changes_nothing(small, tmp_path, capsys):
    bundled.copy_example("liander", tmp_path / "fresh")
    before = files(tmp_path)
    assert [main(["check", str(folder)]) for folder in (small, tmp_path / "fresh")] == [0, 0]
    assert "400 rows read" in capsys.readouterr().out
    assert files(tmp_path) == before


def test_init_never_overwrites_and_its_template_is_valid(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    assert set(load_project(tmp_path).settings.inputs) == {"register", "outages"}
    assert [main([name, str(tmp_path)]) for name in ("init", "simulate")] == [2, 2]


def test_init_proposes_the_mapping_for_kitchener_and_marks_its_guesses(tmp_path):
    folder = public_data("kitchener/2024")
    assert (
        main(
            [
                "init",
                str(tmp_path),
                "--register",
                str(folder / "Water_Mains.csv"),
                "--outages",
                str(folder / "Water_Main_Breaks.csv"),
            ]
        )
        == 0
    )
    text = (tmp_path / "cable.toml").read_text()
    inputs = tomllib.loads(text)["inputs"]
    assert inputs["register"]["columns"] == {
        "segment_id": "WATMAINID",
        "cable_type": "MATERIAL",
        "installed_on": "INSTALLATION_DATE",
        "length": "Shape__Length",
    }
    assert {
        "outage_id": "Wat Break Incident ID",
        "occurred_on": "Incident date",
        "segment_id": "Related Asset ID",
    }.items() <= inputs["outages"]["columns"].items()
    assert 'segment_id = "WATMAINID" # GUESS' in text


def test_the_examples_are_what_the_simulation_writes(tmp_path):
    write_examples(tmp_path)
    for path in tmp_path.glob("*/*"):
        if path.suffix != ".gz":
            assert path.read_bytes() == (bundled.EXAMPLES / path.relative_to(tmp_path)).read_bytes(), path.name
    assert sum(path.stat().st_size for path in bundled.example_files("demo")) < 3e6


def test_rows_to_mend_groups_the_rejected_rows_by_reason(tmp_path, capsys):
    rows = [f"K{number},XLPE,1980-02-03,{'0.2' if number % 50 != 7 else '-1'}\n" for number in range(100)]
    register = "segment_id,cable_type,installed_on,length\n" + "".join(rows)
    outages = "occurred_on,segment_id\n" + "".join(f"{2000 + at}-03-0{1 + at % 9},K{10 + at}\n" for at in range(20))
    run(make(tmp_path, "", register=register, outages=outages))
    [row] = queried(capsys, tmp_path, "rows_to_mend")
    assert (row["source"], row["column_name"], int(row["rows"])) == ("register", "length", 2)
    assert row["first_at"].endswith("register.csv, line 9")


@pytest.mark.parametrize("name", sorted(set(stored_queries()) - {"rows_to_mend"}))  # the demo has none to mend
def test_every_stored_query_is_listed_and_gives_rows(demo, capsys, name):
    values = {"segment_id": "S0000001", "feeder_a": "F001", "feeder_b": "F002"}
    given = [
        word
        for key in stored_queries()[name].parameters
        if key in values
        for word in ("--param", f"{key}={values[key]}")
    ]
    assert queried(capsys, demo, name, *given)
    main(["query", str(demo)])
    assert f"{name} " in capsys.readouterr().out


def test_the_ring_between_two_feeders_leaves_out_laterals_and_other_feeders(tmp_path, capsys):
    edges = {
        "a1": "S,1,A,no",
        "a2": "1,2,A,no",
        "lateral": "1,9,A,no",
        "open": "2,4,A,yes",
        "b1": "S,3,B,no",
        "b2": "3,4,B,no",
        "c1": "S,5,C,no",
        "other": "5,9,C,yes",
    }
    register = "segment_id,cable_type,installed_on,length\n" + "".join(
        f"{name},{'XLPE' if name == 'b1' else 'PILC'},1970-01-01,{2**at}\n" for at, name in enumerate(edges)
    )
    run(
        make(
            tmp_path,
            register=register,
            network="segment_id,from_node,to_node,feeder_id,normally_open\n"
            + "".join(f"{name},{edge}\n" for name, edge in edges.items()),
        )
    )
    rows = queried(
        capsys, tmp_path, "ring_length", "--param", "feeder_a=B", "--param", "feeder_b=A", "--param", "cable_type=pilc"
    )
    assert rows == [{"open_point": "open", "cable_type": "PILC", "segments": "4", "length_km": f"{1 + 2 + 8 + 32}.0"}]


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("worst_feders", 'Did you mean "worst_feeders"'),
        ("why_this_segment", "needs --param segment_id"),
        ("DELETE FROM core.segments", "read-only"),
    ],
)
def test_a_bad_query_exits_with_2(demo, capsys, query, message):
    assert main(["query", str(demo), query]) == 2
    assert message in capsys.readouterr().err
    assert published(demo).one("SELECT count(*) FROM core.segments") > 0
