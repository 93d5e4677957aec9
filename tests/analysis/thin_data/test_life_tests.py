import pandas as pd

from tests.projects import make, published, run


def test_life_tests_reach_service_stress_and_rank_their_conditions(example):
    database = published(example("life-tests"))
    assert database.one(
        "SELECT lower < 0.9 AND 0.9 < upper FROM results.life_test_parameters WHERE parameter = 'activation_energy_ev'"
    )
    assert database.one(
        "SELECT lower < life_years AND life_years < upper, times_longest_test > 10 FROM results.service_life "
        "WHERE failed_share = 0.5"
    ) == (True, True)
    assert database.one("SELECT count(*), min(widening) > 0.85 FROM results.life_test_conditions") == (9, True)


def test_life_tests_at_one_temperature_say_what_cannot_be_estimated(example, tmp_path):
    rows = pd.read_csv(example("life-tests") / "life_tests.csv").query("temperature == 90")
    store = run(
        make(tmp_path, "[life_tests]\nservice_temperature = 60\nresamples = 20", life_tests=rows), until="service_life"
    )
    assert "the activation energy and the prefactor cannot be estimated" in store.warnings()
    assert store.rows("SELECT parameter FROM results.life_test_parameters ORDER BY 1") == [
        ("activation_volume_nm3",),
        ("spread",),
    ]
    assert store.one("SELECT count(*) FROM results.service_life") == 0
