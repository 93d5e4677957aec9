"""One network's choice of projects, ready to be solved under any limits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cable_pipeline.bundling.menu import NO_JOB, PROJECTS, Charges, Menu, Terms, charges_at
from cable_pipeline.bundling.stretches import Stretches, Tree, best_stretches, spanning_tree
from cable_pipeline.hazards.models import Array
from cable_pipeline.network.touches import Touches

_BLOCK = 200  # neighbouring segments that are sampled together


@dataclass(frozen=True)
class Problem:
    """Segments that touch lie in one area, and have one weight."""

    menu: Menu
    touches: Touches
    terms: Terms

    def __len__(self) -> int:
        return self.touches.size

    def only(self, rows: Array) -> "Problem":
        return Problem(self.menu.only(rows), self.touches.only(rows), self.terms)

    @cached_property
    def tree(self) -> Tree:
        menu = self.menu
        appeal = np.maximum(menu.saving.max(axis=1), -1e12)[menu.of_class] * menu.scale
        appeal = np.arcsinh(appeal / (self.terms.fee or 1))
        return spanning_tree(self.touches, np.where(menu.forced == NO_JOB, appeal, appeal.max(initial=0) + 1))

    def charges(self, prices: Array, limits: Array) -> Charges:
        """A job is open only if it would fit a year's limits as a project of its own."""
        charges = charges_at(prices, self.terms, limits)
        return charges._replace(money_left=np.where(limits[PROJECTS] >= 1, charges.money_left - self.terms.fee, -1.0))

    def stretches(self, prices: Array, limits: Array) -> Stretches:
        return best_stretches(self.menu, self.tree, self.charges(prices, limits), self.terms.most_km)

    def saving_bound(self, prices: Array, limits: Array) -> float:
        """What no plan within the limits can save more than, whatever the prices.

        A stretch needs at least one project, and at least its length over the greatest size. So any share of the fee
        may be charged by the km.
        """
        charges, most_km, values = self.charges(prices, limits), self.terms.most_km, []
        for share in (0, 0.3, 0.6, 1) if np.isfinite(most_km) else (0,):
            split = charges._replace(fee=charges.fee * (1 - share), fee_per_km=charges.fee * share / most_km)
            values.append(best_stretches(self.menu, self.tree, split, most_km, mend_rings=True).value)
        return min(values) + float(prices[prices > 0] @ limits[prices > 0])


def sample_weights(touches: Touches, promise: Array, size: int) -> Array:
    """By segment, how many it stands for in a sample of about this size; 0 if it is left out.

    Blocks of neighbours are drawn systematically, with a chance that grows with the sum of their `promise`.
    """
    order = touches.forest().order
    block = np.empty(touches.size, int)
    block[order[order < touches.size]] = np.arange(touches.size) // _BLOCK
    worth = np.bincount(block, promise).astype(float)
    worth = worth + 0.05 * (worth.mean() or 1)
    chance = np.minimum(worth / worth.sum() * size / _BLOCK, 1)
    ranked = np.argsort(worth, kind="stable")
    is_drawn = np.zeros(len(worth), bool)
    is_drawn[ranked] = np.diff(np.floor(np.r_[0, np.cumsum(chance[ranked])] + 0.5)) > 0
    return (is_drawn / chance)[block]
