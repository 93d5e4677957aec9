"""Decision models with random but sound settings."""

from dataclasses import replace

import numpy as np

from cable_pipeline.hazards import Fit, PiecewiseLinear
from cable_pipeline.hazards.cable import CableHazard, History, Shift
from cable_pipeline.policies.classes import Segments, classify
from cable_pipeline.policies.conditions import Diagnostic, Hidden, Lesson
from cable_pipeline.policies.model import CableModel, Conventions, Costs


def random_model(seed, *, form=None, successor=True, **conventions):
    draw = np.random.default_rng(seed)
    line = PiecewiseLinear(draw.uniform(0.05, 0.25), draw.uniform(10, 25), draw.uniform(2, 8))
    form = form or draw.choice(["fitted", "multipliers", "expert", "none"])
    shifts = (Shift(2), Shift(4)) if form == "multipliers" else (Shift(1, 0.8, 0.6), Shift(1, 0.6, 0.4))
    timing = Conventions(
        **{"period_years": draw.choice([2.5, 5]), "max_failures": 2, "at_most_one": draw.random() < 0.3, **conventions}
    )

    def hidden(states):
        return Hidden(
            np.array([20.0, 50]),
            draw.dirichlet(np.ones(states), 2),
            0.7 * np.eye(states) + 0.3 * draw.dirichlet(np.ones(states), states),
        )

    def model(hazard, next_model):
        tests = (Diagnostic("first", hidden(4)),)
        if seed % 7 < 3 and seed > 2:
            lesson = None if timing.at_most_one else Lesson(draw.normal(0, 0.3, (2, 4)), draw.normal(0, 0.1, 4), 1.5)
            other = replace(hidden(4), shares=tests[0].insulation.shares, lesson=lesson)
            tests += (Diagnostic("second", other, sees_neutral=seed % 2 == 0, break_chance=0.001),)
        return CableModel(
            CableHazard(
                Fit(hazard, "stated", "stated", 0, 0), hazard, History(form, draw.uniform(0.5, 3), shifts), held_from=60
            ),
            tests,
            hidden(3),
            (Shift(1, 0.5, 0.85), Shift(1, 0.35, 0.6), Shift(1, 0.15, 0.3)),
            timing,
            Costs(
                150_000,
                draw.uniform(4e4, 9e4),
                1000,
                draw.uniform(1e4, 3e4),
                0,
                1,
                tuple(draw.uniform(20, 300) for _ in tests),
                (500, 4000) if seed % 3 == 0 else (0, 0),
                0.06,
                0,
            ),
            frozenset({"test", "rejuvenate", "replace"}),
            10 if seed % 4 else None,
            seed % 5 == 0,
            next_model,
        )

    return model(line, model(line.scaled(0.4), None) if successor and seed % 2 else None)


def stock_of(model):
    age, failures = (grid.ravel() for grid in np.meshgrid([5.0, 20, 30, 40], [0, 1]))
    return classify(Segments.standard(0.16, age=age, failures=failures, expected=age / 50), model, 100, 10)
