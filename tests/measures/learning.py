"""What the pipeline learns of tests in a world where they tell more, or less, than the experts say.

Each segment has a frailty, and a hidden condition that is drawn at its test and acts until the records end. Tests go
mostly to cable that has failed, and half of the cable with a severe result is replaced a year later.
"""

import functools
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from cable_pipeline.analysis.policies.cases import load_cases
from cable_pipeline.hazards import PiecewiseLinear
from cable_pipeline.policies.batch import Batch
from cable_pipeline.policies.portfolio import Portfolio
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS
from tests.measures.truth import run_stages
from tests.projects import make, workspace

CURVE, KM, FRAILTY_SHAPE = PiecewiseLinear(0.05, 20, 5), 0.2, 2.0
START, TESTED, END = (np.datetime64(day) for day in ("2006-01-01", "2020-12-31", "2025-12-31"))
SETTINGS = f"""
[study]
records_start = {START}
records_end = {END}
[operations]
settle_seconds = 0
[hazard]
model = "piecewise_linear"
fixed = {{ steady_rate = 0.05, onset = 20, doubling = 5 }}
models = ["piecewise_linear"]
methods = []
[costs]
failure = 30000
test = 300
[policy]
actions = ["test", "replace"]
"""


def _years(later, earlier):
    return (later - earlier).astype(float) / 365.25


@functools.cache
def experts_model():
    register = f"segment_id,cable_type,installed_on,length\n1,XLPE,1980-05-01,{KM}\n"
    with tempfile.TemporaryDirectory() as folder, workspace(make(Path(folder), SETTINGS, register=register)) as work:
        run_stages(work, "learned_tests fault_tracing")
        return load_cases(work.store, work.settings)[0].model


def _spread(model, ages=(30, 40, 50)):
    """How telling a test is: the standard deviation of the log hazard ratio over its outcomes."""
    tables = Batch([model], 60).tables
    chance, logs = tables.insulation.chance[:, ages], np.log(tables.failure_ratio[:, 0, 0, ages])
    return np.sqrt((chance * (logs - (chance * logs).sum(axis=0)) ** 2).sum(axis=0)).mean()


def truly(model, telling):
    """The model of a world whose tests are so many times as telling: they err less, and the conditions differ more."""

    def moved(step):
        [test] = model.tests
        experts = test.insulation.accuracy
        accuracy = experts + step / 2 * (np.eye(4) - experts) if telling else np.tile(experts.mean(axis=0), (4, 1))
        shifts = [replace(own, steady=np.exp(step * rank)) for rank, own in enumerate(model.condition_shifts, 1)]
        insulation = replace(test.insulation, accuracy=accuracy, lesson=None)
        return replace(model, tests=(replace(test, insulation=insulation),), condition_shifts=tuple(shifts))

    base = _spread(moved(0)) if telling else 0
    return moved(brentq(lambda step: _spread(moved(step)) - telling * base, -0.1, 2) if telling else 0)


def _failures(draw, laid, size, first, last):
    """The segment and the day of each failure between two days."""
    before, after = (CURVE.cumulative(np.maximum(_years(day, laid), 0)) for day in (first, last))
    hit = np.repeat(np.arange(len(laid)), draw.poisson(size * (after - before)))
    ages = np.linspace(0, 100, 2001)
    age = np.interp(draw.uniform(before[hit], after[hit]), CURVE.cumulative(ages), ages)
    return hit, np.clip(laid[hit] + (age * 365.25).astype(int), first, np.broadcast_to(last, len(laid))[hit])


def _pick(draw, chances):
    return (draw.random(len(chances))[:, None] > chances.cumsum(axis=1)[:, :-1]).sum(axis=1)


def write_world(folder, world, seed, results=2000, segments=8000, weak_is_degraded=False):
    """With `weak_is_degraded`, the frailest cable is in the worst condition, so suspects test worse than the rest."""
    draw = np.random.default_rng(seed)
    laid = TESTED - (draw.uniform(20, 55, segments) * 365.25).astype(int)
    size, age = KM * draw.gamma(FRAILTY_SHAPE, 1 / FRAILTY_SHAPE, segments), _years(TESTED, laid)
    early = _failures(draw, laid, size, START, TESTED)
    odds = 1 + 8.0 * np.bincount(early[0], minlength=segments)
    tested = draw.choice(segments, results, replace=False, p=odds / odds.sum())

    prior = world.insulation.prior(age[tested])
    rank = size.argsort().argsort()[tested] / segments if weak_is_degraded else draw.random(results)
    condition = (rank[:, None] > prior.cumsum(axis=1)[:, :-1]).sum(axis=1)
    outcome = _pick(draw, world.insulation.accuracy[condition])
    tables = Batch([world], 60).tables
    size[tested] *= (tables.by_condition / tables.failures)[condition, 0, 0, age[tested].round().astype(int)]
    retired = np.full(segments, np.datetime64("NaT", "D"))
    retired[tested[(outcome == 3) & (draw.random(results) < 0.5)]] = TESTED + 365
    late = _failures(draw, laid, size, TESTED + 1, np.fmin(retired - 1, END))

    register = {"segment_id": range(segments), "cable_type": "XLPE", "installed_on": laid, "length": KM}
    outages = {"segment_id": np.r_[early[0], late[0]], "occurred_on": np.r_[early[1], late[1]]}
    found = {"segment_id": tested, "tested_on": TESTED, "insulation": np.array(INSULATION_CONDITIONS)[outcome]}
    return make(
        folder,
        SETTINGS,
        register=pd.DataFrame(register | {"retired_on": retired}),
        outages=pd.DataFrame(outages),
        diagnostics=pd.DataFrame(found),
    )


def value_of_testing(case, model):
    batch, classes = Batch([model], case.oldest), case.fewer_classes((300, 8))
    without, with_tests = (Portfolio(batch, classes).solve(name) for name in ("without_testing", "with_testing"))
    return case.levelized(without.present_value - with_tests.present_value).item()


def values_of_testing(folder, telling, seed, **options):
    """A year, for the stock: by the experts' tables, as learned, and in truth."""
    write_world(folder, truly(experts_model(), telling), seed, **options)
    with workspace(folder) as work:
        run_stages(work, "learned_tests fault_tracing")
        [case] = load_cases(work.store, work.settings)
    experts = truly(case.model, 1)
    return tuple(value_of_testing(case, model) for model in (experts, case.model, truly(experts, telling)))
