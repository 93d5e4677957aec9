"""Grouping rows of plain arrays."""

import numpy as np

from cable_pipeline.hazards.models import Array

_MOST_DIGITS, _MOST_CODES = 2**31, 2**62


def group(*keys: Array) -> tuple[Array, Array]:
    """Number the distinct combinations of keys in sorted order. Gives each row's group, and a row of each group."""
    code, codes = np.zeros(len(keys[0]), np.int64), 1
    if not len(code):
        return code, code
    for key in keys:
        digit, digits = _as_digit(key)
        if codes * digits > _MOST_CODES:
            code, codes = _ranks(code, codes)
        if digits > 1:
            code *= digits
            code += digit
            codes *= digits
    code, groups = _ranks(code, codes)
    member = np.zeros(groups, np.int64)
    member[code] = np.arange(len(code))
    return code, member


def group_mean(groups: Array, values: Array, weights: Array) -> Array:
    """The weighted mean of the values in each group."""
    return np.bincount(groups, values * weights) / np.bincount(groups, weights)


def _as_digit(key: Array) -> tuple[Array, int]:
    """Whole numbers from 0 in the order of the key, and one more than the greatest."""
    least, greatest = key.min(), key.max()
    if least == greatest:
        return key, 1
    if least > -_MOST_CODES and greatest < min(float(least) + _MOST_DIGITS, _MOST_CODES):
        whole = key.astype(np.int64)
        if key.dtype.kind != "f" or (whole == key).all():
            whole -= int(least)
            return whole, int(greatest) - int(least) + 1
    distinct, rank = np.unique(key, return_inverse=True)
    return rank, len(distinct)


def _ranks(code: Array, codes: int) -> tuple[Array, int]:
    """Each code's place among those that occur, and their number. Ticking them off is far quicker than sorting."""
    if codes > 16 * len(code) + 100_000:
        distinct, rank = np.unique(code, return_inverse=True)
        return rank, len(distinct)
    occurs, place = np.zeros(codes, bool), np.empty(codes, np.int32)
    occurs[code] = True
    distinct = np.flatnonzero(occurs)
    place[distinct] = np.arange(len(distinct))
    return place.take(code).astype(np.int64), len(distinct)
