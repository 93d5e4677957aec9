"""Grouping rows of plain arrays."""

import numpy as np

from cable_pipeline.hazards.models import Array


def group(*keys: Array) -> tuple[Array, Array]:
    """Number the distinct combinations of keys in sorted order. Gives each row's group, and a row of each group."""
    code = np.zeros(len(keys[0]), np.int64)
    for key in keys:
        code = _ranks(code) if code.max(initial=0) > 2**31 else code
        rank = _ranks(key)
        code = code * (rank.max(initial=0) + 1) + rank
    code = _ranks(code)
    member = np.zeros(code.max(initial=-1) + 1, np.int64)
    member[code] = np.arange(len(code))
    return code, member


def group_mean(groups: Array, values: Array, weights: Array) -> Array:
    """The weighted mean of the values in each group."""
    return np.bincount(groups, values * weights) / np.bincount(groups, weights)


def _ranks(key: Array) -> Array:
    if len(key) == 0:
        return np.zeros(0, np.int64)
    whole = key.astype(np.int64)
    span = int(whole.max()) - int(whole.min())
    if span <= 8 * len(key) + 100_000 and (whole == key).all():  # counting is many times quicker than sorting
        whole = whole - whole.min()
        return (np.cumsum(np.bincount(whole) > 0) - 1)[whole]
    return np.unique(key, return_inverse=True)[1]
