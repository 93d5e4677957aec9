"""The sums that the fits take over like spells, against the same sums taken spell by spell."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cable_pipeline.analysis.fits.held_out import captured
from cable_pipeline.analysis.fits.type_hazards import exposure_by_state, stressor_groups
from cable_pipeline.hazards import LifeData, fit_likelihood
from cable_pipeline.simulation.network import simulate_network
from tests.measures.direct import records_of, simulated_settings


@pytest.fixture(scope="module")
def records():
    """Dated by year, so that many spells are alike."""
    network = simulate_network(4000, 1)
    network.segments["installed_on"] = network.segments["installed_on"].dt.to_period("Y").dt.start_time
    return records_of(network, simulated_settings())["XLPE"]


def test_merging_spells_without_a_failure_changes_neither_a_fit_nor_its_bounds(records):
    spells, linked = records.spells, records.linked
    one_by_one = LifeData.from_segments(
        *(spells[name] for name in ("entry_age_years", "exit_age_years", "length_km")),
        linked["spell"],
        linked["age_years"],
        factors={factor.name: records.column_of(factor) for factor in records.factors},
    )
    assert records.factors and len(records.data.entry) < 0.5 * len(spells)
    merged, expected = (fit_likelihood("weibull", data).bounds() for data in (records.data, one_by_one))
    assert np.array(list(merged.values())) == pytest.approx(np.array(list(expected.values())), rel=1e-4)


def test_the_exposure_by_age_and_failure_record_is_that_of_each_spell_followed_in_turn(records):
    found = exposure_by_state(records, np.ones(len(records.spells)))
    expected, years = np.zeros(found.shape), np.arange(len(found) + 1)
    failure_ages = records.linked.groupby("spell")["age_years"].agg(sorted)
    for spell, group in zip(records.spells.itertuples(), stressor_groups(records.spells), strict=True):
        turns = [spell.entry_age_years, *failure_ages.get(spell.Index, [])[:2], spell.exit_age_years]
        for state in range(len(turns) - 1):
            expected[:, state, group] += spell.length_km * np.diff(years.clip(turns[state], turns[state + 1]))
    assert expected[:, 2].any()
    assert found == pytest.approx(expected, abs=1e-8)


SCORES = st.sampled_from([0.0, 1e-9, 2e-9, 1.0, 1e6]) | st.floats(0, 10)


@given(st.lists(st.tuples(SCORES, st.floats(0.01, 5), st.integers(1, 3)), min_size=1, max_size=30))
def test_the_share_of_failures_captured_is_that_of_a_full_sort(segments):
    score, length, failures = np.array(segments).T
    cuts, shares = np.unique(score)[::-1], np.array([0.01, 0.1, 0.5, 1])
    reached, caught = (np.r_[0, (score >= cuts[:, None]) @ own] / own.sum() for own in (length, failures))
    assert captured(score, length, failures, shares) == pytest.approx(np.interp(shares, reached, caught))
