"""Whether the 95% bands far ahead hold the truth."""

import numpy as np

from cable_pipeline.analysis.fits.forecasts import simulate
from cable_pipeline.analysis.fits.model_tables import curve_with_band
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import CURVES, World
from tests.measures.direct import fitted_cases, simulated_settings

YEARS_PAST_THE_DATA, YEARS_AHEAD = 15, 25


def bands_against_the_truth(seed, segments=6000):
    """For a network whose true curves are of each family in turn: where the truth lies, as -1, 0 or 1 for below, in
    or above the band. Also the log of the estimate over the truth."""
    family = list(CURVES)[seed % len(CURVES)]
    network, settings = simulate_network(segments, seed, World(curves=family)), simulated_settings()
    found, totals = {"family": family}, []
    for case in fitted_cases(network, settings):
        fitted = case.chain[0].fitted
        totals.append(simulate(case.name, fitted, case.stock, np.arange(YEARS_AHEAD + 1.0), settings))
        if case.name != "EPR":  # which has no failures, and rests on the catalog
            hazard = fitted.hazard
            age = np.array([hazard.held_from - hazard.extrapolate_years + YEARS_PAST_THE_DATA])
            curve, truth = (
                curve_with_band(hazard, age, case.name, settings),
                network.world.hazards[case.name].hazard(age),
            )
            found[case.name] = _side(truth.item(), curve["lower"].item(), curve["upper"].item())
            found[f"{case.name} error"] = np.log(curve["failures_per_km_year"] / truth).item()
    whole, truth = sum(totals[1:], totals[0]), network.true_failures(1, after=YEARS_AHEAD - 1).sum()
    band = whole.band(0.95)
    found["failures"] = _side(np.random.default_rng([seed, 4]).poisson(truth), band["lower"][-1], band["upper"][-1])
    return found | {"failures error": np.log(whole.expected[-1] / truth)}


def _side(truth, lower, upper):
    return int(truth > upper) - int(truth < lower)
