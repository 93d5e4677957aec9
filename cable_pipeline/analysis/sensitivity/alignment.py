"""Bringing costs found on a few coarse classes into line with the published ones, which rest on many.

Coarse classes show well how a cost moves with an input, but they blur the segments on which work or a test just pays.
So the repair-only cost, the saving from renewal and the further saving from testing are each corrected by what they
lack at the base inputs. The correction fades with the quantity, which therefore never turns negative.
"""

import itertools

import numpy as np

from cable_pipeline.policies.batch import VARIANTS
from cable_pipeline.warehouse.store import Store

Values = dict[str, np.ndarray]  # present values by variant


def published_values(store: Store, cable_type: str) -> Values:
    return dict(
        store.execute(
            "SELECT variant, present_value FROM results.policy_costs WHERE cable_type = $name", name=cable_type
        )
    )


def aligned(values: Values, coarse_base: Values, fine_base: Values) -> Values:
    """`values` may lack the variant without testing."""
    variants = [variant for variant in VARIANTS if variant in values]

    def steps(costs: Values) -> list[np.ndarray]:
        ordered = [np.asarray(costs[variant]) for variant in variants]
        return [
            ordered[0],
            *(np.maximum(before - after, 0) for before, after in itertools.pairwise(ordered)),
        ]

    first, *savings = (
        step + (fine - coarse) * (np.minimum(step / coarse, 1) if coarse > 0 else 1)
        for step, coarse, fine in zip(steps(values), steps(coarse_base), steps(fine_base), strict=True)
    )
    return dict(zip(variants, (first, *(first - np.cumsum(savings, axis=0))), strict=True))
