"""Doing one step of the fits for each cable type, on all cores where that pays."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from cable_pipeline.analysis.fits.type_records import TypeRecords
from cable_pipeline.threads import on_all_cores

_THREADED_SPELLS = 50_000  # smaller fits spend their time in the interpreter, where threads get in one another's way
_Result = TypeVar("_Result")


def for_each_type(step: Callable[[str], _Result], records: Mapping[str, TypeRecords]) -> dict[str, _Result]:
    """The step's result for each of these names, in their order. The largest types start first."""
    if all(len(own.spells) < _THREADED_SPELLS for own in records.values()):
        return {name: step(name) for name in records}
    names = sorted(records, key=lambda name: -len(records[name].spells))
    results = dict(zip(names, on_all_cores(step, names), strict=True))
    return {name: results[name] for name in records}
