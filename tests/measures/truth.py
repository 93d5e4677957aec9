"""Running the stages on a simulated network, and what a planner who knew its true curves would see."""

from dataclasses import replace

import numpy as np

from cable_pipeline.analysis.fits.fitted_hazards import Fitted
from cable_pipeline.analysis.fits.type_hazards import stressor_groups
from cable_pipeline.analysis.policies.cases import Case, Link
from cable_pipeline.assets import graph
from cable_pipeline.hazards import Fit, PiecewiseLinear
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.hazards.frailty import frailty_factor
from cable_pipeline.policies.classes import Segments
from cable_pipeline.simulation import failures
from cable_pipeline.simulation.network import RECORDS_START
from cable_pipeline.simulation.world import NEW_CABLE
from tests.projects import STAGE_NAMED

REPLACE_ONLY = ('policy.actions=["replace"]', "operations.settle_seconds=0", "operations.workers=1")


def run_stages(work, names):
    """The named stages and those that they rest on, without the charts and previews of the Dagster UI."""
    wanted = [STAGE_NAMED[name] for name in names.split()]
    needed = {stage for last in wanted for stage in (*last.upstream(), last)}
    return [finding for stage in graph.STAGES if stage in needed for finding in stage.run(work)]


def positions(store, keys):
    """Where the segments with these keys lie in the network's table."""
    ids = store.frame("SELECT segment_key, segment_id FROM core.segments").set_index("segment_key")["segment_id"]
    return ids[keys].str[1:].astype(int).to_numpy() - 1


def true_record(network):
    """Each segment's aging failures, those that the true curve expected of it, and its factor besides its frailty."""
    segments, world, outages = network.segments, network.world, network.outages
    is_on_record = outages["occurred_on"].between(RECORDS_START, network.end) & ~outages["is_forgotten"]
    own = outages[(outages["cause"] == "insulation") & is_on_record]
    counts = np.bincount(own["segment"], minlength=len(segments))
    entry = np.maximum(failures.ages_on(segments, RECORDS_START), 0)
    exit_ = failures.ages_on(segments, np.fmin(segments["retired_on"].to_numpy("datetime64[D]"), network.end + 1))
    size = failures.true_size(segments.assign(frailty=1.0, feeder_frailty=1.0), world)
    expected = size * (
        failures.cumulative(segments, world, np.maximum(exit_, entry)) - failures.cumulative(segments, world, entry)
    )
    shared = np.ones(len(segments))
    if world.feeder_frailty_shape:
        shared = _feeder_posterior(segments["feeder"].to_numpy(), counts, expected, world)
    return counts, expected * shared, shared


def _feeder_posterior(feeder, counts, expected, world):
    """The exact mean of each feeder's frailty, by quadrature."""
    shape, own, nodes = world.feeder_frailty_shape, world.frailty_shape, np.geomspace(0.005, 20, 80)
    logs = np.array(
        [
            shape * (np.log(node) - node)
            + np.bincount(feeder, counts * np.log(node) - (own + counts) * np.log1p(node * expected / own))
            for node in nodes
        ]
    )
    weights = np.exp(logs - logs.max(axis=0))
    return (nodes @ weights / weights.sum(axis=0))[feeder]


def risk_by_true_parameters(network, years=5):
    counts, expected, shared = true_record(network)
    average = replace(network, segments=network.segments.assign(frailty=1.0, feeder_frailty=shared))
    return average.true_failures(years) * frailty_factor(network.world.frailty_shape, counts, expected)


def in_service(network, cable_type):
    segments, end = network.segments, network.end + 1
    is_standing = (segments["installed_on"] <= end) & ~(segments["retired_on"] <= end)
    return np.flatnonzero((segments["cable_type"] == cable_type) & is_standing)


def cases_of(network, links, records):
    """The decision models of the segments in service, whose keys are their positions in the network's table."""
    cases = []
    for name, link in links.items():
        rows = in_service(network, name)
        own = network.segments.iloc[rows]
        stock = Segments.standard(
            own["length_km"].to_numpy(),
            age=failures.ages_on(own, network.end + 1),
            stressor_group=stressor_groups(own),
            customers=own["customers"].to_numpy(float),
            critical=own["critical"].to_numpy(float),
            **records[name],
        )
        if len(rows):
            chain = (link,) if name == NEW_CABLE else (link, links[NEW_CABLE])
            cases.append(Case(chain, rows, stock, own["length_km"].mean()))
    return cases


def true_cases(network, settings):
    counts, expected, shared = true_record(network)
    links, records = {}, {}
    for name in network.world.hazards:
        links[name] = Link(name, settings.for_type(name), Fitted(_true_hazard(name, network.world), None, 21.0))
        rows = in_service(network, name)
        records[name] = {"factor": shared[rows], "failures": counts[rows], "expected": expected[rows]}
    return cases_of(network, links, records)


def _true_hazard(name, world):
    return CableHazard(
        Fit(world.hazards[name], "stated", "stated", 0, np.nan),
        PiecewiseLinear(1.0, 0.0, 1e9),
        History("fitted", world.frailty_shape),
        tuple(Shift(steady=factor) for factor in world.stressor_factors.values()),
        held_from=150.0,
        fitted_stressors=(True, True),
        length_exponent=world.length_exponent,
        usual_km=failures.USUAL_KM,
    )
