import numpy as np
import pytest
from scipy.stats import norm

from cable_pipeline.policies.confidence import judge


def test_shares_of_draws_and_the_value_of_knowing_match_the_normal_distribution():
    scores = norm.ppf((np.arange(2000) + 0.5) / 2000)
    changes = np.array([[scores, 0 * scores, 0 * scores]])
    margins = np.array([[-3.0, -1, np.inf], [-3, -1, np.inf]])
    best, worthwhile, value = judge(margins, np.array([0, 1]), np.zeros(2, int), np.array([2.0, 4]), changes)
    assert best == pytest.approx([norm.cdf(1), norm.sf(0.5)], abs=1e-3)
    assert worthwhile == pytest.approx([norm.cdf(1.5), 1], abs=1e-3)
    assert value == pytest.approx([2 * (norm.pdf(1) - norm.sf(1)), 4 * (norm.pdf(0.5) - norm.sf(0.5) / 2)], abs=2e-3)
