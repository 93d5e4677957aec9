"""The fixed point of a contraction, for a batch of problems at once, by Anderson's acceleration.

Each step goes to the mix of the last few results whose residuals most nearly cancel. Bellman's operator is linear
wherever the policy does not change, and there this is much like solving its equations outright. A problem whose
residual has long stopped shrinking goes on by plain steps, which always converge.
"""

from collections.abc import Callable

import numpy as np

from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.induction import NotSettled
from cable_pipeline.policies.kernels import MAX_ITERATIONS

_MEMORY = 3  # steps
_PATIENCE = 15  # steps without a smaller residual


def fixed_point(contraction: Callable[[Array], Array], start: Array, tolerance: float) -> Array:
    """Points have the batch on their last axis. The last call of `contraction` is the one that gives the answer."""
    point, batch = start, start.shape[-1]
    result_steps, residual_steps = np.zeros((2, _MEMORY, *start.shape))
    products = np.zeros((batch, _MEMORY, _MEMORY))
    least, stalled = np.full(batch, np.inf), np.zeros(batch, int)
    last_result = last_residual = start
    for step in range(MAX_ITERATIONS):
        result = contraction(point)
        if not np.isfinite(result).all():  # a policy that needs what is barred
            return result
        residual = result - point
        size = np.abs(residual).max(axis=0)
        is_settled = size <= tolerance * np.abs(result).max(axis=0)
        if is_settled.all():
            return result
        stalled = np.where((size < least) & (stalled < _PATIENCE), 0, stalled + 1)
        least, point = np.minimum(least, size), result
        if step:
            slot = step % _MEMORY
            result_steps[slot], residual_steps[slot] = result - last_result, residual - last_residual
            products[:, slot] = products[:, :, slot] = np.einsum("sub,ub->bs", residual_steps, residual_steps[slot])
            mix = _least_squares(products, np.einsum("sub,ub->bs", residual_steps, residual))
            mix[is_settled | (stalled >= _PATIENCE)] = 0
            point = result - np.einsum("sub,sb->ub", result_steps, np.ascontiguousarray(mix.T))
        last_result, last_residual = result, residual
    raise NotSettled("the cost of repeated rejuvenation did not settle")


def _least_squares(products: Array, right: Array) -> Array:
    """From the normal equations, scaled and slightly damped, since the steps grow ever smaller and more alike."""
    scale = 1 / np.sqrt(np.einsum("bss->bs", products) + 1e-200)
    scaled = products * scale[:, None] * scale[:, :, None] + 1e-10 * np.eye(_MEMORY)
    return np.linalg.solve(scaled, (right * scale)[..., None])[..., 0] * scale
