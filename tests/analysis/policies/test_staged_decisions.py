from tests.projects import published


def test_breaker_matches_epri_2003(example):
    best = published(example("breaker")).rows(
        "SELECT stage, condition, age_stages, decision, value FROM results.decision_tree WHERE is_best AND "
        "technology = 'old'"
    )
    values = {(stage, condition, age): (decision, value) for stage, condition, age, decision, value in best}
    for state, (decision, printed) in {
        (1, "good", 0): ("maintain", "192.79"),
        (2, "good", 1): ("maintain", "222.823"),
        (2, "problem", 1): ("rebuild", "248.648"),
        (2, "failure", 1): ("replace", "571.93"),
        (3, "good", 2): ("maintain", "151.214"),
        (3, "problem", 2): ("rebuild", "177.013"),
        (3, "failure", 2): ("replace", "552.450"),
        (3, "catastrophe", 2): ("replace", "1302.450"),
    }.items():
        assert (values[state][0], f"{values[state][1]:.{len(printed.partition('.')[2])}f}") == (decision, printed)
