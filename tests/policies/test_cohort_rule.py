import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.policies import project_rules


def test_one_year_of_the_rule_moves_length_as_epri_2003_states():
    stock, rates = np.zeros((5, 4)), np.full((5, 4), 2.0)
    stock[0, 0] = 100
    flows = project_rules(stock, rates, [np.inf] * 2, [1, 2], years=2, segment_km=0.1, repeat_rate=0.1)
    assert flows.failures[:, 0] == pytest.approx(1000 * 0.2 * 1.1)
    assert flows.km_replaced[:, 1] == pytest.approx([20, 2])


@given(st.integers(0, 1000))
def test_cohort_projection_conserves_length(seed):
    draw = np.random.default_rng(seed)
    stock = draw.uniform(0, 5, (30, 4))
    flows = project_rules(
        stock, draw.uniform(0, 9, (30, 4)), [np.inf, 12, 25], [2, np.inf, 3], new_rates=draw.uniform(0, 1, (30, 4))
    )
    assert flows.km_in_service == pytest.approx(stock.sum())
    assert flows.km_replaced[1, 0] == pytest.approx(stock[12:].sum())
