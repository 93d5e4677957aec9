"""Grouping rows of plain arrays."""

import numpy as np

from cable_pipeline.hazards.models import Array

_MOST_DIGITS, _MOST_CODES = 2**31, 2**62
_WORTH_HASHING = 4000  # values
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio, for Fibonacci hashing


def group(*keys: Array) -> tuple[Array, Array]:
    """Number the distinct combinations of keys in sorted order. Gives each row's group, and a row of each group."""
    rows = len(keys[0])
    if not rows:
        return np.zeros(0, np.int64), np.zeros(0, np.int64)
    code, codes = np.zeros(1, np.int64), 1
    for key in keys:
        digit, digits = _as_digit(key)
        if codes * digits > _MOST_CODES:
            code, codes = _ranks(code, codes)
        if digits > 1:
            code, codes = code * digits + digit, codes * digits
    if codes == 1:
        return np.zeros(rows, np.int64), np.array([rows - 1])
    code, groups = _ranks(code, codes)
    member = np.zeros(groups, np.int64)
    member[code] = np.arange(len(code))
    return code, member


def distinct(values: Array) -> tuple[Array, Array]:
    """The values that occur, in order, and the place of each row's among them.

    Sorting is slow, so a row is left out of it if the last row with the same hash has the same value.
    """
    if len(values) < _WORTH_HASHING or values.itemsize != 8:
        return np.unique(values, return_inverse=True)
    rows, bits = np.arange(len(values)), min(len(values).bit_length(), 18)
    slot = (values.view(np.uint64) * _GOLDEN >> np.uint64(64 - bits)).view(np.int64)
    last_in_slot, place = np.empty(2**bits, np.int64), np.empty(len(values), np.int64)
    last_in_slot[slot] = rows
    stand_in = last_in_slot.take(slot)
    np.copyto(stand_in, rows, where=values.take(stand_in) != values)
    kept = np.flatnonzero(stand_in == rows)
    found, place[kept] = np.unique(values[kept], return_inverse=True)
    return found, place.take(stand_in)


def nearest_whole(values: Array) -> Array:
    """For a key that is quick to group by."""
    return np.rint(values).astype(np.int32)


def group_mean(groups: Array, values: Array, weights: Array) -> Array:
    """The weighted mean of the values in each group."""
    return np.bincount(groups, values * weights) / np.bincount(groups, weights)


def _as_digit(key: Array) -> tuple[Array, int]:
    """Whole numbers from 0 in the order of the key, and one more than the greatest."""
    least, greatest = key.min(), key.max()
    if least == greatest:
        return key, 1
    if key.dtype.kind in "bi" and (digits := int(greatest) - int(least) + 1) <= np.iinfo(np.int32).max:
        return np.subtract(key, least, dtype=np.result_type(key, np.int32)) if least else key, digits
    if least > -_MOST_CODES and greatest < min(float(least) + _MOST_DIGITS, _MOST_CODES):
        whole = key.astype(np.int64)
        if (whole == key).all():
            whole -= int(least)
            return whole, int(greatest) - int(least) + 1
    found, rank = distinct(key)
    return rank, len(found)


def _ranks(code: Array, codes: int) -> tuple[Array, int]:
    """Each code's place among those that occur, and their number. Ticking them off is far quicker than sorting."""
    if codes > 4 * len(code) + 100_000:
        found, rank = distinct(code)
        return rank, len(found)
    occurs, place = np.zeros(codes, bool), np.empty(codes, np.int64)
    occurs[code] = True
    found = np.flatnonzero(occurs)
    place[found] = np.arange(len(found))
    return place.take(code), len(found)
