from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.disk import write_whole


def test_threads_that_write_into_one_folder_keep_their_own_content(tmp_path):
    names = [str(number) for number in range(20)]
    on_all_cores(lambda name: write_whole(tmp_path / name, name.encode() * 1000), names, workers=4)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: name * 1000 for name in names}
