"""Segments as the solver sees them, and their grouping into classes that are solved once."""

import functools
from dataclasses import dataclass, fields, replace
from typing import Any, Self

import numpy as np

from cable_pipeline.hazards.forecast import Stock
from cable_pipeline.hazards.grouping import group
from cable_pipeline.hazards.models import Array
from cable_pipeline.policies.model import CableModel, Conventions, Costs

UNKNOWN = -1
LOST_SUPPLY = ("customers", "customer_minutes", "energy_kwh")
_WIDTHS = 0.04 * 2 ** (np.arange(20) / 2)  # of the bins of log stake
_MOST_EXACT = 100_000  # more segments than this are not searched for exact copies


@dataclass(frozen=True)
class Segments(Stock):
    """The stock of one type, with what else a decision needs."""

    customers: Array  # interrupted by one failure
    customer_minutes: Array  # lost by it, with those to expect from a second fault during the repair
    energy_kwh: Array  # likewise
    second_fault_minutes: Array  # the second fault's part of customer_minutes
    second_fault_kwh: Array
    critical: Array  # 1 or 0; for a class, the share of its failures that are on critical segments
    rejuvenated: Array
    insulation: Array  # the outcome of a test that still holds, or UNKNOWN
    test_kind: Array
    years_since_test: Array
    neutral: Array  # the same for the neutral, which another test may have shown
    years_since_neutral: Array

    @classmethod
    def standard(cls, length: Array | float, **given: Array | float) -> "Segments":
        """Untested, untreated segments, new and without failures unless stated."""
        defaults = {"length": length, "factor": 1.0, "count": 1.0, "insulation": UNKNOWN, "neutral": UNKNOWN}
        values = {field.name: given.get(field.name, defaults.get(field.name, 0)) for field in fields(cls)}
        return cls(*np.broadcast_arrays(*(np.atleast_1d(value) for value in values.values())))

    def __len__(self) -> int:
        return len(self.age)

    def untested(self) -> Self:
        unknown = np.full(len(self), UNKNOWN)
        nothing = dict.fromkeys(("test_kind", "years_since_test", "years_since_neutral"), np.zeros(len(self), int))
        return replace(self, insulation=unknown, neutral=unknown, **nothing)

    def holds_test(self, conventions: Conventions, periods_ahead: Array | int = 0) -> Array:
        return (periods_ahead < conventions.periods_left(self.years_since_test)) & (self.insulation != UNKNOWN)

    def severity(self, costs: Costs) -> Array:
        return 1 + (costs.critical_factor - 1) * self.critical

    def customer_cost(self, costs: Costs) -> Array:
        """What the supply that one failure loses is worth."""
        return (
            costs.failure_per_customer * self.customers
            + costs.failure_per_customer_minute * self.customer_minutes
            + costs.failure_per_kwh * self.energy_kwh
        )

    def failure_cost(self, costs: Costs) -> Array:
        weight = self.severity(costs) * (1 + costs.repeat_rate)
        return (costs.failure + self.customer_cost(costs)) * weight

    def work_cost(self, costs: Costs, action: str) -> Array:
        """Of replacing or rejuvenating."""
        return costs.per_job + self.length * (costs.replace_per_km if action == "replace" else costs.rejuvenate_per_km)


@dataclass(frozen=True)
class Classes:
    """Classes of segments. What follows renewal depends on less, so they share a few renewal classes."""

    of_segment: Array
    members: Segments  # one for each class, with the class's count, mean length, failures and failure cost
    renewal_class: Array  # of each class
    renewed: Segments  # one new segment for each renewal class


def classify(segments: Segments, model: CableModel, most: int, most_renewed: int, *, by_age: bool = True) -> Classes:
    """Group segments as finely as `most` classes allow. Unless `by_age`, neighbouring ages may share a class.

    What decides a segment's fate is its stake: the cost of its failures over the cost of replacing it. So the stake is
    binned finely. The length, which otherwise acts only through the price of a test and the speed of learning, is
    binned coarsely.
    """
    conventions, costs = model.conventions, model.costs
    size = segments.size(model.hazard)
    stake = np.log(np.maximum(size * segments.failure_cost(costs), 1e-300) / segments.work_cost(costs, "replace"))
    state = group(
        segments.stressor_group,
        segments.rejuvenated,
        segments.insulation,
        segments.test_kind,
        conventions.periods(segments.years_since_test),
        segments.neutral,
        conventions.periods(segments.years_since_neutral),
        np.minimum(segments.failures, conventions.max_failures),
    )[0]
    age, log_length = conventions.periods(segments.age), np.log(segments.length)
    member = np.arange(len(segments))
    mergers: list[Array] = []  # the latest first
    for width in (1e-6, *_WIDTHS)[len(segments) > _MOST_EXACT :]:
        # Each pass looks at one segment of each class so far, and so costs ever less.
        ages = age[member] // (1 if by_age else 2 ** int(np.log2(1 + 8 * width / conventions.period_years)))
        merged, kept = group(
            state[member], ages, np.floor(stake[member] / width), np.floor(log_length[member] / (6 * width))
        )
        member, mergers = member[kept], [merged, *mergers]
        if len(member) <= most:
            break
    label = functools.reduce(np.take, mergers)
    members = _merged(segments, size, model, label, member)
    log_cost = np.log(np.maximum(members.failure_cost(costs), 1e-300))
    for width in (1e-6, *0.08 * 1.5 ** np.arange(16)):
        renewal_class, member = group(
            members.stressor_group, np.floor(log_cost / width), np.floor(np.log(members.length) / (4 * width))
        )
        if len(member) <= most_renewed:
            break
    renewed = _merged(members, members.size(model.hazard), model, renewal_class, member)
    lasting = {name: getattr(renewed, name) for name in ("stressor_group", "critical", *LOST_SUPPLY)}
    fresh = Segments.standard(renewed.length, **lasting)
    return Classes(label, members, renewal_class, fresh)


def _merged(segments: Segments, size: Array, model: CableModel, label: Array, member: Array) -> Segments:
    """Each class as its mean segment, whose failures and their cost sum to those of its segments."""

    def means(weights: Array, *names: str) -> dict[str, Any]:
        total = np.bincount(label, weights)
        return {name: np.bincount(label, getattr(segments, name) * weights) / total for name in names}

    count, weight = np.bincount(label, segments.count), size * segments.count
    merged = replace(
        segments[member],
        count=count,
        **means(segments.count, "length", "failures", "expected"),
        **means(weight, "age", "critical"),
        **means(weight * segments.severity(model.costs), *LOST_SUPPLY),
    )
    return replace(merged, factor=merged.factor * (np.bincount(label, weight) / count) / merged.size(model.hazard))
