import copy
import json
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from cable_pipeline.settings.project import parse_settings
from cable_pipeline.settings.root import merged
from cable_pipeline.settings.watching import Watch, as_key, reading_from
from cable_pipeline.threads import on_all_cores

STATED = {"costs": {"test": 400}, "types": {"PILC": {"aliases": ["paper"]}}, "inputs": {"register": {"path": "a.csv"}}}
DEARER = {"costs": {"failure": 1}}


def notices(read, change):
    """Whether what `read` took from the settings is found to differ after the change, by way of the stored form."""
    before, after = Watch(parse_settings(STATED)), Watch(parse_settings(merged(STATED, change)))
    with before.noting() as readings:
        read(before.settings)
    stored = json.loads(json.dumps([[reading, before.answer(reading)] for reading in readings]))
    assert all(before.answer(reading_from(steps)) == answer for steps, answer in stored)
    return any(after.answer(reading_from(steps)) != answer for steps, answer in stored)


@pytest.mark.parametrize(
    ("read", "change"),
    [
        (lambda s: s.costs.failure, DEARER),
        (lambda s: s.for_type("XLPE").costs.failure, DEARER),
        (lambda s: s.for_type("XLPE").costs.failure, {"types": {"xlpe": DEARER}}),
        (lambda s: s.for_type(cable_type="XLPE"), {"types": {"xlpe": DEARER}}),
        (lambda s: on_all_cores(lambda own: own.costs.failure, [s]), DEARER),
        (lambda s: s.costs.model_dump(), DEARER),
        (lambda s: vars(s.costs), DEARER),
        (lambda s: dict(s.costs), DEARER),
        (lambda s: f"{s.costs}", DEARER),
        (lambda s: s.costs == s.for_type("XLPE").costs, DEARER),
        (lambda s: copy.copy(s.costs), DEARER),
        (lambda s: pickle.dumps(s.costs), DEARER),
        (lambda s: s.digest(["costs"]), DEARER),
        (lambda s: s.costs.model_fields_set, {"costs": {"failure": 18_500}}),
        (lambda s: s.costs.job, {"costs": {"per_job": 7}}),
        (lambda s: "gis" in s.inputs, {"inputs": {"gis": {"path": "b.csv"}}}),
        (lambda s: s.inputs["register"].decimal, {"inputs": {"register": {"decimal": ","}}}),
        (lambda s: s.budget.areas, {"budget": {"areas": {"west": {"feeders": ["F1"], "annual": 1}}}}),
        (lambda s: s.types["PILC"].parts("PILC"), {"types": {"PILC": {"split_at": [1960]}}}),
    ],
)
def test_however_a_setting_is_read_a_change_to_it_is_noticed(read, change):
    assert notices(read, change)
    assert not notices(read, {})


@pytest.mark.parametrize(
    "read",
    [
        lambda s: s.costs.test,
        lambda s: s.for_type("PILC").hazard.models,
        lambda s: [own.parts(name) for name, own in s.types.items()],
        lambda s: (s.factor_columns, s.type_entries, s.type_references),
    ],
)
def test_a_change_to_what_was_not_read_is_none(read):
    assert not notices(read, {**DEARER, "types": {"PILC": DEARER}, "scenarios": {"lean": {"budget": {"annual": 1}}}})


def test_stages_side_by_side_each_note_only_what_they_and_their_threads_read():
    watch, both_noting = Watch(parse_settings(STATED)), threading.Barrier(2, timeout=10)

    def stage(key):
        with watch.noting() as readings:
            both_noting.wait()
            on_all_cores(lambda _: getattr(watch.settings.costs, key), [0])
            both_noting.wait()
        return {as_key(reading) for reading in readings}

    assert on_all_cores(stage, ["test", "failure"], 2) == [{"costs", "costs.test"}, {"costs", "costs.failure"}]


def test_what_a_thread_without_a_context_reads_is_not_lost():
    watch = Watch(parse_settings(STATED))
    with watch.noting() as readings, ThreadPoolExecutor(1) as plain:
        plain.submit(lambda: watch.settings.costs.test).result()
    assert "costs.test" in map(as_key, readings)
