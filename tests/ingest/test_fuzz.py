import pytest

from tests.ingest.fuzz import failures, sound_files
from tests.ingest.samples import read


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    return sound_files(tmp_path_factory.mktemp("sound"))


def test_the_files_are_sound_before_the_damage(files):
    for name, (source, content, settings) in files.items():
        loaded = read(source, content, **settings)
        assert (len(loaded.rows) > 0, len(loaded.rejected)) == (True, 0), name


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 22), marks=pytest.mark.thorough)])
def test_damaged_workbooks_archives_and_layers_give_no_traceback(files, seeds):
    assert not list(failures(files, seeds))
