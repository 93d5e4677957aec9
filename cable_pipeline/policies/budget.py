"""Choosing at most one job for each item so as to save the most within each year's budget.

Put a price p[y] on each year's money. For any prices, no schedule saves more than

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

    @property
    def leaders(self) -> Array:
        """One item of each project."""
        assert self.project is not None
        planned = np.flatnonzero(self.year != UNSCHEDULED)
        return planned[np.unique(self.project[planned], return_index=True)[1]]

    def only(self, items: Array) -> "Schedule":
        return Schedule(self.year[items], self.job[items], None if self.project is None else self.project[items])


def budget_prices(offers: Offers, budgets: Array, start: Array | None = None, *, rough: bool = False) -> Array:
    """Prices on each year's money that nearly minimize the bound."""
    item, year, job = np.nonzero(np.isfinite(offers.saving).transpose(2, 0, 1))
    if len(item) == 0:
        return np.zeros(len(budgets))
    saving, spend = offers.saving[year, job, item], offers.spend[year, job, item]
    first = np.flatnonzero(np.r_[True, np.diff(item) > 0])
    counts = np.diff(np.r_[first, len(item)])
    size = np.maximum(np.maximum.reduceat(spend, first), 1e-9)
    money = np.minimum(budgets, 2 * size.sum())
    unit = max(float(money.mean()), 1e-9)

    def smoothed(prices: Array, softness: Array) -> tuple[float, Array]:
        net = (saving - prices[year] * spend) / np.repeat(softness, counts)
        best = np.maximum(np.maximum.reduceat(net, first), 0)
        weight = np.exp(np.maximum(net - np.repeat(best, counts), -50))
        total = np.add.reduceat(weight, first) + np.exp(-np.minimum(best, 50))
        used = np.bincount(year, spend * weight / np.repeat(total, counts), len(money))
        return float(prices @ money + np.sum(softness * (best + np.log(total)))) / unit, (money - used) / unit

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
    result = Schedule(np.full(items, UNSCHEDULED), np.zeros(items, int))
    for year in range(years):
        waiting = np.flatnonzero((result.year == UNSCHEDULED) & (offers.saving[year].max(axis=0) > later[year + 1]))
        gain = offers.saving[year][:, waiting] - later[year + 1, waiting]
        spend = offers.spend[year][:, waiting]
        net, ratio = gain - prices[year] * spend, gain / np.maximum(spend, 1e-9)
        job = np.where(net.max(axis=0) > 0, net.argmax(axis=0), ratio.argmax(axis=0))
        columns = np.arange(len(waiting))
        order = np.argsort(-ratio[job, columns], kind="stable")
        taken = order[fill(spend[job, columns][order], budgets[year])]
        result.year[waiting[taken]], result.job[waiting[taken]] = year, job[taken]
    return result


def schedule_in_order(spend: Array, budgets: Array, job: int) -> Schedule:
    """Give one job to the items in their order, for as long as each year's money lasts."""
    result = Schedule(np.full(len(spend), UNSCHEDULED), np.full(len(spend), job))
    waiting = spend.astype(float)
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
