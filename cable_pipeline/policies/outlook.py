"""The outlook of a batch of segments: their periods until renewal, and how their failure counts move through them.

Arrays keep the batch on their last axis. The axis before it, where there is one, is the failure count: 0, 1, ...
further failures, with the last state standing for that many or more. The last period repeats for ever.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.hazards.models import Array

ACTIONS = ("none", "test", "rejuvenate", "replace")
NONE, TEST, REJUVENATE, REPLACE = range(4)


@dataclass(frozen=True)
class Prices:
    """What each thing costs one segment. An action that is not open costs infinity."""

    failure: Array
    replace: Array
    rejuvenate: Array
    test: Array  # by kind
    discount: Array  # factor for one period


@dataclass(frozen=True)
class Tests:
    """What a test in each of the first periods would show. What it shows is believed for `hold` periods.

    The outcomes are those of each kind of test in turn, as many for one as for another.
    """

    chance: Array  # by period, outcome
    failure_ratio: Array  # by period, outcome, count: failures after this outcome over failures without a test
    upkeep_ratio: Array  # by period, outcome
    allowed: Array  # by period
    hold: int
    kind: Array  # by outcome
    bars_rejuvenation: Array  # by outcome

    def chance_under(self, kind: Array, period: int | Array) -> Array:
        """By outcome and count, where `kind` gives the test that is made at each count."""
        return self.chance[period][..., None, :] * (self.kind[:, None, None] == kind[..., None, :, :])


@dataclass(frozen=True)
class Outlook:
    """Expected failures, by period and count, and other running costs, by period."""

    failures: Array
    upkeep: Array | None = None
    tests: Tests | None = None
    at_most_one: bool = False  # failures in a period are 0 or 1, not Poisson

    @property
    def periods(self) -> int:
        return len(self.failures)

    def without_tests(self) -> "Outlook":
        return replace(self, tests=None)

    def counts_without_work(self, periods: int) -> Array:
        """By the start of each period, and the end of the last: the chance of each count, with only repairs."""
        chance = np.zeros((periods + 1, *self.failures.shape[1:]))
        chance[0, 0] = 1
        for period in range(periods):
            chance[period + 1] = self.advance(chance[period], self.failures[period])
        return chance

    def idle_cost(self, prices: Prices, period: int | slice | Array) -> Array:
        """The running cost of a period without work."""
        cost = prices.failure * self.failures[period]
        return cost if self.upkeep is None else cost + self.upkeep[period][..., None, :]

    def tested(self, period: int | Array, tested_in: int | Array) -> tuple[Array, Array | float]:
        """Failures and upkeep in a period, by the outcome of a test made in an earlier one."""
        assert self.tests
        tested_in = np.clip(tested_in, 0, len(self.tests.chance) - 1)
        failures = self.failures[period][..., None, :, :] * self.tests.failure_ratio[tested_in]
        if self.at_most_one:
            failures = np.minimum(failures, 1)
        if self.upkeep is None:
            return failures, 0.0
        return failures, (self.upkeep[period][..., None, :] * self.tests.upkeep_ratio[tested_in])[..., None, :]

    def expect(self, values: Array, failures: Array) -> Array:
        """The mean of next period's values, from each count."""
        top = values[..., -1:, :]
        excess = values[..., :-1, :] - top
        result = np.zeros(np.broadcast_shapes(values.shape, failures.shape))
        for number, chance in self.chances(failures):
            result[..., : chance.shape[-2], :] += chance * excess[..., number:, :]
        result += top
        return result

    def advance(self, mass: Array, failures: Array) -> Array:
        """Where the segments in each count stand one period later."""
        result = np.zeros(np.broadcast_shapes(mass.shape, failures.shape))
        for number, chance in self.chances(failures):
            result[..., number:-1, :] += chance * mass[..., : chance.shape[-2], :]
        result[..., -1, :] = mass.sum(axis=-2) - result.sum(axis=-2)
        return result

    def chances(self, failures: Array) -> Iterator[tuple[int, Array]]:
        """The chance of each number of failures, from the counts that it leaves short of the last."""
        mean = failures[..., :-1, :]
        chance = 1 - mean if self.at_most_one else np.exp(-mean)
        yield 0, chance
        for number in range(1, min(mean.shape[-2], 2) if self.at_most_one else mean.shape[-2]):
            if self.at_most_one:
                chance = mean[..., :-1, :]
            else:
                chance = chance[..., :-1, :] * mean[..., :-number, :]
                chance /= number
            yield number, chance
