import pytest

from cable_pipeline import bundled
from cable_pipeline.analysis.fits.catalog import design_mechanisms
from cable_pipeline.hazards import LifeData
from cable_pipeline.hazards.mechanisms import CABLE_KM, Mechanism, MechanismHazard, update_prior
from cable_pipeline.settings.models import Engineering

CONSTRUCTIONS = ("unshielded_duct_dry_ends", "shielded_duct_dry_ends", "shielded_buried_spliced")
PUBLISHED = {
    "butyl": (0.0047, 0.0056, 0.0067),
    "xlpe": (None, 0.0051, 0.0063),
    "tr_xlpe": (None, None, 0.0063),
    "black_epr": (0.0048, 0.0056, 0.0065),
    "brown_epr": (0.0048, 0.0056, 0.0067),
    "pink_epr": (0.0045, 0.0052, 0.0063),
}


def per_cable(age, **design):
    design = Engineering(**design)
    return (
        MechanismHazard.of(design_mechanisms(design, bundled.DEFAULTS, "any"), design.stressors).hazard(age) * CABLE_KM
    )


@pytest.mark.parametrize(
    ("insulation", "construction", "rate"),
    [
        (name, construction, rate)
        for name, rates in PUBLISHED.items()
        for construction, rate in zip(CONSTRUCTIONS, rates, strict=True)
        if rate
    ],
)
def test_catalog_gives_the_rates_of_epri_2009(insulation, construction, rate):
    assert per_cable(1, insulation=insulation, construction=construction) == pytest.approx(rate, rel=0.08)


@pytest.mark.parametrize(("construction", "step"), list(zip(CONSTRUCTIONS, (2.5, 2.3, 2.0), strict=True)))
def test_butyl_steps_up_at_wear_out_as_in_epri_2009(construction, step):
    before, after = per_cable([39, 41], insulation="butyl", construction=construction)
    assert after / before == pytest.approx(step, rel=0.15)


def test_accessories_add_their_published_rates():
    bare = per_cable(1, insulation="xlpe")
    assert per_cable(1, insulation="xlpe", splices=1) - bare == pytest.approx(0.0015)
    assert per_cable(1, insulation="xlpe", terminations=1) - bare == pytest.approx(0.002, rel=0.08)


def test_a_stressor_acts_by_the_timing_of_its_mechanism():
    random, triggered, universal = (
        Mechanism("p", "m", timing, 20, frozenset({"heat"})) for timing in ("random", "triggered", "universal")
    )
    assert random.step(["heat"])[0] == 0.04
    assert (triggered.step([])[2], triggered.step(["heat"])[1:]) == (0.000375, (20, 0.286 / 20))
    assert (universal.step([])[1], universal.step(["heat"])[1]) == (20, 10)


def test_prior_gives_way_as_exposure_grows():
    prior = MechanismHazard(1.0, ((0.005, 0.0, 0.005),))
    rates = [
        update_prior(prior, LifeData.from_segments([0], [10], [km], [0], [5], failure_count=km / 100)).model.hazard(5)
        for km in (1e-6, 10, 1e6)
    ]
    assert rates[0] == pytest.approx(prior.hazard(5), rel=1e-4)
    assert rates[0] > rates[1] > rates[2] == pytest.approx(0.001, rel=1e-3)
