import numpy as np
import pytest

from tests.measures.learning import experts_model, values_of_testing, write_world
from tests.projects import Database, make, published, run

SEVERE_AT_40 = "FROM results.test_outcomes WHERE age_years = 40 AND outcome = 'severe' AND test_kind = 'standard'"


def test_tests_twice_as_telling_as_the_experts_say_are_valued_within_a_quarter_of_the_truth(tmp_path):
    experts, learned, truth = values_of_testing(tmp_path, telling=2, seed=1)
    assert experts < truth / 2
    assert learned == pytest.approx(truth, rel=0.25)
    after = Database(tmp_path / ".state" / "store.duckdb").frame("FROM results.test_follow_up").set_index("outcome")
    assert after["results"].sum() == 2000
    assert after["expected_after"].to_numpy() == pytest.approx(after["failures"].to_numpy(), rel=0.15)
    # Half were replaced after a year, and their failures until then count.
    assert after.loc["severe", "segment_years"] / after.loc["severe", "results"] == pytest.approx(3, abs=0.3)


def test_tests_that_tell_nothing_lose_their_value_though_they_went_to_cable_that_fails_often(tmp_path):
    experts, learned, truth = values_of_testing(tmp_path, telling=0, seed=1)
    assert (learned, truth) == pytest.approx((0, 0), abs=0.02 * experts)
    assert experts > 100_000


def test_shares_are_those_of_the_whole_stock_and_not_of_the_suspects_that_were_tested(tmp_path):
    world = experts_model()
    store = run(write_world(tmp_path, world, 2, weak_is_degraded=True), until="learned_tests", quick=False)
    true_share = world.insulation.chances(np.array([40.0]))[0, 3]
    among_tested = store.one(
        "SELECT sum(results) FILTER (outcome = 'severe') / sum(results) FROM results.test_outcomes WHERE age_years = 40"
    )
    assert among_tested > true_share + 0.04
    assert store.one("SELECT share_after " + SEVERE_AT_40) == pytest.approx(true_share, abs=0.02)


def test_a_warning_says_when_tested_cable_fails_more_than_its_records_foretold(tmp_path):
    folder = write_world(tmp_path, experts_model(), 3, results=300, segments=1500)
    assert "suspect for a reason" not in run(folder, until="learned_tests", quick=False).warnings()
    tested = [line.partition(",")[0] for line in (folder / "diagnostics.csv").read_text().splitlines()[1:]]
    with (folder / "outages.csv").open("a") as outages:
        outages.writelines(f"{segment},2021-06-01\n" for segment in tested[:200])
    assert "suspect for a reason" in run(folder, until="learned_tests", quick=False).warnings()


def test_with_no_results_the_tables_are_the_experts(example):
    rows = published(example("epri-2005")).frame("FROM results.test_outcomes")
    assert rows["share_after"].tolist() == rows["share_before"].tolist()
    assert rows["ratio_after"].tolist() == rows["ratio_before"].tolist()
    # By hand, from the report's shares at 40 and its test's accuracy.
    assert rows.query("age_years == 40 and outcome == 'severe'")["share_before"].item() == pytest.approx(
        0.4 * 0.1 + 0.2 * 0.1 + 0.2 * 0.2 + 0.2 * 0.8
    )


def test_each_kind_learns_from_its_own_results_and_a_strange_kind_is_named(tmp_path):
    settings = (
        "[study]\nrecords_start = 2000-01-01\nrecords_end = 2024-12-31\n"
        "[tests.vlf]\n[tests.pd]\nsuits = ['XPLE', 'XLPE']\n"
        '[hazard]\nmodel = "weibull"\nfixed = { shape = 3, scale = 30 }\n'
    )
    kinds = ["VLF"] * 60 + ["TDR"] * 2
    register = "segment_id,cable_type,installed_on,length\n" + "".join(f"{n},XLPE,1980-05-02,0.1\n" for n in range(99))
    results = "segment_id,tested_on,insulation,neutral,test_kind\n" + "".join(
        f"{n},2020-06-01,severe,good,{kind}\n" for n, kind in enumerate(kinds)
    )
    store = run(
        make(
            tmp_path,
            settings,
            register=register,
            diagnostics=results,
            outages="segment_id,occurred_on\n70,2001-01-01\n71,2024-11-01\n",
        ),
        until="learned_tests",
    )
    shares = dict(
        store.rows(
            "SELECT test_kind, share_after / share_before FROM results.test_outcomes "
            "WHERE age_years = 40 AND outcome = 'severe'"
        )
    )
    assert shares["vlf"] > 3 > shares["standard"] > shares["pd"] == 1 > 0.5 > shares[None]
    assert 'test_kind is "TDR"' in store.warnings()
    assert "No cable has the type XPLE" in store.warnings()
