"""One file as its differences from another.

Both are cut into pieces after each separator, which for text is the end of a line. A delta lists where each piece of
the new file stands in the old one, and holds the pieces that the old one lacks. So rows may also change places.
"""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

_HEADER = struct.Struct("<BQQ")  # the separator, the number of pieces, and the size of the body once unzipped
_POSITION = np.dtype("<i4")
_LONGEST_LINE = 4096  # on average; a file with fewer ends of lines is cut at another byte
_PIECE_BYTES = 256  # the longest that its pieces may then be, on average
_SAMPLE_BYTES = 1 << 20


def difference(base: bytes, content: bytes) -> bytes:
    """What `patched` needs to make the content from the base."""
    separator = _separator(base)
    old, new = _pieces(base, separator), _pieces(content, separator)
    positions = pc.index_in(new, value_set=old).fill_null(-1).to_numpy().copy()
    is_added = positions < 0
    positions[is_added] = len(old) + np.arange(is_added.sum())
    steps = np.diff(positions, prepend=0).astype(_POSITION)  # nearly all 1, so they compress to nothing
    body = steps.tobytes() + _joined(new.filter(is_added))
    return _HEADER.pack(separator, len(new), len(body)) + pa.Codec("zstd", 6).compress(body, asbytes=True)


def patched(base: bytes, delta: bytes) -> bytes:
    separator, count, size = _HEADER.unpack_from(delta)
    body = pa.decompress(delta[_HEADER.size :], size, "zstd", asbytes=True)
    positions = np.frombuffer(body, _POSITION, count).cumsum()
    added = _pieces(body[count * _POSITION.itemsize :], separator)
    return _joined(pa.concat_arrays([_pieces(base, separator), added]).take(positions))


def _separator(content: bytes) -> int:
    """The end of a line; or for a file without lines, such as a dBase table, the rarest byte that will do."""
    sample = np.frombuffer(content, np.uint8)[-_SAMPLE_BYTES:]
    counts = np.bincount(sample, minlength=256)
    if counts[ord("\n")] * _LONGEST_LINE >= len(sample):
        return ord("\n")
    return int(np.where(counts * _PIECE_BYTES >= len(sample), counts, np.inf).argmin())


def _pieces(content: bytes, separator: int) -> pa.Array:
    ends = np.flatnonzero(np.frombuffer(content, np.uint8)[:-1] == separator) + 1
    offsets = np.concatenate([[0], ends, [len(content)]]).astype(np.int64)
    return pa.Array.from_buffers(
        pa.large_binary(), len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(content)]
    )


def _joined(pieces: pa.Array) -> bytes:
    return pieces.buffers()[2][: pc.sum(pc.binary_length(pieces), min_count=0).as_py()].to_pybytes()
