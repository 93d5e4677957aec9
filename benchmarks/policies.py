"""1,000 policy problems of 400 states, beside QuantEcon's policy iteration on the same ones."""

import numpy as np

from benchmarks.timing import best_of
from cable_pipeline.policies import solve_policy
from tests.measures.policies import as_discrete_dp


def main(count=1000):
    draw = np.random.default_rng(1)
    shape = 1 + np.maximum(np.arange(100) - draw.uniform(10, 40, (count, 1)), 0) / draw.uniform(2, 10, (count, 1))
    failures = (draw.uniform(0.005, 0.04, (count, 1)) * shape)[..., None] * [1, 2, 4, 4]
    failure_cost = draw.uniform(5e3, 4e4, count)
    for repeat, label in (
        (False, "rejuvenation once (800 states for QuantEcon)"),
        (True, "repeated rejuvenation (400 states)"),
    ):
        shared = {
            "replace_cost": 23_000,
            "rejuvenate_cost": 12_000,
            "discount_factor": 1 / 1.05,
            "rejuvenation_periods": 10,
            "repeat_rejuvenation": repeat,
        }
        problems = [
            as_discrete_dp(own, failure_cost=cost, **shared) for own, cost in zip(failures, failure_cost, strict=True)
        ]
        theirs, values = best_of(
            2, lambda problems=problems: [-problem.solve("policy_iteration").v[:400] for problem in problems]
        )
        ours, table = best_of(3, lambda shared=shared: solve_policy(failures, failure_cost=failure_cost, **shared))
        difference = np.abs(table.present_value.reshape(count, -1) / values - 1).max()
        print(
            f"{label}: ours {ours:.3f} s, QuantEcon {theirs:.2f} s, {theirs / ours:.0f} times; "
            f"values differ by {difference:.0e}"
        )
