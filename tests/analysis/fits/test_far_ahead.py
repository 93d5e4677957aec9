"""Small cases of the benchmarks `bands`, `steadiness` and `closed_loop`."""

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.simulation.network import simulate_network
from tests.measures.bands import bands_against_the_truth
from tests.measures.closed_loop import closed_loop
from tests.measures.direct import fitted_model, simulated_settings
from tests.measures.steadiness import monthly_savings


@pytest.mark.thorough
def test_bands_far_ahead_mostly_hold_the_truth_under_each_family_of_curves():
    found = pd.DataFrame(bands_against_the_truth(seed) for seed in range(1, 19))
    assert (found[["PILC", "XLPE", "TR-XLPE"]] == 0).to_numpy().mean() >= 0.85
    assert (found["failures"] == 0).mean() >= 0.85
    assert abs(found["XLPE error"].mean()) < 0.2


@pytest.mark.thorough
def test_a_month_of_records_hardly_moves_the_savings():
    assert (monthly_savings(3, months=6).pct_change().abs().max() < 0.1).all()


@pytest.mark.thorough
def test_in_the_closed_loop_the_plan_nears_the_true_curves_and_beats_the_rules_of_thumb():
    costs = closed_loop(1, ["forgetting"], years=4)
    saving = {name: costs["repair_only"].lifecycle - cost.lifecycle for name, cost in costs.items()}
    assert saving["plan"] >= 0.8 * saving["true_curves"] > 0
    assert saving["plan"] > saving["most_failures_first"] > saving["oldest_first"]


def test_what_a_test_is_worth_does_not_hang_on_a_piecewise_linear_fit_being_made():
    """The experts' factors act on the line nearest to the curve, so a chosen Weibull has one line in any company."""
    network, settings = simulate_network(3000, 1), simulated_settings()

    def reference(*models):
        hazard = settings.hazard.model_copy(update={"model": "weibull", "models": list(models)})
        return fitted_model(network, settings.model_copy(update={"hazard": hazard})).hazards["XLPE"].hazard.reference

    alone = reference("weibull")
    assert alone == reference("weibull", "piecewise_linear")
    assert np.isfinite(alone.doubling)
    assert alone.hazard(60) > 3 * alone.steady_rate
