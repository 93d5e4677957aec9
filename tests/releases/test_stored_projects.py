"""What users stored with a release opens, whole, in every later one.

`format_1/project.tar.xz` is a synthetic project as the first release left it. It has three extracts that stand, with
a rolling window of outages, and one that was withdrawn. S03 starts a second life, and S07 and S40 leave the register.
`published.json` holds some queries, with the rows that the release itself gave for them. The later releases' projects
are made by `stored_project.py`.
"""

import json
import tarfile
from pathlib import Path

import pytest

from cable_pipeline.cli import main
from tests.projects import published, run

FIRST, *LATER = sorted(Path(__file__).parent.glob("format_*"))
RELEASES = [FIRST, *(pytest.param(later, marks=pytest.mark.thorough) for later in LATER)]


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def stored(request, tmp_path):
    with tarfile.open(request.param / "project.tar.xz") as packed:
        packed.extractall(tmp_path, filter="data")
    return tmp_path


def assert_is_whole(folder):
    for query, rows in json.loads((folder / "published.json").read_text()).items():
        assert json.loads(json.dumps(published(folder).rows(query), default=str)) == rows, query


def test_a_stored_project_opens_whole_from_its_store(stored):
    run(stored)
    assert_is_whole(stored)
    assert not (stored / ".state" / "store.damaged").exists()
    assert published(stored).one("SELECT cable_type FROM core.segments WHERE life = 2") == "TR-XLPE"


def test_a_stored_project_opens_whole_from_its_archive_alone(stored):
    for path in (*stored.glob("*.csv"), stored / ".state" / "store.duckdb"):
        path.unlink()
    run(stored, from_archive=True)
    assert_is_whole(stored)


def test_a_stored_withdrawal_can_be_undone_and_made_again(stored):
    bogus = "SELECT count(*) FROM core.segments WHERE segment_id = 'BOGUS'"
    assert main(["withdraw", str(stored), "2024-06-30", "--undo"]) == 0
    assert run(stored, until="segments").one(bogus) == 1
    assert main(["withdraw", str(stored), "2024-06-30"]) == 0
    assert run(stored, until="segments").one(bogus) == 0
