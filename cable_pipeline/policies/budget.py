"""Choosing at most one job for each item so as to save the most within each year's budget.

Lagrangian relaxation puts a price p[y] on each year's money. For any prices, no schedule saves more than

    sum over years of p[y] * budget[y]  +  sum over items of max(0, max over jobs of saving - p[year] * spend)

so the prices that minimize this prove a bound, the same as that of the linear program. They are found on a smoothed
maximum that is sharpened in steps. The schedule then fills each year in turn with the jobs that gain most, for their
money, over being left to a later year at its price.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize

from cable_pipeline.hazards.models import Array

UNSCHEDULED = -1
_BLOCK = 32_768  # once the money has nearly run out, a whole block is passed over at a glance


@dataclass(frozen=True)
class Offers:
    """Saving and spend by year, job and item. A job that is not open saves minus infinity."""

    saving: Array
    spend: Array

    def within(self, budgets: Array) -> "Offers":
        """Without the jobs that save nothing, or that cost more than their whole year's budget."""
        is_open = (self.saving > 0) & (self.spend <= budgets[:, None, None])
        return Offers(np.where(is_open, self.saving, -np.inf), self.spend)


@dataclass(frozen=True)
class Schedule:
    """The year and job of each item, or UNSCHEDULED."""

    year: Array
    job: Array
    project: Array | None = None  # once the jobs are grouped, a number that the items of each project share

    @classmethod
    def empty(cls, items: int) -> "Schedule":
        return cls(np.full(items, UNSCHEDULED, np.int16), np.zeros(items, np.int16))

    @property
    def planned(self) -> Array:
        """The items that have a job."""
        return np.flatnonzero(self.year != UNSCHEDULED)

    @property
    def leaders(self) -> Array:
        """One item of each project."""
        assert self.project is not None
        planned = self.planned
        return planned[np.unique(self.project[planned], return_index=True)[1]]

    def only(self, items: Array) -> "Schedule":
        return Schedule(self.year[items], self.job[items], None if self.project is None else self.project[items])


def budget_prices(offers: Offers, budgets: Array, start: Array | None = None, *, rough: bool = False) -> Array:
    """Prices on each year's money that nearly minimize the bound."""
    is_open = np.isfinite(offers.saving)
    if not len(items := np.flatnonzero(is_open.any(axis=(0, 1)))):
        return np.zeros(len(budgets))
    saving, spend = offers.saving.take(items, axis=-1), np.where(is_open, offers.spend, 0).take(items, axis=-1)
    size = np.maximum(spend.max(axis=(0, 1)), 1e-9)
    money = np.minimum(budgets, 2 * size.sum())
    unit, weight = max(float(money.mean()), 1e-9), np.empty_like(saving)

    def smoothed(prices: Array, softness: Array) -> tuple[float, Array]:
        """The bound and its slope. `weight` is worked on in place, from each job's net saving to its odds."""
        np.subtract(saving, np.multiply(prices[:, None, None], spend, out=weight), out=weight)
        best = weight.max(axis=(0, 1), initial=0)
        np.multiply(np.subtract(weight, best, out=weight), 1 / softness, out=weight)
        np.exp(np.maximum(weight, -50, out=weight), out=weight)
        total = weight.sum(axis=(0, 1)) + np.exp(-np.minimum(best / softness, 50))
        used = (np.multiply(weight, spend, out=weight) @ (1 / total)).sum(axis=1)
        return float(prices @ money + np.sum(best + softness * np.log(total))) / unit, (money - used) / unit

    prices = np.zeros(len(budgets)) if start is None else start
    for softness in (0.02, 0.004) if rough else (0.03, 0.005, 0.001):
        options = {"maxiter": 200, "gtol": 0.03 if rough else 2e-3, "ftol": 1e-12}
        prices = minimize(
            smoothed, prices, (softness * size,), "L-BFGS-B", True, bounds=[(0, None)] * len(money), options=options
        ).x
    return np.where(np.isfinite(budgets), prices, 0)


def saving_bound(offers: Offers, budgets: Array, prices: Array) -> float:
    """What no schedule within the budgets can save more than."""
    best = np.zeros(offers.saving.shape[-1])
    for saving, spend, price in zip(offers.saving, offers.spend, prices, strict=True):
        np.maximum(best, (saving - price * spend).max(axis=0), out=best)
    return float(prices[prices > 0] @ budgets[prices > 0] + best.sum())


def schedule(offers: Offers, budgets: Array, prices: Array) -> Schedule:
    """A schedule within every budget, guided by the prices."""
    years, _, items = offers.saving.shape
    later = np.zeros((years + 1, items))
    for year in range(years - 1, -1, -1):
        later[year] = np.maximum(later[year + 1], (offers.saving[year] - prices[year] * offers.spend[year]).max(axis=0))
    result = Schedule.empty(items)
    for year in range(years):
        waiting = np.flatnonzero((result.year == UNSCHEDULED) & (offers.saving[year].max(axis=0) > later[year + 1]))
        gain = offers.saving[year].take(waiting, axis=1) - later[year + 1, waiting]
        spend = offers.spend[year].take(waiting, axis=1)
        net, ratio = gain - prices[year] * spend, gain / np.maximum(spend, 1e-9)
        job = np.where(net.max(axis=0) > 0, net.argmax(axis=0), ratio.argmax(axis=0))
        columns = np.arange(len(waiting))
        order = np.argsort(-ratio[job, columns], kind="stable")
        taken = order[fill(spend[job, columns][order], budgets[year])]
        result.year[waiting[taken]], result.job[waiting[taken]] = year, job[taken]
    return result


def schedule_in_order(spend: Array, budgets: Array, job: int) -> Schedule:
    """Give one job to the items in their order, for as long as each year's money lasts."""
    result, waiting = Schedule.empty(len(spend)), spend.astype(float)
    result.job[:] = job
    for year, budget in enumerate(budgets):
        taken = fill(waiting, budget)
        result.year[taken], waiting[taken] = year, np.nan
    return result


def fill(spend: Array, budget: float) -> Array:
    """The positions that fit in the budget when taken in order, passing over any that do not. NaN never fits."""
    taken = [np.zeros(0, int)]
    left = budget * (1 - 1e-12)  # so that no other order of adding up can exceed the budget
    for start in range(0, len(spend), _BLOCK):
        rest = start + np.flatnonzero(spend[start : start + _BLOCK] <= left)
        while left > 0 and len(rest):
            fits = int(np.searchsorted(np.cumsum(spend[rest]), left, side="right"))
            taken.append(rest[:fits])
            left -= spend[rest[:fits]].sum()
            rest = rest[fits:][spend[rest[fits:]] <= left]
    return np.concatenate(taken)
