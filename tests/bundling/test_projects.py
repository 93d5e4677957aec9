import itertools
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cable_pipeline.bundling.menu import FIRST_AREA, KM, PROJECTS
from cable_pipeline.bundling.overspend import overspend_chance
from tests.measures.projects import SHAPES, SMALL_CASES, against_highs, best_by_highs, is_connected, random_planner

LIMITS = ("km", "projects", "areas", "size", "chance", "forced")


@pytest.mark.parametrize(
    ("shape", "seeds"),
    [("tree", [0]), *(pytest.param(shape, [1, 2, 3], marks=pytest.mark.thorough) for shape in SHAPES)],
)
def test_small_cases_are_within_one_percent_of_highs_and_the_bound_holds(shape, seeds):
    for seed, (case, limited) in itertools.product(seeds, enumerate(SMALL_CASES)):
        saving, best, bound = against_highs(4 * seed + case, shape, limited)
        assert best - 0.01 * abs(best) <= saving <= best + 2e-4 * abs(best) + 1e-9
        assert best <= bound + 1e-9


@pytest.mark.parametrize("shape", ["path", "tree"])
def test_without_limits_the_dynamic_program_alone_finds_the_best(shape):
    for seed in range(3):
        planner, ends = random_planner(seed, size=9, shape=shape)
        planner.budgets[:] = np.inf
        plan = planner.best(planner.budgets, rough=True)
        assert planner.saving(plan.schedule) == pytest.approx(best_by_highs(planner, ends), rel=1e-4)


def assert_keeps_to_its_limits(planner, ends, plan):
    """Counted from the schedule itself, project by project."""
    jobs, limits = planner.jobs, planner.limits.yearly
    spend, km, used = jobs.spend(plan), np.zeros(len(plan.year)), np.zeros_like(limits)
    km[plan.year >= 0] = jobs.shares(plan)[1:].sum(axis=0) * jobs.length[plan.year >= 0]
    for project in np.unique(plan.project[plan.year >= 0]):
        members = np.flatnonzero(plan.project == project)
        [(year, _, area)] = set(zip(plan.year[members], plan.job[members], planner.area[members], strict=True))
        assert is_connected(members.tolist(), ends)
        assert len(members) == 1 or jobs.length[members].sum() <= planner.terms.most_km
        used[[KM, PROJECTS, FIRST_AREA + area], year] += km[members].sum(), 1, spend[members].sum() + planner.terms.fee
    assert np.all(used <= limits)
    assert np.all(used[FIRST_AREA:].sum(axis=0) <= planner.budgets)
    assert used[FIRST_AREA:].sum(axis=0) == pytest.approx(planner.spend_by_year(plan))
    is_forced = planner.forced.year >= 0
    assert np.array_equal(
        (plan.year[is_forced], plan.job[is_forced]), (planner.forced.year[is_forced], planner.forced.job[is_forced])
    )
    assert not np.any(plan.year[planner.barred] >= 0)


@given(
    st.integers(0, 10**6),
    st.sampled_from([3, 10, 60]),
    st.sampled_from(SHAPES),
    st.sets(st.sampled_from(LIMITS)),
    st.sampled_from([0.0, 2.0, 20.0]),
)
@settings(max_examples=60)
def test_no_limit_is_exceeded_in_any_year(seed, size, shape, limited, fee):
    planner, ends = random_planner(seed, size, 4, shape, limited, fee)
    with mock.patch("cable_pipeline.bundling.exact._MOST_SEGMENTS", 10):
        plan = planner.best(planner.budgets)
    for schedule in (plan.schedule, *planner.rules_of_thumb(planner.budgets).values()):
        assert_keeps_to_its_limits(planner, ends, schedule)
    assert planner.saving(plan.schedule) <= plan.saving_bound + 1e-9
    if (most := planner.limits.most_chance) is not None:
        assert np.all(simulated_overspending(planner, plan.schedule) <= most + 0.03 * bool(most))


def simulated_overspending(planner, plan, draws=4000):
    jobs, tested = planner.jobs, np.flatnonzero((plan.year >= 0) & (plan.job == 0))
    odds = jobs.classes.follow_up[plan.year[tested], 1, tested]
    surprise = ((np.random.default_rng(1).random((draws, len(tested))) < odds) - odds) * jobs.price[2, tested]
    spend = planner.spend_by_year(plan) + surprise @ (plan.year[tested, None] == np.arange(jobs.years))
    return (spend > planner.budgets + 1e-9).mean(axis=0)


def test_the_published_chance_of_overspending_is_that_of_a_simulation():
    planner, _ = random_planner(1, 300, fee=0.0)
    plan = planner.best(planner.budgets).schedule
    chances = planner.overspend_chances(plan, planner.budgets)
    assert chances.max() > 0.3
    assert chances == pytest.approx(simulated_overspending(planner, plan, 20_000), abs=0.012)


@pytest.mark.parametrize(("tests", "room", "error"), [(1, 0.5, 1e-9), (40, 14.5, 1e-9), (3000, 930.5, 1e-3)])
def test_the_chance_of_overspending_is_binomial_for_equal_tests(tests, room, error):
    found = overspend_chance(np.full(tests, 0.3), np.full(tests, 1000.0), 1000 * room)
    assert found == pytest.approx(stats.binom.sf(int(room), tests, 0.3), abs=error)


@pytest.mark.thorough
@pytest.mark.parametrize("shape", SHAPES)
def test_a_large_plan_is_near_its_bound_and_a_sample_prices_it_as_well(shape):
    def saving_and_bound():
        planner, _ = random_planner(2, 6000, 5, shape, ("forced",))
        planner.budgets /= 3
        plan = planner.best(planner.budgets)
        assert np.all(planner.spend_by_year(plan.schedule) <= planner.budgets)
        return planner.saving(plan.schedule), plan.saving_bound

    with mock.patch("cable_pipeline.bundling.exact._MOST_SEGMENTS", 0):
        saving, bound = saving_and_bound()
        with mock.patch("cable_pipeline.analysis.plan.project_planner._SAMPLE", 2000):
            sampled = saving_and_bound()
    assert saving > 0.99 * bound
    assert sampled == pytest.approx((saving, bound), rel=0.015)
