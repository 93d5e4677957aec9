"""How near the forecast and the plan come to the truth, on records with each flaw."""

import numpy as np
import pandas as pd

from cable_pipeline.analysis.fits.held_out import captured
from cable_pipeline.analysis.plan.jobs import load_jobs
from cable_pipeline.analysis.policies.cases import load_cases
from cable_pipeline.policies.outlook import NONE, REPLACE
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import world_with
from tests.measures.truth import REPLACE_ONLY, positions, risk_by_true_parameters, run_stages, true_cases
from tests.projects import workspace


def against_the_truth(folder, flaws, seed, segments=24_000, *overrides):
    """For one network:

    forecast    the five-year forecast over the truth
    covered     its band holds the failures that then come
    benefit     the share of the attainable first-year saving that the plan's replacements get, with no budget
    tenth       the share of the true failures on the tenth of the length that is ranked worst
    best_tenth  the same when ranked by the true parameters
    """
    network = simulate_network(segments, seed, world_with(flaws))
    write_project(folder, network, seed)
    truth = network.true_failures(5)
    with workspace(folder, *REPLACE_ONLY, *overrides) as work:
        run_stages(work, "segment_risk")
        store, settings = work.store, work.settings
        [(forecast, lower, upper)] = store.execute(
            "SELECT cumulative_failures, cumulative_lower, cumulative_upper FROM results.forecast "
            "WHERE cable_type IS NULL AND year = 2030"
        )
        risk = store.frame("FROM results.segment_risk")
        ranked = positions(store, risk["segment_key"])
        jobs = load_jobs(load_cases(store, settings), 1, 1)
        replaced = positions(store, jobs.keys[jobs.policy_schedule().year == 0])
    length, best = network.segments["length_km"].to_numpy()[ranked], risk_by_true_parameters(network)[ranked]
    tenth, best_tenth = (
        captured(pd.Series(score / length), length, truth[ranked], np.array([0.1]))[0]
        for score in (risk["expected_failures_5y"], best)
    )
    return {
        "forecast": forecast / truth.sum(),
        "covered": lower <= np.random.default_rng([seed, 4]).poisson(truth.sum()) <= upper,
        "benefit": _benefit(network, settings, replaced),
        "tenth": tenth,
        "best_tenth": best_tenth,
    }


def _benefit(network, settings, replaced):
    jobs = load_jobs(true_cases(network, settings), 1, 1)
    choices = jobs.classes.choices[0]
    saving = (choices[NONE] - choices[REPLACE])[jobs.of_class] * jobs.scale
    return saving[np.isin(jobs.keys, replaced)].sum() / saving.clip(0).sum()
