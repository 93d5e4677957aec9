import time

from cable_pipeline.settings.project import parse_settings
from cable_pipeline.settings.watching import Watch, as_key
from cable_pipeline.threads import on_all_cores
from cable_pipeline.warehouse.memo import Memo


def test_whoever_gets_a_value_has_read_what_went_into_it_and_no_more():
    watch = Watch(parse_settings({}))
    memo = Memo(watch)
    with watch.noting() as makers:
        assert watch.settings.costs.test
        memo.get("price", lambda: watch.settings.costs.failure)
    with watch.noting() as takers:
        assert memo.get("price", lambda: 0) == 18_500
    assert set(map(as_key, takers)) == {"costs", "costs.failure"}
    assert takers < makers


def test_a_value_is_made_once_though_several_ask_together_and_again_for_a_new_version():
    memo, made = Memo(), []

    def make():
        time.sleep(0.02)
        made.append(len(made))
        return made[-1]

    assert on_all_cores(lambda _: memo.get("jobs", make, version="a"), range(4), 4) == [0] * 4
    assert memo.get("jobs", make, version="b") == 1


def test_what_is_left_is_taken_once():
    memo = Memo()
    memo.leave("records", [1])
    assert (memo.take("records"), memo.take("records")) == ([1], None)
