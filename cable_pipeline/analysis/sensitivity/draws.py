"""Joint uncertainty: every uncertain input drawn together, and each type solved again for each draw.

A planned job is judged in a draw by its own margins at the base inputs, plus the change that the draw makes for its
class. The value of knowing a group of inputs comes from regressing those changes on the group's draws, which needs
no further solves.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from cable_pipeline.analysis.experts import ExpertFactors
from cable_pipeline.analysis.findings import Finding
from cable_pipeline.analysis.policies.cases import ROUGH, Case, Link, load_cases
from cable_pipeline.analysis.sensitivity.alignment import aligned, published_values
from cable_pipeline.analysis.sensitivity.compute import answer_all
from cable_pipeline.analysis.sensitivity.sweeps import LOST_SUPPLY_PRICES
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.cable import CableHazard
from cable_pipeline.hazards.draws import draw_hazards
from cable_pipeline.policies.classes import Classes, classify
from cable_pipeline.policies.confidence import judge
from cable_pipeline.policies.model import CableModel, Costs
from cable_pipeline.policies.options import JOBS
from cable_pipeline.policies.portfolio import Answer, Question
from cable_pipeline.settings import Settings
from cable_pipeline.tables.sensitivity import ACTION_CONFIDENCE, UNCERTAINTY, VALUE_OF_INFORMATION
from cable_pipeline.warehouse.store import Store, sql_file

TABLES = (UNCERTAINTY, ACTION_CONFIDENCE, VALUE_OF_INFORMATION)
_GROUPS = ("hazard_fit", "extrapolation", "failure_history", "expert_factors", "failure_cost", "work_cost")
_TELLING_AGES = np.array([0.6, 1.0, 1.3])  # as shares of the oldest in the data
_ENOUGH = 100
_FEWEST_TO_REGRESS = 50  # on fewer draws, any group of inputs seems to explain the changes


class _Draws:
    """The draws of one type's inputs. An input has the same draws for every type that uses it."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.count = settings, settings.uncertainty.draws
        self.used: dict[tuple[str, str], np.ndarray] = {}

    def score(self, group: str, name: str) -> np.ndarray:
        if (group, name) not in self.used:
            self.used[group, name] = generator_for(self.settings, group, name).standard_normal(self.count)
        return self.used[group, name]

    def models(self, chain: tuple[Link, ...], base: CableModel) -> list[CableModel]:
        """By draw, the model of the first type of a chain of replacements."""
        successors = self.models(chain[1:], base.successor) if base.successor else None
        factors, spread = ExpertFactors(chain[0].settings, base.hazard), self.settings.uncertainty.cost_spread
        failure, work = (spread ** (self.score(group, "") / ndtri(0.9)) for group in ("failure_cost", "work_cost"))

        def model(draw: int, hazard: CableHazard) -> CableModel:
            def scores(name: str) -> float:
                return self.score("expert_factors", name)[draw]

            return replace(
                base,
                hazard=factors.applied_to(hazard, scores),
                condition_shifts=factors.condition_shifts(scores),
                costs=_scaled(base.costs, failure[draw], work[draw]),
                successor=successors[draw] if successors else None,
            )

        return [model(draw, hazard) for draw, hazard in enumerate(self._hazards(chain[0]))]

    def _hazards(self, link: Link) -> list[CableHazard]:
        base, generator = link.fitted.hazard, generator_for(self.settings, "hazard_fit", link.name)
        drawn = draw_hazards(base, generator, self.count, ndtr(self.score("extrapolation", "")))
        # For the value of information, a draw of the fit is summed up by its hazard at a few ages.
        ages = min(base.held_from - base.extrapolate_years, 60) * _TELLING_AGES
        unheld = replace(drawn, extrapolate_years=np.full(self.count, base.extrapolate_years))
        self.used["hazard_fit", link.name] = unheld.log_ratios(ages)
        return [
            replace(drawn[draw], history=replace(base.history, frailty_shape=base.history.frailty_shape * ratio))
            for draw, ratio in enumerate(self._frailty_ratios(link))
        ]

    def _frailty_ratios(self, link: Link) -> np.ndarray:
        """By draw, the frailty's shape over its estimate."""
        frailty = link.fitted.frailty
        if frailty is None or frailty.lower == frailty.upper:
            return np.ones(self.count)
        score = self.score("failure_history", link.name) / ndtri(0.5 + link.settings.hazard.confidence / 2)
        return (np.where(score > 0, frailty.upper, frailty.lower) / frailty.shape) ** np.abs(score)

    def of_group(self, group: str) -> np.ndarray:
        """A constant and the group's draws, as columns."""
        return np.column_stack([np.ones(self.count), *(draws for (own, _), draws in self.used.items() if own == group)])


def _scaled(costs: Costs, failure: float, work: float) -> Costs:
    factors = dict.fromkeys(("failure", *LOST_SUPPLY_PRICES), failure) | dict.fromkeys(
        ("replace_per_km", "rejuvenate_per_km", "per_job"), work
    )
    return replace(costs, **{name: getattr(costs, name) * factor for name, factor in factors.items()})


def draw_uncertainty(store: Store, settings: Settings) -> list[Finding]:
    cases = load_cases(store, settings) if settings.uncertainty.draws else []
    draws = [_Draws(settings) for _ in cases]
    planned = [_planned(store, case) for case in cases]
    watched = [_watched(case, jobs) for case, jobs in zip(cases, planned, strict=True)]
    questions = [
        Question(
            [case.model, *own.models(case.chain, case.model)],
            case.fewer_classes(ROUGH),
            case.oldest,
            ("repair_only", "with_testing"),
            watched=classes,
            tolerance=1e-5,
        )
        for case, own, (classes, _) in zip(cases, draws, watched, strict=True)
    ]
    quantities, confidence, worth = {}, [], dict.fromkeys((*_GROUPS, "all"), 0.0)
    for case, own, jobs, (classes, scale), answer in zip(
        cases, draws, planned, watched, answer_all(questions, settings.operations), strict=True
    ):
        quantities[case.name] = _quantities(store, case, answer)
        if classes:
            confidence.append(_confidence(jobs, answer, classes.of_segment, scale, own, worth))
    bands = [_band(name, quantity, values) for name, own in quantities.items() for quantity, values in own.items()]
    for quantity in next(iter(quantities.values()), {}):
        bands.append(_band(None, quantity, np.sum([own[quantity] for own in quantities.values()], axis=0)))
    count = settings.uncertainty.draws
    ranked = worth if count >= _FEWEST_TO_REGRESS else {"all": worth["all"]}
    worths = [{"inputs": group, "present_value": value} for group, value in ranked.items()] if confidence else []
    store.write_all({UNCERTAINTY: bands, ACTION_CONFIDENCE: confidence, VALUE_OF_INFORMATION: worths})
    message = (
        f"uncertainty.draws is only {count}, so the bands, the shares of draws and the values of information are "
        f"unreliable. Use at least {_ENOUGH}."
    )
    return [Finding("draws_are_enough", message)] * bool(cases and count < _ENOUGH)


def _planned(store: Store, case: Case) -> pd.DataFrame:
    jobs = store.frame(sql_file("sensitivity/planned_margins"), cable_type=case.name)
    ahead = jobs["year"] - (store.value("SELECT min(year) FROM results.plan_years") or 0)
    return jobs.assign(years_ahead=ahead, discount=(1 + case.model.costs.discount_rate) ** -ahead.astype(float))


def _watched(case: Case, jobs: pd.DataFrame) -> tuple[Classes | None, np.ndarray]:
    """The planned segments at the age they will have in their year, and each one's size against its class."""
    if jobs.empty:
        return None, np.zeros(0)
    segments = case.stock[case.rows_of(jobs["segment_key"].to_numpy())]
    segments = replace(segments, age=segments.age + jobs["years_ahead"].to_numpy()).untested()
    classes = classify(segments, case.model, *ROUGH, by_age=False)
    own, of_class = (each.work_cost(case.model.costs, "replace") for each in (segments, classes.members))
    return classes, own / of_class[classes.of_segment]


def _quantities(store: Store, case: Case, answer: Answer) -> dict[str, np.ndarray]:
    """At the base and in each draw."""
    values = answer.present_value
    costs = aligned(values, {variant: own[0] for variant, own in values.items()}, published_values(store, case.name))
    repairing, best = case.levelized(costs["repair_only"]), case.levelized(costs["with_testing"])
    failures = store.value(
        "SELECT expected_failures FROM results.forecast WHERE cable_type = $name ORDER BY year", name=case.name
    )
    return {
        "repair_only_per_year": repairing,
        "best_policy_per_year": best,
        "saving_per_year": repairing - best,
        "failures_next_year": failures * answer.failures / answer.failures[0],
    }


def _band(cable_type: str | None, quantity: str, values: np.ndarray) -> dict[str, Any]:
    p05, p50, p95 = np.quantile(values[1:], [0.05, 0.5, 0.95])
    return {"cable_type": cable_type, "quantity": quantity, "base": values[0], "p05": p05, "p50": p50, "p95": p95}


def _confidence(
    jobs: pd.DataFrame, answer: Answer, of_class: np.ndarray, scale: np.ndarray, draws: _Draws, worth: dict[str, float]
) -> pd.DataFrame:
    """How often each job stays best. Adds to `worth` what knowing each group of inputs would save."""
    margins = np.nan_to_num(answer.watched_costs[:, 1:] - answer.watched_costs[:, :1], posinf=0)
    changes = {"all": margins[1:] - margins[0]}
    for group in _GROUPS:
        features = draws.of_group(group)
        fitted = features @ np.linalg.lstsq(features, changes["all"].reshape(draws.count, -1), rcond=None)[0]
        changes[group] = fitted.reshape(changes["all"].shape)
    base, chosen = jobs[list(JOBS)].fillna(np.inf).to_numpy(), pd.Index(JOBS).get_indexer(jobs["action"])
    judged = {group: judge(base, chosen, of_class, scale, change.T) for group, change in changes.items()}
    for group, own in judged.items():
        worth[group] += float(own.value_of_knowing @ jobs["discount"].to_numpy())
    return jobs[["segment_key", "segment_id", "year", "action"]].assign(
        share_best=judged["all"].share_best, share_worthwhile=judged["all"].share_worthwhile
    )
