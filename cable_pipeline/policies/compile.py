"""`python -m cable_pipeline.policies.compile` compiles and caches the kernels ahead of the first run."""

import numpy as np

from cable_pipeline.policies.confidence import judge
from cable_pipeline.policies.kernels import apply_frailty
from cable_pipeline.policies.stationary import solve_policy


def load_kernels() -> None:
    """From the cache, or else by compiling them."""
    apply_frailty(np.ones((1, 1, 1)), np.ones(1), np.ones(1))
    judge(np.ones((1, 1)), np.zeros(1, int), np.zeros(1, int), np.ones(1), np.ones((1, 1, 1)))
    solve_policy([[1.0]], failure_cost=1, replace_cost=1, discount_factor=0.5)


if __name__ == "__main__":
    load_kernels()
