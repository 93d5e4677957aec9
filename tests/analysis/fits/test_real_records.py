"""The model that decisions use, on records with the flaws that real ones have."""

import numpy as np
import pandas as pd
import pytest

from cable_pipeline.analysis.fits.fitted_hazards import load_fitted
from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.simulation.extracts import write_project
from cable_pipeline.simulation.network import simulate_network
from cable_pipeline.simulation.world import World, world_with
from tests.measures.direct import fitted_cases, fitted_model, simulated_settings
from tests.measures.flaws import against_the_truth
from tests.projects import make, published, rerun, run, workspace

WEIBULL = 'hazard.models=["weibull"]', "hazard.methods=[]"
WINDOW = "[study]\nrecords_start = 2000-01-01\nrecords_end = 2019-12-31\n"
FIVE_YEARS = "SELECT cumulative_failures FROM results.forecast WHERE cable_type IS NULL AND year = 2030"


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("flaws", "least_benefit", "least_tenth"),
    [
        ("", 0.96, 0.38),
        ("forgetting", 0.85, 0.35),
        ("blank-dates", 0.85, 0.38),
        ("default-dates", 0.85, 0.38),
        ("shared-weakness feeder-only", 0.5, 0.35),
        ("forgetting blank-dates half-feeder-only", 0.0, 0.3),
    ],
)
def test_the_forecast_and_the_plan_come_near_the_truth(tmp_path, flaws, least_benefit, least_tenth):
    found = against_the_truth(tmp_path, flaws.split(), 3, 24_000, *WEIBULL)
    assert found["forecast"] == pytest.approx(1, abs=0.07)
    assert found["covered"]
    assert found["benefit"] >= least_benefit
    assert found["tenth"] >= least_tenth


def test_the_correction_for_forgotten_cable_can_be_seen_stated_and_turned_off(tmp_path):
    network = simulate_network(6000, 2, world_with(["forgetting"]))
    write_project(tmp_path, network, 2)
    truth, store = network.true_failures(5).sum(), run(tmp_path, until="segment_risk")
    forecast = store.one(FIVE_YEARS)
    assert forecast == pytest.approx(truth, rel=0.15)
    chances = (
        "SELECT list(applied ORDER BY term) FROM results.model_terms WHERE cable_type = 'XLPE' AND term LIKE 'forg%'"
    )
    assert store.one(chances)[:2] == pytest.approx(network.world.forgotten_after[:2], abs=0.08)
    at_50 = (
        "SELECT failures_per_km_year, uncorrected FROM results.decision_curves WHERE cable_type = 'XLPE' "
        "AND age_years = 50"
    )
    corrected, uncorrected = store.one(at_50)
    plain = store.rows("FROM results.hazard_parameters ORDER BY ALL")

    off = rerun(tmp_path, *WEIBULL, "hazard.forgotten_after=0", until="segment_risk")
    assert off.one(FIVE_YEARS) < 0.85 * min(truth, forecast)
    assert off.one(at_50) == (pytest.approx(uncorrected, rel=0.06), None)
    assert uncorrected < 0.75 * corrected
    assert off.rows("FROM results.hazard_parameters ORDER BY ALL") == plain
    assert "are corrected" not in off.warnings()
    assert rerun(tmp_path, *WEIBULL, "hazard.forgotten_after=[0.1, 0.3]", until="hazard_fits").one(chances) == [
        0.1,
        0.3,
        0.3,
    ]


@pytest.mark.parametrize("history", ["fitted", "multipliers"])
def test_outages_by_feeder_count_raise_their_feeders_risk_and_teach_nothing_by_segment(tmp_path, history):
    draw, number = np.random.default_rng(1), np.arange(2000)
    feeder = number // 20
    is_old = draw.random(2000) < np.where(feeder % 2, 0.9, 0.1)
    register = pd.DataFrame(
        {
            "segment_id": number,
            "cable_type": np.where(is_old, "old", "new"),
            "installed_on": 1960 + feeder % 30,
            "length": 0.2,
            "feeder_id": feeder,
        }
    )
    hit = np.repeat(number, draw.poisson(0.2 * 20 * np.where(is_old, 0.3, 0.05) * np.where(feeder < 10, 4, 1)))
    outages = pd.DataFrame(
        {"feeder_id": feeder[hit], "occurred_on": np.datetime64("2000-01-01") + draw.integers(0, 7305, len(hit))}
    )
    store = run(
        make(tmp_path, WINDOW + f'[hazard]\nhistory = "{history}"', register=register, outages=outages),
        until="segment_risk",
    )
    failures = dict(store.rows("SELECT cable_type, failures FROM results.decision_hazards"))
    assert (
        sum(failures.values())
        == pytest.approx(len(hit))
        == store.one("SELECT sum(failures) FROM results.hazard_fits WHERE is_selected")
    )
    assert failures["old"] == pytest.approx(is_old[hit].sum(), rel=0.06)
    with workspace(tmp_path) as work:
        learned = load_fitted(work.store)["old"].hazard.history
    assert learned.frailty_shape == pytest.approx(NO_EFFECT)
    assert not learned.shifts_hazard
    if history == "fitted":
        weak, sound = store.one(
            "SELECT avg(expected_failures_1y) FILTER (segment_id::INTEGER < 200), avg(expected_failures_1y) FILTER "
            "(segment_id::INTEGER >= 200) FROM results.segment_risk WHERE cable_type = 'old'"
        )
        assert weak / sound == pytest.approx(4, rel=0.25)


def test_each_term_is_found_where_it_acts_and_stays_off_where_it_does_not():
    settings = simulated_settings()
    world = world_with(["shared-weakness", "length-exponent", "calendar-years"])
    network = simulate_network(12_000, 1, world)
    with_terms, without = fitted_model(network, settings), fitted_model(simulate_network(12_000, 1), settings)
    assert with_terms.hazards["XLPE"].hazard.length_exponent == pytest.approx(0.5, abs=0.12)
    assert with_terms.groups.frailty.variance.applied == pytest.approx(1 / 1.5, rel=0.3)
    years = with_terms.years.years
    assert np.corrcoef(with_terms.years.factors(years), network.year_factors[years])[0, 1] > 0.85
    assert without.hazards["XLPE"].hazard.length_exponent == pytest.approx(1, abs=0.03)
    assert without.groups.frailty.variance.applied < 0.02
    assert np.ptp(without.years.factors(years)) < 0.03


def test_the_exponent_on_length_holds_for_the_cable_that_replaces_a_segment_too():
    network = simulate_network(6000, 1, World(length_exponent=0.5))
    case = next(case for case in fitted_cases(network, simulated_settings()) if case.name == "XLPE")
    assert case.model.successor.hazard.length_exponent == case.model.hazard.length_exponent < 0.7
    members = case.classes.members
    assert members.size(case.model.hazard) @ members.count == pytest.approx(case.stock.size(case.model.hazard).sum())


def test_a_telling_column_becomes_a_factor_and_one_filled_in_from_the_failures_does_not(tmp_path):
    draw, number = np.random.default_rng(1), np.arange(3000)
    soil = draw.choice(["sand", "clay"], 3000, p=[0.7, 0.3])
    counts = draw.poisson(0.2 * np.where(soil == "clay", 2.5, 1) * draw.gamma(2, 0.5, 3000))
    register = pd.DataFrame(
        {
            "segment_id": number,
            "cable_type": "X",
            "installed_on": draw.integers(1960, 1995, 3000),
            "length": 0.2,
            "Soil": soil,
            "Crew": draw.choice(list("abcd"), 3000),
            "Condition": np.array(["good", "fair", "poor"])[np.minimum(counts, 2) * (draw.random(3000) < 0.9)],
        }
    )
    hit = np.repeat(number, counts)
    outages = pd.DataFrame(
        {"segment_id": hit, "occurred_on": np.datetime64("2000-01-01") + draw.integers(0, 7305, len(hit))}
    )
    store = run(make(tmp_path, WINDOW, register=register, outages=outages), until="hazard_fits")
    used = "SELECT term, applied FROM results.model_terms WHERE term LIKE 'factor:%' AND abs(applied - 1) > 0.02"
    [(term, applied)] = store.rows(used)
    assert term.startswith("factor:Soil=")
    assert max(applied, 1 / applied) == pytest.approx(2.5, rel=0.15)
    assert '"Condition" seems to have been filled in from the failures. It is not used.' in store.warnings()
    assert run(tmp_path, 'hazard.not_factors=["Soil"]', until="hazard_fits").rows(used) == []
    assert (
        "Take it out of hazard.factors" in run(tmp_path, 'hazard.factors=["Condition"]', until="hazard_fits").warnings()
    )


def test_thin_types_borrow_their_aging_unless_a_constant_rate_is_asked_for(tmp_path):
    draw, number = np.random.default_rng(1), np.arange(1020)
    laid = draw.integers(1950, 1995, 1020)
    register = pd.DataFrame(
        {
            "segment_id": number,
            "cable_type": np.where(number < 1000, "main", "thin"),
            "installed_on": laid,
            "length": 0.2,
        }
    )
    hit = np.repeat(number, draw.poisson(0.2 * (((2020 - laid) / 45) ** 4 - ((2000 - laid) / 45) ** 4)))
    age = draw.uniform((2000 - laid[hit]) ** 4, (2019.4 - laid[hit]) ** 4) ** 0.25
    outages = pd.DataFrame(
        {
            "segment_id": hit,
            "occurred_on": np.datetime64("1970-07-01") + ((laid[hit] + age - 1970) * 365.25).astype(int),
        }
    )
    make(tmp_path, WINDOW + "[costs]\nfailure = 60000", register=register, outages=outages)
    thin = (
        "SELECT basis, policy.description LIKE 'never replace%' FROM results.decision_hazards JOIN "
        "results.policy_summary "
        "AS policy USING (cable_type) WHERE cable_type = 'thin'"
    )
    assert run(tmp_path, until="policies").one(thin) == ("borrowed", False)
    assert run(tmp_path, 'hazard.fallback=["constant_rate"]', until="policies").one(thin) == ("constant_rate", True)


def test_the_demos_bands_hold_its_truth_and_no_policy_stops_at_a_high_age(demo, kitchener):
    database, truth = published(demo), World().hazards
    for name, age in (("PILC", 90), ("XLPE", 70)):
        lower, upper = database.one(
            "SELECT lower, upper FROM results.decision_curves WHERE cable_type = ? AND age_years = ?", name, age
        )
        assert lower < truth[name].hazard(age) < upper
    for own in (database, published(kitchener)):
        assert own.rows("FROM results.model_weights WHERE model = 'lognormal'") == []
        assert (
            own.one(
                "SELECT max(abs(total - 1)) FROM (SELECT sum(weight) AS total FROM "
                "results.model_weights GROUP BY cable_type)"
            )
            < 1e-9
        )
        assert not own.rows(
            "FROM results.decision_curves QUALIFY failures_per_km_year < 0.999 * lag(failures_per_km_year) OVER "
            "(PARTITION BY cable_type ORDER BY age_years)"
        )
        assert not own.rows(
            "SELECT cable_type FROM results.policy JOIN results.decision_hazards USING (cable_type) "
            "WHERE basis = 'average' AND variant = 'with_testing' AND past_failures = 0 GROUP BY cable_type, stressors "
            "HAVING bool_or(action <> 'none') AND arg_max(action, age_years) = 'none'"
        )


def test_the_direct_measures_see_what_the_pipeline_does(tmp_path):
    write_project(tmp_path, network := simulate_network(6000, 1), 1)
    model, database = fitted_model(network, simulated_settings()), run(tmp_path, until="hazard_fits", quick=False)
    for name in ("PILC", "XLPE"):
        rate = database.one(
            "SELECT failures_per_km_year FROM results.decision_curves WHERE cable_type = ? AND age_years = 60", name
        )
        assert model.hazards[name].hazard.expected(np.array([60.0]), 1, at_start=True).flat[0] == pytest.approx(
            rate, rel=0.03
        )


@pytest.fixture(scope="module")
def mixed_feeders():
    """Old PILC that fails and newer XLPE that hardly does, side by side, with outages by feeder and type."""
    draw, number = np.random.default_rng(1), np.arange(900)
    is_paper = draw.random(900) < np.where(number // 30 % 2, 0.8, 0.2)
    register = pd.DataFrame(
        {
            "segment_id": number,
            "cable_type": np.where(is_paper, "PILC", "XLPE"),
            "installed_on": np.where(is_paper, draw.integers(1945, 1975, 900), draw.integers(1975, 1999, 900)),
            "length": 0.2,
            "feeder_id": number // 30,
        }
    )
    hit = np.repeat(number, draw.poisson(np.where(is_paper, 1.0, 0.1)))
    days = np.datetime64("2000-01-01") + draw.integers(0, 7305, len(hit))
    return register, register.loc[hit, ["cable_type", "feeder_id"]].assign(occurred_on=days)


def failures_by_type(store):
    return dict(store.rows("SELECT cable_type[:4], sum(failures) FROM results.decision_hazards GROUP BY ALL"))


def test_feeder_outages_stay_with_their_type_when_it_is_split_or_much_of_it_has_no_feeder(tmp_path, mixed_feeders):
    register, outages = mixed_feeders
    true = pytest.approx(outages["cable_type"].value_counts().to_dict())
    make(tmp_path / "split", WINDOW + "[types.PILC]\nsplit_at = [1960]", register=register, outages=outages)
    assert failures_by_type(run(tmp_path / "split", until="hazard_fits")) == true
    partly = register.assign(feeder_id=register["feeder_id"].astype(str).where(register["installed_on"] >= 1960))
    store = run(make(tmp_path / "partly", WINDOW, register=partly, outages=outages), until="segment_risk")
    assert store.one("SELECT sum(failures) FROM results.hazard_fits WHERE is_selected") == pytest.approx(len(outages))
    without, with_one = store.one(
        "SELECT avg(expected_failures_1y) FILTER (feeder_id IS NULL), avg(expected_failures_1y) FILTER (feeder_id IS "
        "NOT NULL) FROM results.segment_risk JOIN life.stock USING (segment_key, cable_type) WHERE cable_type = 'PILC'"
    )
    assert without >= 0.9 * with_one
    assert "of the cable has none" in store.warnings()


def test_yearly_counts_of_the_same_failures_are_not_added_to_outages_by_feeder(tmp_path, mixed_feeders):
    register, outages = mixed_feeders
    yearly = outages.groupby(["cable_type", outages["occurred_on"].dt.year.rename("year")]).size().rename("failures")
    make(
        tmp_path,
        WINDOW,
        register=register,
        outages=outages.drop(columns="cable_type"),
        yearly_failures=yearly.reset_index(),
    )
    store = run(tmp_path, until="hazard_fits")
    assert sum(failures_by_type(store).values()) == pytest.approx(len(outages))
    assert "outage reports are used in place of the counts" in store.warnings()


@pytest.mark.parametrize(
    ("log", "laid", "warning"),
    [
        ({"cable_type": "Paper"}, {}, 'report a type that no cable has: "Paper"'),
        ({"feeder_id": "CKT-7"}, {}, 'name a feeder that the register lacks: "CKT-7"'),
        ({}, {"installed_on": lambda rows: rows["installed_on"].where(rows["cable_type"] == "XLPE")}, "No PILC has an"),
    ],
)
def test_what_cannot_be_placed_or_dated_is_a_warning(tmp_path, mixed_feeders, log, laid, warning):
    register, outages = mixed_feeders
    store = run(
        make(tmp_path, WINDOW, register=register.assign(**laid), outages=outages.assign(**log)), until="failures"
    )
    assert store.one("SELECT severity FROM quality.warnings WHERE contains(message, ?)", warning) == "warning"


def test_types_fitted_side_by_side_come_out_as_those_fitted_in_turn(monkeypatch):
    network, settings = simulate_network(3000, 1), simulated_settings()
    in_turn = fitted_model(network, settings).hazards
    monkeypatch.setattr("cable_pipeline.analysis.fits.each_type._THREADED_SPELLS", 0)
    side_by_side = fitted_model(network, settings).hazards
    assert list(side_by_side) == list(in_turn)
    for name, own in in_turn.items():
        assert np.array_equal(side_by_side[name].expected, own.expected)
