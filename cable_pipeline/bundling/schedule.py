"""Projects within every limit, guided by the prices.

The years are filled in turn. A year's prices start above their level and are lowered in steps. At each step the
dynamic program says which stretches now prefer this year to any later one, and the ledger takes those that fit.
"""

import numpy as np
from scipy.special import ndtri

from cable_pipeline.bundling.ledger import Ledger
from cable_pipeline.bundling.menu import JOB_COUNT, MONEY, NO_JOB, Charges, charges_at, drawn_on, net_values, use_of
from cable_pipeline.bundling.overspend import overspend_chance
from cable_pipeline.bundling.problem import Problem
from cable_pipeline.bundling.stretches import Stretches, Tree, best_stretches
from cable_pipeline.hazards.models import Array

_STEPS = (1.5, 1.15, 1.05, 1.01, 0.99, 0.96, 0.92, 0.85, 0.7, 0.45, 0.0)  # multiples of a year's prices
_ROUGH_STEPS = (1.1, 0.97, 0.8, 0.0)
_USUAL_LAST_STEP = 0.92
_FULL = 2e-3  # a year is full once what it has left is worth this share of its limits
_CERTAINTY = 1e9  # so many standard deviations that the reserve covers every test's work
_MOST_ROUNDS = 8
_OVERSUBSCRIBED = 1.3


def schedule_projects(
    problem: Problem, limits: Array, prices: Array, most_chance: float | None = None, *, rough: bool = False
) -> Ledger:
    """With `most_chance`, each year keeps a reserve that holds its chance of overspending to that.

    The reserve starts as the normal distribution's, and is raised for each year whose true chance is too high.
    """
    steps = _ROUGH_STEPS if rough else _STEPS
    caution = np.full(limits.shape[1], 0.0 if most_chance is None else np.clip(-ndtri(most_chance), 0, _CERTAINTY))
    for attempt in range(_MOST_ROUNDS + limits.shape[1] + 1):
        ledger = _filled(problem, limits, prices, caution, steps)
        if most_chance is None or rough:
            break
        is_over = (_overspend_chances(ledger, np.maximum(limits[MONEY], 0)) > most_chance) & (caution < _CERTAINTY)
        if not is_over.any():
            break
        caution = np.where(is_over, caution + 0.1 * 1.6**attempt if attempt < _MOST_ROUNDS else _CERTAINTY, caution)
    return ledger


def schedule_in_order(problem: Problem, limits: Array, ranking: Array, job: int) -> Ledger:
    """Give one job to these segments in their order, for as long as each year's limits allow."""
    ledger = Ledger(problem, limits)
    spend = problem.menu.price[ranking, job]
    for year in range(limits.shape[1]):
        waiting = ledger.option[ranking] == NO_JOB
        while (waiting := waiting & (spend <= ledger.left[MONEY, year])).any():
            batch = np.flatnonzero(waiting)[: len(ranking) // 20 + 1000]
            ledger.take(ranking[batch], np.full(len(batch), year * JOB_COUNT + job), grow=False)
            waiting[batch] = False
    return ledger


def _overspend_chances(ledger: Ledger, budgets: Array) -> Array:
    menu, chances = ledger.problem.menu, []
    for year, budget in enumerate(budgets):
        rows = np.flatnonzero(ledger.option // JOB_COUNT == year)
        cell = menu.of_class[rows], ledger.option[rows]
        odds, prices = menu.chance[cell], menu.price[rows, menu.work[cell]]
        chances.append(overspend_chance(odds, prices, budget - ledger.used[MONEY, year] + odds @ prices))
    return np.array(chances)


def _filled(problem: Problem, limits: Array, prices: Array, caution: Array, steps: tuple[float, ...]) -> Ledger:
    ledger = Ledger(problem, limits, caution)
    reserve = _reserve_for_variance(problem, limits, prices, caution)
    for year in np.flatnonzero(limits[MONEY] >= 0).tolist():
        _fill_year(ledger, year, limits[:, year], prices, reserve, steps)
    return ledger


def _fill_year(
    ledger: Ledger, year: int, limits: Array, prices: Array, reserve: Array, steps: tuple[float, ...]
) -> None:
    problem, is_priced = ledger.problem, prices[:, year] > 0

    def at_step(step: float, tree: Tree) -> tuple[Stretches, Charges]:
        lowered = prices.copy()
        lowered[:, year] *= step
        charges = charges_at(lowered, problem.terms, ledger.left)._replace(variance=lowered[MONEY] * reserve)
        return best_stretches(
            problem.menu._replace(forced=ledger.option), tree, charges, problem.terms.most_km, year
        ), charges

    # What does not want this year at the usual last step will not at a higher one, so those can pass it by.
    waiting = problem.tree.around(ledger.option == NO_JOB)
    likely = waiting.around(at_step(_USUAL_LAST_STEP, waiting)[0].option // JOB_COUNT == year)
    whole = prices[is_priced, year] @ limits[is_priced]
    for step in steps:
        had_any = _take_stretches(ledger, *at_step(step, likely if step >= _USUAL_LAST_STEP else waiting), year)
        if prices[is_priced, year] @ ledger.left[is_priced, year] < _FULL * whole or not (whole or had_any):
            return


def _reserve_for_variance(problem: Problem, limits: Array, prices: Array, caution: Array) -> Array:
    """By year, the reserve that one more unit of variance calls for, in a year with the usual tests."""
    if not caution.any():
        return caution
    option = problem.stretches(prices, limits).option
    rows = np.flatnonzero(option != NO_JOB)
    use, year = use_of(problem.menu, rows, option[rows]), option[rows] // JOB_COUNT
    variance, excess = (np.bincount(year, amount, len(caution)) for amount in (use.variance, use.excess))
    variance = np.maximum(variance, max(use.variance.max(initial=0), 1e-9))
    return np.minimum(caution / (2 * np.sqrt(variance)), np.maximum(excess, use.excess.max(initial=0)) / variance)


def _take_stretches(ledger: Ledger, found: Stretches, charges: Charges, year: int) -> bool:
    """Those of this year, the best value for money first. Gives whether there were any."""
    menu = ledger.problem.menu
    rows = np.flatnonzero((found.option // JOB_COUNT == year) & (ledger.option == NO_JOB))
    use = use_of(menu, rows, found.option[rows])
    values, fees = (
        net_values(use, charges, menu.area[rows], year),
        charges.fee[menu.area[rows], year] * menu.weight[rows],
    )
    stretch = np.unique(found.leader[rows], return_inverse=True)[1]
    worth = np.bincount(stretch, values - fees * found.pays_fee[rows]) / np.maximum(
        np.bincount(stretch, use.spend), 1e-9
    )
    order = np.lexsort((-values, stretch, -worth[stretch]))
    ledger.take(rows[order], found.option[rows[order]], values[order], fees[order], grow=bool(fees.any()))
    return len(rows) > 0


def shortlist(problem: Problem, limits: Array, prices: Array) -> Array:
    """The segments that would get work at lower prices: low enough that each priced limit is well oversubscribed."""
    is_listed, is_priced = np.zeros(len(problem), bool), prices > 0
    for step in (0.75, 0.5, 0.25, 0.0):
        found = problem.stretches(prices * step, limits)
        is_listed |= found.option != NO_JOB
        used = drawn_on(problem.menu, problem.terms, found.option, found.pays_fee, limits.shape)
        if np.all(used.sum(axis=1) >= _OVERSUBSCRIBED * np.where(is_priced, limits, 0).sum(axis=1)):
            break
    return np.flatnonzero(is_listed)
