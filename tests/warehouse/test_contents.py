import gzip
import hashlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.warehouse import deltas
from cable_pipeline.warehouse.contents import Contents

PIECES = st.lists(st.sampled_from([b"a\n", b"bb\n", b"\n", b"c", b"\x00\xff"]), max_size=20).map(b"".join)


@given(PIECES | st.binary(), PIECES | st.binary())
def test_a_delta_gives_its_file_back(base, content):
    assert deltas.patched(base, deltas.difference(base, content)) == content


def versions(count, end=b"\n"):
    """A table of 2,000 rows, of which two change from each version to the next."""
    draw = np.random.default_rng(1)
    rows = [b"%08d;%012d" % (at, value) for at, value in enumerate(draw.integers(0, 10**12, 2000))]
    for _ in range(count):
        rows[draw.integers(2000)] = b"changed;%d" % draw.integers(10**9)
        rows.insert(draw.integers(2000), b"added;%d" % draw.integers(10**9))
        yield end.join(rows)


def keep_all(contents, files):
    digests = [None]
    for content in files:
        digests.append(hashlib.sha256(content).hexdigest())
        contents.keep(contents.pack(digests[-1], content, digests[-2]))
    return digests[1:]


@pytest.mark.parametrize("end", [b"\n", b"|"], ids=["lines", "no lines"])
def test_three_hundred_versions_take_a_few_times_the_room_of_one_and_all_can_be_read(tmp_path, end):
    contents, files = Contents(tmp_path), list(versions(300, end))
    digests = keep_all(contents, files)
    assert [contents.read(digest) for digest in digests] == files
    assert 2 <= len(list(tmp_path.glob("*.gz"))) <= 5
    assert sum(path.stat().st_size for path in tmp_path.iterdir()) < 20 * len(gzip.compress(files[0]))


def test_a_damaged_delta_is_never_taken_for_sound_and_later_versions_do_without_it(tmp_path):
    contents, files = Contents(tmp_path), list(versions(5))
    digests = keep_all(contents, files[:4])
    damaged = tmp_path / f"{digests[2]}.delta"
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"?")
    assert [contents.read(digest) for digest in digests] == [*files[:2], None, None]
    assert contents.read(keep_all(contents, files[3:])[-1]) == files[4]
    keep_all(contents, files[2:3])
    assert [contents.read(digest) for digest in digests] == files[:4]
