import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

from cable_pipeline.policies.budget import Offers, budget_prices, saving_bound, schedule, schedule_in_order


def random_offers(seed, items=60, years=3):
    draw = np.random.default_rng(seed)
    spend = np.broadcast_to(draw.lognormal(0, 0.6, items) * np.array([0.5, 1])[:, None], (years, 2, items)).copy()
    saving = spend * draw.uniform(-0.3, 2, (2, items)) * draw.uniform(0.6, 1, (years, 2, items)).cumprod(axis=0)
    budgets = draw.uniform(0, 8, years)
    return Offers(saving, spend).within(budgets), budgets


def by_year(plan, table):
    planned = np.flatnonzero(plan.year >= 0)
    return np.bincount(plan.year[planned], table[plan.year[planned], plan.job[planned], planned], len(table))


def by_highs(offers, budgets, whole):
    year, job, item = np.nonzero(np.isfinite(offers.saving))
    columns = np.arange(len(item))
    money = sparse.csr_array((offers.spend[year, job, item], (year, columns)), shape=(len(budgets), len(item)))
    once = sparse.csr_array((np.ones(len(item)), (item, columns)))
    limits = [LinearConstraint(money, ub=budgets), LinearConstraint(once, ub=1)]
    return -milp(-offers.saving[year, job, item], constraints=limits, integrality=np.full(len(item), whole)).fun


@given(st.integers(0, 1000))
@settings(max_examples=10)
def test_bound_is_that_of_the_linear_program_and_the_plan_fits_under_it(seed):
    offers, budgets = random_offers(seed, items=25)
    prices = budget_prices(offers, budgets)
    plan, bound, relaxed = (
        schedule(offers, budgets, prices),
        saving_bound(offers, budgets, prices),
        by_highs(offers, budgets, False),
    )
    assert np.all(by_year(plan, offers.spend) <= budgets)
    assert by_year(plan, offers.saving).sum() <= by_highs(offers, budgets, True) * (1 + 1e-4) <= bound * (1 + 1e-4)
    assert relaxed * (1 - 1e-9) <= bound <= relaxed * 1.003


def test_plan_of_many_small_jobs_is_within_one_percent_of_its_bound():
    offers, budgets = random_offers(1, items=3000, years=8)
    offers = offers.within(budgets := budgets * 20)
    prices = budget_prices(offers, budgets)
    plan = schedule(offers, budgets, prices)
    assert by_year(plan, offers.saving).sum() > 0.99 * saving_bound(offers, budgets, prices)


def test_a_long_list_is_scheduled_as_a_walk_down_it_would():
    spend, budgets = np.random.default_rng(1).lognormal(0, 2, 70_000), np.array([3e5, 0.0, 1e3])
    years = np.full(len(spend), -1)
    for year, left in enumerate(budgets):
        for item in np.flatnonzero(years < 0):
            if spend[item] <= left:
                years[item], left = year, left - spend[item]
    assert (schedule_in_order(spend, budgets, 0).year == years).all()
