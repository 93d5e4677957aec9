from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from cable_pipeline.policies import solve_policy
from cable_pipeline.policies.batch import VARIANTS, Batch
from cable_pipeline.policies.classes import Segments, classify
from cable_pipeline.policies.kernels import _no_failure
from cable_pipeline.policies.outlook import NONE, REJUVENATE, REPLACE, TEST
from cable_pipeline.policies.portfolio import Portfolio, first_age, standard_classes
from cable_pipeline.policies.practice import Practice, solve_practice
from cable_pipeline.policies.projection import FLOWS, STOCKS, project
from cable_pipeline.policies.stationary import solve
from tests.measures.policies import as_discrete_dp
from tests.policies.random_models import random_model, stock_of

seeds = st.integers(0, 10_000)
few = settings(max_examples=15)


def solved(model, variant="with_testing"):
    return Portfolio(Batch([model], 40), stock_of(model)).solve(variant)


def test_series_for_the_chance_of_no_failure_matches_exp():
    means = np.r_[0, np.geomspace(1e-9, 1e4, 300)]
    assert [_no_failure(mean) for mean in means] == pytest.approx(np.exp(-means), abs=1e-13, rel=0)


@given(seeds, st.booleans())
@few
def test_policy_agrees_with_quantecon(seed, repeat):
    draw = np.random.default_rng(seed)
    failures = (
        draw.uniform(0.005, 0.05) * draw.uniform(0.5, 1.5, (25, 3)) * (1 + np.arange(25)[:, None] ** 2 / 30) * [1, 2, 4]
    )
    problem = {
        "failure_cost": draw.uniform(5e3, 4e4),
        "replace_cost": 23_000,
        "rejuvenate_cost": draw.uniform(3e3, 2e4),
        "discount_factor": draw.uniform(0.85, 0.98),
        "rejuvenation_periods": 8,
        "repeat_rejuvenation": repeat,
    }
    theirs, ours = as_discrete_dp(failures, **problem).solve("policy_iteration"), solve_policy(failures, **problem)
    assert ours.present_value.ravel() == pytest.approx(-theirs.v[: failures.size], rel=1e-9)
    assert ours.action_codes.ravel().tolist() == theirs.sigma[: failures.size].tolist()


@given(st.floats(0.01, 3), st.floats(0, 0.1), st.floats(1, 1e6))
def test_flat_or_falling_hazard_is_never_replaced(rate, fall, failure_cost):
    failures = (rate * np.exp(-fall * np.arange(60)))[:, None]
    table = solve_policy(
        failures, failure_cost=failure_cost, replace_cost=100, rejuvenate_cost=50, discount_factor=0.95
    )
    assert set(table.actions.ravel()) == {"none"}


def test_repair_only_cost_of_a_flat_hazard_is_an_annuity():
    assert solve_policy([[0.1]], failure_cost=1000, replace_cost=1e9, discount_factor=0.95).present_value[
        0, 0
    ] == pytest.approx(100 / 0.05)


@given(seeds)
@few
def test_more_choices_never_cost_more(seed):
    repairing, renewing, testing = (solved(random_model(seed), variant).valued.value[0] for variant in VARIANTS)
    assert np.all(testing <= renewing * (1 + 1e-9))
    assert np.all(renewing <= repairing * (1 + 1e-9))


@given(seeds)
@few
def test_uninformative_test_has_no_value(seed):
    def blinded(hidden):
        return replace(hidden, accuracy=np.tile(hidden.accuracy[0], (len(hidden.accuracy), 1)), lesson=None)

    def blind(model):
        return replace(
            model,
            tests=tuple(replace(test, insulation=blinded(test.insulation)) for test in model.tests),
            neutral=blinded(model.neutral),
            costs=replace(model.costs, tests=(0,) * len(model.tests)),
            successor=model.successor and blind(model.successor),
        )

    model = blind(random_model(seed))
    assert solved(model).present_value == pytest.approx(solved(model, "without_testing").present_value, rel=1e-9)
    assert TEST not in solved(model).valued.decisions.action[0]


@given(seeds)
@few
def test_scaling_every_cost_changes_no_action(seed):
    def dearer(model):
        costs = {
            name: 7 * getattr(model.costs, name)
            for name in ("replace_per_km", "rejuvenate_per_km", "per_job", "failure")
        }
        neutral = tuple(7 * cost for cost in model.costs.neutral_per_km_year)
        return replace(
            model,
            costs=replace(
                model.costs, **costs, tests=tuple(7 * cost for cost in model.costs.tests), neutral_per_km_year=neutral
            ),
            successor=model.successor and dearer(model.successor),
        )

    base, scaled = solved(random_model(seed)), solved(dearer(random_model(seed)))
    assert np.array_equal(base.valued.decisions.action, scaled.valued.decisions.action)
    assert scaled.present_value == pytest.approx(7 * base.present_value)


@given(seeds, st.integers(1, 7), st.integers(0, 2), st.sampled_from([NONE, TEST, REJUVENATE, REPLACE]))
@settings(max_examples=30)
def test_no_change_in_one_state_improves_the_optimum(seed, age, record, action):
    model = random_model(seed)
    problem = Batch([model], 40).problem(stock_of(model).renewed, VARIANTS["with_testing"])
    best = solve(problem)
    actions, work = best.policy.new.action.copy(), best.policy.new.work.copy()
    actions[age, record] = action
    work[age] = action if action >= REJUVENATE else work[age]
    changed = solve(problem, replace(best.policy, new=replace(best.policy.new, action=actions, work=work)))
    assert np.all(changed.new.value >= best.new.value * (1 - 1e-9))
    assert solve(problem, best.policy).new.value == pytest.approx(best.new.value, rel=1e-9)


@given(seeds)
@settings(max_examples=8)
def test_projection_conserves_length_and_adds_up_to_the_present_value(seed):
    solution = solved(random_model(seed, period_years=5))
    flows = project(solution, 70)
    assert sum(flows[name] for name in STOCKS) == pytest.approx(8 * 0.16)
    cash = sum(flows[name] for name in FLOWS if name.endswith("cost"))
    assert cash @ 1.06 ** (-5.0 * np.arange(70)) == pytest.approx(solution.present_value[0], rel=1e-6)


def simulate_segment(solution, draw, periods=45):
    """One segment's discounted cost, from new, by drawing each test outcome and each failure."""
    valued, age, record, held, total = solution.new, 0, 0, None, 0.0
    for period in range(periods):
        decisions, prices, tests, cost = valued.decisions, valued.prices, valued.outlook.tests, 0.0
        action = NONE if held or period == 0 else decisions.action[age, record, 0]
        if action == TEST:
            cost += prices.test[0, 0]
            held = (age, draw.choice(tests.chance.shape[1], p=tests.chance[age, :, 0]))
            yield "test"
        if held:
            action = decisions.work[age, 0] if decisions.acts[age, age - held[0], held[1], record, 0] else NONE
        if action == REJUVENATE:
            cost, valued, age, record, held = (
                cost + prices.rejuvenate[0],
                solution.rejuvenated,
                solution.problem.younger[age, 0],
                0,
                None,
            )
            yield "rejuvenate"
        elif action == REPLACE:
            solution = solution.replacement
            cost, valued, age, record, held = cost + prices.replace[0], solution.new, 0, 0, None
        outlook = valued.outlook
        mean = outlook.failures[age, record, 0] * (
            outlook.tests.failure_ratio[held[0], held[1], :, 0].take(record, mode="clip") if held else 1
        )
        failures = draw.poisson(mean)
        total += (cost + failures * valued.prices.failure[0]) * prices.discount[0] ** period
        age, record = min(age + 1, outlook.periods - 1), min(record + failures, outlook.failures.shape[1] - 1)
        held = held if held and age - held[0] < outlook.tests.hold else None
    yield total


def test_simulated_segments_cost_the_present_value():
    model = random_model(2, form="expert", period_years=2.5, at_most_one=False)
    model = replace(model, costs=replace(model.costs, rejuvenate_per_km=50_000, tests=(100,), discount_rate=0.08))
    solution = solve(Batch([model], 40).problem(stock_of(model).renewed, VARIANTS["with_testing"]))
    draw = np.random.default_rng(1)
    lives = [list(simulate_segment(solution, draw)) for _ in range(3000)]
    costs = [life[-1] for life in lives]
    assert {"test", "rejuvenate"} <= {event for life in lives for event in life[:-1]}
    assert np.mean(costs) == pytest.approx(solution.new.wait[0, 0, 0], abs=3 * stats.sem(costs))


def test_frailty_is_a_martingale_so_repairing_costs_its_mean():
    model = random_model(2, form="fitted", period_years=1, at_most_one=False)
    shape = model.hazard.history.frailty_shape
    classes = classify(Segments.standard(0.5, age=30.0, failures=3, expected=0.8), model, 10, 10)
    yearly = model.hazard.expected(np.arange(30.0, 430), 1.0)[:, 0, 0, 0] * 0.5 * (shape + 3) / (shape + 0.8)
    expected = model.costs.failure * yearly @ 1.06 ** -np.arange(400.0)
    assert Portfolio(Batch([model], 30), classes).solve("repair_only").present_value[0] == pytest.approx(
        expected, rel=1e-3
    )


def test_oldest_age_modelled_does_not_shape_the_result():
    near, far = (
        solved(random_model(2, form="multipliers", period_years=5, oldest_age_years=oldest), "without_testing")
        for oldest in (None, 400)
    )
    assert near.present_value == pytest.approx(far.present_value, rel=1e-6)


def test_own_policy_of_replacing_at_an_age_matches_the_renewal_formula():
    model = random_model(2, form="none", period_years=5, at_most_one=False)
    classes = classify(Segments.standard(1.0), model, 10, 10)
    line, discount = model.hazard.fit.model, 1.06**-5
    cycle = (
        model.costs.failure * np.diff(line.cumulative(np.arange(0, 35, 5))) @ discount ** np.arange(6)
        + 151_000 * discount**6
    )
    own = solve_practice(Batch([model], 0), classes, Practice(at_age=30))
    assert own.present_value[0] == pytest.approx(cycle / (1 - discount**6))


@given(seeds)
@few
def test_own_policy_with_tests_costs_no_less_than_the_best(seed):
    model = random_model(seed)
    own = solve_practice(
        Batch([model], 40), stock_of(model), Practice(rejuvenates=seed % 2 == 0, at_failures=2, test_from_age=20)
    )
    assert solved(model).present_value * (1 - 1e-9) <= own.present_value < np.inf


def test_a_bad_test_result_raises_the_hazard_while_it_holds_and_bars_a_retest():
    model = random_model(2, form="none", period_years=1, at_most_one=False)
    segments = Segments.standard(
        0.2, age=30.0, insulation=np.array([-1, 0, 3]), years_since_test=np.array([0, 2.0, 2.0])
    )
    classes = classify(segments, model, 10, 10)
    outlook = Portfolio(Batch([model], 30), classes).solve("with_testing").valued.outlook
    unknown, good, bad = outlook.failures[:, 0, classes.of_segment].T
    assert np.all((good < unknown)[:3] & (unknown < bad)[:3])
    assert good[3:] == pytest.approx(bad[3:])
    assert outlook.tests.allowed[:4, classes.of_segment[2]].tolist() == [False, False, False, True]


@given(seeds, st.sampled_from(["without_testing", "with_testing"]))
@few
def test_the_screened_replacement_age_is_that_of_solving_every_age_in_full(seed, variant):
    model = random_model(seed)
    models = [replace(model, costs=replace(model.costs, failure=model.costs.failure * factor)) for factor in (1, 4)]
    classes = standard_classes(model, Segments.standard(0.16), np.arange(0, 60, 5.0), np.arange(1), 20)
    in_full = Portfolio(Batch(models, 60), classes).solve(variant).valued.action_now.reshape(len(models), -1)
    screened = Portfolio(Batch(models, 60), classes).replacement_ages(variant)
    np.testing.assert_array_equal(screened, first_age(classes, in_full == REPLACE))
