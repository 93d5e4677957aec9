import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.hazards.grouping import group

VALUES = (st.booleans(), st.integers(-3, 3), st.integers(-(2**30), 2**30), st.integers(-(2**63), 2**63 - 1))
VALUES += (st.floats(allow_nan=False), st.sampled_from([-0.0, 0.0, 0.5, 2.0, np.inf]))
KEY = st.sampled_from(VALUES).flatmap(lambda value: st.lists(value, min_size=12, max_size=12))


@given(st.lists(KEY, min_size=1, max_size=5))
def test_groups_are_numbered_as_sorted_tuples_are(keys):
    rows = list(zip(*keys, strict=True))
    label, member = group(*map(np.array, keys))
    assert [rows[at] for at in member] == sorted(set(rows))
    assert [rows[at] for at in member[label]] == rows
