"""Frailty, selective survival and the terms that fade in with their evidence."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from cable_pipeline.hazards import Exponential, Weibull, fit_frailty
from cable_pipeline.hazards.averaging import Averaged, Member, akaike_weights
from cable_pipeline.hazards.completeness import first_complete_year
from cable_pipeline.hazards.fit import Fit
from cable_pipeline.hazards.forgetting import FailuresByRank, Forgetting
from cable_pipeline.hazards.frailty import Tallies, fit_shape
from cable_pipeline.hazards.shared_frailty import Members, fit_shared_frailty
from cable_pipeline.hazards.support import supported
from cable_pipeline.hazards.year_effects import YearEffects

COUNTS = np.arange(3000)
chances = st.tuples(*[st.floats(0, 0.9)] * 3)


def kept_through(chances, counts):
    return np.cumprod(np.r_[1, 1 - np.array(chances)[np.minimum(COUNTS, 2)]])[counts]


def negative_binomial(counts, shape, mean):
    return stats.nbinom.pmf(counts, shape, shape / (shape + mean))


@given(chances, st.floats(0.2, 20), st.integers(0, 4), st.floats(0.001, 3))
def test_the_chance_of_being_kept_and_the_failures_if_kept_equal_their_sums(chances, shape, past, odds):
    further = COUNTS[:-10]
    terms = negative_binomial(further, shape + past, (shape + past) * odds) * kept_through(chances, past + further)
    terms /= kept_through(chances, past)
    forgetting = Forgetting(chances)
    assert forgetting.kept(shape, past, np.array(odds)) == pytest.approx(terms.sum(), rel=1e-8)
    assert forgetting.failures_if_kept(shape, past, np.array(odds)) == pytest.approx(
        terms @ further / terms.sum(), rel=1e-3
    )


@given(chances, st.floats(0.2, 20), st.integers(0, 5), st.floats(0.01, 3), st.floats(0.3, 3))
def test_the_likelihood_is_scipys_negative_binomial_given_survival(chances, shape, failures, expected, level):
    def reference(mean):
        kept = negative_binomial(COUNTS, shape, mean) @ kept_through(chances, COUNTS)
        return np.log(negative_binomial(failures, shape, mean) / kept)

    tallies = Tallies(
        *(np.array([value], float) for value in (failures, expected, expected, 1, 1)), Forgetting(chances)
    )
    assert tallies.log_likelihood(shape, level) - tallies.log_likelihood(shape) == pytest.approx(
        reference(expected * level) - reference(expected), abs=1e-8
    )


def test_the_survivors_give_back_the_true_level_and_shape_and_the_log_gives_back_the_chances():
    draw, true = np.random.default_rng(1), (0.2, 0.4, 0.6)
    expected = draw.lognormal(-1, 0.7, 200_000)
    failures = draw.poisson(expected * draw.gamma(0.8, 1 / 0.8, len(expected)))
    fatal = 1 + np.searchsorted(-kept_through(true, COUNTS[1:]), -draw.random(len(expected)))
    logged, is_kept = np.minimum(failures, fatal), failures < fatal
    rank = np.minimum(np.concatenate([np.arange(count) for count in logged[logged > 0]]), 2)
    last = np.bincount(np.minimum(logged[~is_kept] - 1, 2))
    forgetting = FailuresByRank(np.bincount(rank), last, np.zeros(3)).forgetting()
    assert forgetting.chances == pytest.approx(true, abs=0.01)

    ones = np.ones(is_kept.sum())
    survivors = Tallies(failures[is_kept], 0.7 * expected[is_kept], 0.7 * expected[is_kept], ones, ones, forgetting)
    frailty = fit_shape([survivors], 0.95)
    assert frailty.lower < 0.8 < frailty.upper < 1
    assert 0.7 * survivors.binned().level(frailty.shape, failures[is_kept].sum()) == pytest.approx(1, abs=0.03)
    assert failures[is_kept].sum() < 0.6 * expected[is_kept].sum()
    assert fit_frailty(failures, expected).shape == pytest.approx(0.8, rel=0.03)


@pytest.mark.parametrize("variance", [0.0, 0.6])
@pytest.mark.parametrize("named_share", [1.0, 0.5])
def test_a_shared_frailty_is_found_where_there_is_one_and_only_there(variance, named_share):
    draw, group = np.random.default_rng(2), np.repeat(np.arange(20_000), 20)
    shared = draw.gamma(1 / variance, variance, 20_000) if variance else np.ones(20_000)
    mean = draw.lognormal(-2, 0.5, len(group))
    rate = mean * shared[group] * draw.gamma(1.5, 1 / 1.5, len(group))
    on_feeder = np.bincount(group, draw.poisson(rate * (1 - named_share)))
    together = 1 / ((1 + 1 / 1.5) * (1 + variance) - 1)
    members = Members(
        group,
        np.full(len(group), together),
        draw.poisson(rate * named_share),
        mean * named_share,
        on_feeder[group] * mean / np.bincount(group, mean)[group],
        mean * (1 - named_share),
    )
    fitted = fit_shared_frailty(members, 20_000)
    assert fitted.variance.applied == pytest.approx(variance, abs=0.04 if variance else 0.005)
    assert np.mean((fitted.factors - shared) ** 2) <= 0.5 * variance + 1e-4


@pytest.mark.parametrize("spread", [0.0, 0.3])
def test_bands_on_the_next_five_years_hold_with_and_without_calendar_years(spread):
    draw, covered, supports = np.random.default_rng(3), [], []
    for _ in range(150):
        counts = draw.poisson(100 * draw.lognormal(-(spread**2) / 2, spread, 25))
        effects = YearEffects(np.arange(20), counts[:20], np.full(20, counts[:20].mean()))
        level = counts[:20].mean() * effects.level * draw.lognormal(0, counts[:20].sum() ** -0.5, (400, 1))
        lower, upper = np.quantile(draw.poisson(level * effects.draw(draw, 400, 5)).sum(axis=1), [0.025, 0.975])
        covered.append(lower <= counts[20:].sum() <= upper)
        supports.append(effects.support)
    assert 0.9 <= np.mean(covered) < 0.995
    assert np.median(supports) == pytest.approx(float(spread > 0), abs=0.05)


def test_a_lasting_fall_in_failures_carries_into_the_coming_level():
    counts = np.linspace(200, 60, 25)
    assert YearEffects(np.arange(25), counts, np.full(25, counts.mean())).level < 0.7


def test_an_average_of_two_weibulls_is_the_weibull_between_them():
    members = tuple(Member(0.5, Fit(Weibull(shape, 50), "likelihood", "ok", 0, 0)) for shape in (2, 4))
    ages = np.array([0.5, 10, 50, 120])
    between = Weibull(3, 50).scaled(np.sqrt(8) / 3)
    assert Averaged(members).hazard(ages) == pytest.approx(between.hazard(ages))
    assert Averaged(members).cumulative(ages) == pytest.approx(between.cumulative(ages), rel=5e-3)
    constant = Averaged((Member(1, Fit(Exponential(0.1), "likelihood", "ok", 0, 0)),))
    assert constant.cumulative(ages) == pytest.approx(0.1 * ages)


def test_akaike_weights_halve_for_each_one_and_a_half_points_and_flatten_with_dispersion():
    assert akaike_weights([0, -np.log(2)], [2, 2], 1e9) == pytest.approx([2 / 3, 1 / 3])
    assert akaike_weights([0, 0], [1, 2], 1e9)[0] == pytest.approx(1 / (1 + np.exp(-1)))
    assert akaike_weights([0, -2 * np.log(2)], [2, 2], 1e9, dispersion=2) == pytest.approx([2 / 3, 1 / 3])


@given(st.floats(0, 8), st.floats(0, 0.1))
def test_a_term_fades_in_and_never_jumps(score, more):
    assert 0 <= supported(score + more, 1, 1000).applied - supported(score, 1, 1000).applied <= 3 * more + 1e-12


def test_a_log_is_complete_after_its_step_up_but_aging_and_a_quiet_year_are_no_step():
    years = np.arange(1985, 2015)
    assert first_complete_year(years, np.r_[[1, 0, 2, 1, 0, 0, 1, 3, 0, 1, 4, 9], np.full(18, 80)]) == 1997
    assert first_complete_year([1923, *years], [1, *np.full(30, 50)]) == 1985
    assert first_complete_year(years, np.where(years == 2000, 10, 60)) == 1985
    draw = np.random.default_rng(4)
    aging = [draw.poisson(10 * 1.08 ** np.arange(30) * draw.lognormal(0, 0.2, 30)) for _ in range(200)]
    assert np.mean([first_complete_year(years, counts) == 1985 for counts in aging]) > 0.9
