import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.hazards.grouping import distinct, group

VALUES = (st.booleans(), st.integers(-3, 3), st.integers(-(2**30), 2**30), st.integers(-(2**63), 2**63 - 1))
VALUES += (st.floats(allow_nan=False), st.sampled_from([-0.0, 0.0, 0.5, 2.0, np.inf]))
KEY = st.sampled_from(VALUES).flatmap(lambda value: st.lists(value, min_size=12, max_size=12))


@given(st.lists(KEY, min_size=1, max_size=5))
def test_groups_are_numbered_as_sorted_tuples_are(keys):
    rows = list(zip(*keys, strict=True))
    label, member = group(*map(np.array, keys))
    assert [rows[at] for at in member] == sorted(set(rows))
    assert [rows[at] for at in member[label]] == rows


@pytest.mark.parametrize("kinds", [3, 5000, 10**9])
@pytest.mark.parametrize("unit", [1, 1 / 365.25])
def test_the_distinct_values_of_many_rows_are_numpys(kinds, unit):
    values = np.random.default_rng(kinds).integers(-kinds, kinds, 20_000) * unit
    for found, expected in zip(distinct(values), np.unique(values, return_inverse=True), strict=True):
        assert np.array_equal(found, expected)
