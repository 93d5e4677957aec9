from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cable_pipeline.policies.batch import Batch
from cable_pipeline.policies.conditions import SEVERE_NEUTRAL, Lesson
from cable_pipeline.policies.options import Renewed, options
from cable_pipeline.policies.outlook import REJUVENATE, REPLACE, TEST
from cable_pipeline.policies.portfolio import Portfolio
from cable_pipeline.policies.projection import project
from tests.policies.random_models import random_model, stock_of

seeds = st.integers(0, 10_000)
few = settings(max_examples=12)


def with_kinds(model, *kinds):
    """Each kind is an accuracy, a price and a chance of breaking the cable. The neutral has no cost."""
    first = model.tests[0]
    tests = tuple(
        replace(first, name=str(at), insulation=replace(first.insulation, accuracy=accuracy), break_chance=breaks)
        for at, (accuracy, _, breaks) in enumerate(kinds)
    )
    prices = tuple(price for _, price, _ in kinds)
    return replace(model, tests=tests, costs=replace(model.costs, tests=prices, neutral_per_km_year=(0, 0)))


def solved(model):
    return Portfolio(Batch([model], 40), stock_of(model)).solve("with_testing")


def kinds_chosen(solution):
    decisions = solution.valued.decisions
    return set(decisions.kind[decisions.action[: len(decisions.kind)] == TEST].tolist())


def model_that_tests(seed):
    """One in which the plain test pays in some state."""
    for tried in range(seed, seed + 50):
        model = random_model(tried, successor=False)
        plain = (model.insulation.accuracy, 20, 0)
        if kinds_chosen(alone := solved(with_kinds(model, plain))):
            return model, plain, alone
    raise AssertionError("no model tests")


@given(seeds, st.booleans())
@few
def test_a_useless_a_too_dear_or_a_destructive_second_test_is_never_chosen(seed, comes_first):
    model, plain, alone = model_that_tests(seed)
    for other in ((np.full((4, 4), 0.25), 0, 0), (np.eye(4), 1e6, 0), (plain[0], 20, 0.01)):
        both = solved(with_kinds(model, *((other, plain) if comes_first else (plain, other))))
        assert kinds_chosen(both) == {int(comes_first)}
        assert both.present_value == pytest.approx(alone.present_value, rel=1e-9)


@given(seeds, st.booleans())
@few
def test_a_better_test_at_the_same_price_is_always_chosen(seed, comes_first):
    model, plain, alone = model_that_tests(seed)
    better = (np.eye(4), 20, 0)
    both = solved(with_kinds(model, *((better, plain) if comes_first else (plain, better))))
    assert kinds_chosen(both) == {int(not comes_first)}
    assert both.present_value == pytest.approx(solved(with_kinds(model, better)).present_value, rel=1e-9)
    assert both.present_value < alone.present_value


def test_a_cheap_rough_test_and_a_dear_sharp_one_each_have_their_states_and_the_plan_follows():
    model = random_model(2, form="multipliers", period_years=2.5, at_most_one=False)
    both = solved(with_kinds(model, (0.6 * np.eye(4) + 0.1, 10, 0), (np.eye(4), 400, 0)))
    assert kinds_chosen(both) == {0, 1}
    valued = both.valued
    tests_now = valued.decisions.action[0, 0] == TEST
    planned = options(both.prospect, valued, Renewed(both.renewals, 4))
    assert tests_now.any()
    assert planned.test_kind[tests_now].tolist() == valued.kind[0, 0, tests_now].tolist()


def test_where_the_neutral_is_tested_a_severe_loss_is_followed_by_replacing_and_never_by_injection():
    model = random_model(6, form="multipliers", period_years=2.5, at_most_one=False)
    model = replace(model, costs=replace(model.costs, rejuvenate_per_km=20_000, tests=(20,)))
    solution = solved(model)
    decisions, tests = solution.valued.decisions, solution.valued.outlook.tests
    injects = decisions.work[0] == REJUVENATE
    is_severe = np.arange(12) % 3 == SEVERE_NEUTRAL
    assert injects.any()
    assert (decisions.work_after(tests, 0)[:, injects] == np.where(is_severe, REPLACE, REJUVENATE)[:, None]).all()
    flows = project(solution, 140)
    cash = sum(own for name, own in flows.items() if name.endswith("cost"))
    assert cash @ 1.06 ** (-2.5 * np.arange(140)) == pytest.approx(solution.present_value[0], rel=1e-6)


@given(seeds, st.floats(0, 3))
@few
def test_under_any_lesson_a_test_leaves_the_expected_failures_as_they_were(seed, power):
    model, draw = random_model(seed), np.random.default_rng(seed)
    lesson = Lesson(draw.normal(0, 1, (2, 4)), draw.normal(0, 0.5, 4), power)
    taught = replace(model, tests=(replace(model.tests[0], insulation=replace(model.insulation, lesson=lesson)),))
    tables = Batch([taught], 40).tables
    assert np.einsum("oa,onga->nga", tables.insulation.chance, tables.failure_ratio) == pytest.approx(1)
