import shutil

import numpy as np
import pytest

from tests.projects import ROOT, published, rerun

N, T, J, R = "none", "test", "rejuvenate", "replace"


def cells(database, variant, most_failures):
    rows = database.rows(
        "SELECT age_years, list(action ORDER BY past_failures) FROM results.policy WHERE variant = ? AND "
        "past_failures <= least(age_years / 5, ?) GROUP BY 1",
        variant,
        most_failures,
    )
    return dict(rows)


def test_policies_responses_and_costs_match_epri_2005(example):
    database = published(example("epri-2005"))
    assert cells(database, "without_testing", 2) == {
        0: [N],
        5: [N, N],
        10: [N, N, N],
        15: [N, N, J],
        20: [N, R, R],
        **{age: [R] * 3 for age in (25, 30, 35, 40)},
    }
    assert cells(database, "with_testing", 1) == {
        0: [N],
        5: [N, N],
        10: [N, N],
        15: [N, T],
        20: [N, T],
        25: [T, R],
        **{age: [R] * 2 for age in (30, 35, 40)},
    }
    responses = database.rows("SELECT age_years, outcome, action FROM results.test_responses WHERE past_failures <= 1")
    assert set(responses) == {
        (age, outcome, N if outcome == "none" else J if age == 15 else R)
        for age in (15, 20, 25)
        for outcome in ("none", "mild", "moderate", "severe")
    }
    costs = dict(database.rows("SELECT variant, round(levelized_per_period / 1e6, 2) FROM results.policy_costs"))
    assert costs == {"repair_only": 304.11, "without_testing": 203.59, "with_testing": 200.88}


def test_the_stated_inputs_of_epri_2005_give_the_costs_in_the_docs(example, tmp_path):
    store = rerun(
        shutil.copytree(example("epri-2005"), tmp_path / "stated"),
        "experts.extruded.one_failure.onset=0.5",
        "experts.extruded.more_failures.onset=0.3",
        'policy.rejuvenation="condition"',
        until="policies",
    )
    page = (ROOT / "docs" / "validation.md").read_text()
    for (cost,) in store.rows("SELECT levelized_per_period / 1e6 FROM results.policy_costs"):
        assert f"| {cost:.2f} |\n" in page


def test_pilc_is_never_rejuvenated_and_rules_of_thumb_cost_more(demo):
    database = published(demo)
    assert database.rows(
        "SELECT DISTINCT cable_type FROM results.policy WHERE action = 'rejuvenate' AND cable_type IN ('PILC', 'XLPE')"
    ) == [("XLPE",)]
    assert database.one("SELECT min(excess_per_year) >= 0, sum(excess_per_year) > 0 FROM results.own_policy_costs") == (
        True,
        True,
    )
    flows = database.frame(
        "SELECT rule, year, capital_cost + utility_cost + customer_cost AS cost FROM results.rule_cash_flows "
        "WHERE cable_type = 'XLPE'"
    ).pivot_table("cost", "year", "rule")
    assert flows["never"].iloc[0] < flows["best"].iloc[0]
    assert flows["never"].iloc[-1] > flows["best"].iloc[-1]
    assert flows["best"] @ 1.03 ** -np.arange(20) == pytest.approx(
        database.one("SELECT min(present_value) FROM results.rule_costs WHERE cable_type = 'XLPE'")
    )
