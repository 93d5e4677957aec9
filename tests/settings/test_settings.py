import pytest

from cable_pipeline.errors import InputError
from cable_pipeline.settings import load_project
from tests.projects import make


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[costs]\nfailur = 1", 'costs.failur: unknown key. Did you mean "failure"'),
        ("[budgit]", 'Did you mean "budget"'),
        ("[types.DI.costs]\nreplace_km = 1", 'types.DI.costs.replace_km: unknown key. Did you mean "replace_per_km"'),
        ("[scenarios.a.costs]\ntest = -1", "scenarios.a.costs.test: -1 will not do"),
        ("[scenarios.a.hazard]\nmodel = 'weibull'", "a scenario changes decisions"),
        ("[inputs.outage]\npath = 'a'", 'Did you mean "outages"'),
        ("[inputs.register]\npath = 'a'\ncolumns = { installed = 'x' }", 'Did you mean "installed_on"'),
        ("[inputs.register]\npath = 'https://example.org/a.csv'", "only local files"),
        ("[inputs.register]\nlength_unit = 'm'", "inputs.register.path: this key is required"),
        ("[costs]\ndiscount_rate = 5", "costs.discount_rate: 5 will not do"),
        ("[costs]\nfailure = nan", "finite"),
        ("[costs]\nfailure = true", "valid number"),
        (
            "[experts]\nneutral_test = [[0.8, 0.1, 0.05], [0, 1, 0], [0, 0, 1]]",
            "neutral_test.entry 1: these probabilities sum to 0.95",
        ),
        ("[experts]\nages = [10, 20]", "2 rows of 3"),
        ("[budget]\nannual = [1, 2]\nyears = 3", "2 figures for 3 years"),
        ("[schedule]\ntimezone = 'Mars/Olympus'", "no such time zone"),
        ("[study]\nrecords_start = 2020-01-01\nrecords_end = 2019-01-01", "records_start lies after"),
        ("[hazard]\nfixed = { shape = 2 }", "`fixed` needs `model`"),
        ("[costs\n", "not valid TOML.*line 1"),
    ],
)
def test_a_bad_setting_is_named_with_its_remedy(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_project(make(tmp_path, text))


def test_a_type_inherits_from_the_whole_and_overrides_reach_every_level(tmp_path):
    text = (
        "[costs]\nfailure = 1\ntest = 2\n[types.XLPE]\nsplit_at = [1984]\ncosts.test = 3\n[types.'XLPE before "
        "1984'.costs]\nper_job = 4"
    )
    settings = load_project(
        make(tmp_path, text), ["costs.failure=30000", "types.HDPE IN CI.costs.test=9", "policy.replace_with=TR-XLPE"]
    ).settings
    costs = settings.for_type("xlpe before 1984").costs
    assert (costs.failure, costs.test, costs.per_job) == (30000, 3, 4)
    assert (settings.for_type("HDPE IN CI").costs.test, settings.policy.replace_with) == (9, "TR-XLPE")
    assert (settings.for_type("Paper, 10 kV").policy.family, settings.for_type("EPR").policy.family) == (
        "pilc",
        "extruded",
    )
