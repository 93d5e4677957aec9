"""The stage that updates the experts' tables of test outcomes from the utility's own results."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import softmax

from cable_pipeline.analysis.experts import STANDARD_TEST, Lessons, condition_model, kinds_of_test
from cable_pipeline.analysis.findings import Finding, listed
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, keep_lessons, load_fitted
from cable_pipeline.analysis.fits.own_results import OwnResults, load_results, suspicion
from cable_pipeline.analysis.fits.stock import kinds_of_results, load_stock
from cable_pipeline.analysis.study import generator_for
from cable_pipeline.hazards.frailty import NO_EFFECT
from cable_pipeline.policies.age_tables import AgeTables
from cable_pipeline.policies.conditions import Hidden, Lesson, learned_ratios
from cable_pipeline.policies.learning import Effects, FollowUps, Shares, Suspects, fit_effects, fit_shares
from cable_pipeline.policies.model import ConditionModel, Conventions
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.settings.root import whole_type
from cable_pipeline.settings.section import name_key
from cable_pipeline.tables.diagnostics import TEST_FOLLOW_UP, TEST_OUTCOMES
from cable_pipeline.tables.inputs import INSULATION_CONDITIONS, NEUTRAL_CONDITIONS
from cable_pipeline.warehouse.store import Store

_OLDEST_YEARS = 150
_MOST_OF_STOCK = 5000  # segments that stand for the whole stock
_DRAWS = 1000
_SUSPECT_LEVEL = 1.25


@dataclass(frozen=True)
class _Type:
    """A type as the experts have it, year by year."""

    name: str
    settings: TypeSettings
    fitted: Fitted
    store: Store

    @cached_property
    def model(self) -> ConditionModel:
        model = condition_model(self.name, self.settings, self.fitted.hazard, Lessons())
        return replace(model, conventions=Conventions())

    @cached_property
    def tables(self) -> AgeTables:
        return AgeTables([self.model], _OLDEST_YEARS)

    def ratios(self, kind: int, age: np.ndarray, failures: np.ndarray | int, group: np.ndarray | int) -> np.ndarray:
        """By outcome and segment."""
        table = np.split(self.tables.failure_ratio, self.tables.kinds)[kind]
        return table[:, np.minimum(failures, table.shape[1] - 1), group, self.tables.column_at(age.round().astype(int))]

    def share_logs(self, shares: Shares, tested: Suspects) -> np.ndarray:
        """Over the stock in service, or over the tested cable if none of the type is left."""
        stock = load_stock(self.store, self.name, self.settings).stock
        if not len(stock.age):
            return shares.share_logs(tested, np.ones(len(tested.age)))
        some = slice(None, None, len(stock.age) // _MOST_OF_STOCK + 1)
        return shares.share_logs(
            Suspects(stock.age[some], suspicion(self.model.hazard, stock)[some]), stock.count[some]
        )


@dataclass(frozen=True)
class _Learned:
    """From the results of one kind of test."""

    results: OwnResults
    after: FollowUps
    effects: Effects
    lesson: Lesson


def learn_from_tests(store: Store, settings: Settings) -> list[Finding]:
    lessons, outcomes, follow_ups = {}, [], []
    findings: list[Finding] = []
    for name, fitted in load_fitted(store).items():
        own = _Type(name, settings.for_type(name), fitted, store)
        results = load_results(store, name, own.model.hazard, own.settings.policy.test_holds_years)
        learned = _learn_each_kind(own, results) if results else {}
        neutral = _learn_neutral(own, results) if results else None
        lessons[name] = Lessons({kind: each.lesson for kind, each in learned.items()}, neutral)
        outcomes += [rows.assign(cable_type=name) for rows in _outcome_rows(own, learned, settings)]
        if results and neutral:
            outcomes.append(_neutral_rows(own.model.neutral, neutral, results).assign(cable_type=name))
        follow_ups += [_follow_up_rows(each).assign(cable_type=name, test_kind=kind) for kind, each in learned.items()]
        findings += _doubts(name, learned)
    store.write_all({TEST_OUTCOMES: outcomes, TEST_FOLLOW_UP: follow_ups})
    keep_lessons(store, lessons)
    return [*findings, *_unknown_names(store, settings, list(lessons))]


def _learn_each_kind(own: _Type, results: OwnResults) -> dict[str, _Learned]:
    kinds = kinds_of_results(results.rows["test_kind"], own.name, own.settings)
    return {
        test.name: _learn(own, kind, results[chosen])
        for kind, test in enumerate(own.model.tests)
        if (chosen := (kinds == kind) & (results.rows["insulation"] >= 0).to_numpy()).any()
    }


def _learn(own: _Type, kind: int, results: OwnResults) -> _Learned:
    """Only a segment's first result counts for the shares, since it is the bad ones that are tested again."""
    rows, history = results.rows, own.model.hazard.history
    first = results[rows["is_first"].to_numpy()]
    shares = fit_shares(own.model.tests[kind].insulation, first.suspects, first.rows["insulation"].to_numpy())
    before = rows["failures_before"].to_numpy()
    after = FollowUps(
        outcome=rows["insulation"].to_numpy(),
        chances=softmax(shares.logits(results.suspects), axis=1).T,
        ratios=own.ratios(kind, results.suspects.age, before, rows["stressor_group"].to_numpy()),
        failures=rows["failures_after"].to_numpy(),
        expected=rows["expected_after"].to_numpy(),
        shape=before + (history.frailty_shape if history.form == "fitted" else NO_EFFECT),
    )
    effects = fit_effects(after)
    return _Learned(results, after, effects, effects.lesson(own.share_logs(shares, results.suspects)))


def _learn_neutral(own: _Type, results: OwnResults) -> Lesson | None:
    first = _first_on_neutral(results)
    if first.rows.empty:
        return None
    shares = fit_shares(own.model.neutral, first.suspects, first.rows["neutral"].to_numpy())
    return Lesson(own.share_logs(shares, first.suspects), np.zeros(len(NEUTRAL_CONDITIONS)))


def _first_on_neutral(results: OwnResults) -> OwnResults:
    return results[(results.rows["is_first_neutral"] & (results.rows["neutral"] >= 0)).to_numpy()]


def _outcome_rows(own: _Type, learned: dict[str, _Learned], settings: Settings) -> Iterator[pd.DataFrame]:
    """For the kinds that are on offer or on record."""
    for kind, test in enumerate(own.model.tests):
        hidden, found = test.insulation, learned.get(test.name)
        before = own.ratios(kind, hidden.ages, 0, 0)
        if found:
            first = found.results.rows.query("is_first")
            chances = replace(hidden, lesson=found.lesson).chances(hidden.ages).T
            draws = found.effects.draw(generator_for(settings, "tests", own.name, test.name), _DRAWS)
            after, *drawn = (
                learned_ratios(before, chances, each.power, each.effect_logs[:, None]).T.ravel()
                for each in (found.effects, *draws)
            )
            tail = (1 - own.settings.hazard.confidence) / 2
            lower, upper = np.quantile(drawn, [tail, 1 - tail], axis=0)
            rows = _share_rows(hidden, found.lesson, INSULATION_CONDITIONS, first["age_years"], first["insulation"])
            rows = rows.assign(ratio_after=after, ratio_lower=lower, ratio_upper=upper)
        elif test.name in kinds_of_test(own.name, own.settings):
            rows = _share_rows(hidden, None, INSULATION_CONDITIONS, pd.Series(dtype=float), pd.Series(dtype=int))
            rows = rows.assign(ratio_after=before.T.ravel())
        else:
            continue
        yield rows.assign(test_kind=test.name, ratio_before=before.T.ravel())


def _neutral_rows(hidden: Hidden, lesson: Lesson, results: OwnResults) -> pd.DataFrame:
    first = _first_on_neutral(results).rows
    return _share_rows(hidden, lesson, NEUTRAL_CONDITIONS, first["age_years"], first["neutral"])


def _share_rows(
    hidden: Hidden, lesson: Lesson | None, outcomes: tuple[str, ...], age: pd.Series, outcome: pd.Series
) -> pd.DataFrame:
    ages = hidden.ages
    nearest = np.searchsorted((ages[1:] + ages[:-1]) / 2, age)
    return pd.DataFrame(
        {
            "age_years": ages.repeat(len(outcomes)),
            "outcome": np.tile(outcomes, len(ages)),
            "results": np.bincount(nearest * len(outcomes) + outcome, minlength=len(ages) * len(outcomes)),
            "share_before": hidden.chances(ages).ravel(),
            "share_after": replace(hidden, lesson=lesson).chances(ages).ravel(),
        }
    )


def _follow_up_rows(learned: _Learned) -> pd.DataFrame:
    after = learned.after
    amounts = {
        "results": None,
        "segment_years": learned.results.rows["years_after"],
        "failures": after.failures,
        "expected_untested": after.expected,
        "expected_before": after.means(),
        "expected_after": after.means(learned.effects.power, learned.effects.effect_logs),
    }
    sums = {name: np.bincount(after.outcome, own, len(INSULATION_CONDITIONS)) for name, own in amounts.items()}
    return pd.DataFrame({"outcome": INSULATION_CONDITIONS, **sums})


def _doubts(cable_type: str, learned: dict[str, _Learned]) -> Iterator[Finding]:
    for kind, own in learned.items():
        level = own.effects.level
        if level > _SUSPECT_LEVEL and np.log(level) > 2.5 * own.effects.level_error:
            yield Finding(
                "tests_went_to_known_suspects",
                f"After the {kind} test, {cable_type} failed {level:.1f} times as often as its records foretold, "
                "whatever the outcome. Either the tests harm it, or they went to cable that was suspect for a reason "
                "that no input holds, and the learned shares of bad outcomes are too high. Add that reason to the "
                "register as a column, or test some cable at random.",
            )


def _unknown_names(store: Store, settings: Settings, cable_types: list[str]) -> Iterator[Finding]:
    kinds = [kind for name in cable_types for kind in settings.for_type(name).tests.items()]
    if not kinds:
        return
    known = {name_key(name) for name, _ in kinds}
    on_record = store.execute("SELECT DISTINCT test_kind FROM core.diagnostics WHERE insulation IS NOT NULL ORDER BY 1")
    if unknown := [f'"{kind or ""}"' for (kind,) in on_record if name_key(kind or STANDARD_TEST) not in known]:
        yield Finding(
            "kinds_of_test_are_known",
            f"Results whose test_kind is {listed(unknown)} are read with the experts' accuracy, and teach nothing of "
            "the kinds under [tests]. Name the kind there, or set it in `constants` under [inputs.diagnostics].",
        )
    types = {key for name in cable_types for key in (name_key(name), whole_type(name))} | {"pilc", "extruded"}
    if strange := sorted({name for _, kind in kinds for name in kind.suits or () if name_key(name) not in types}):
        message = f"No cable has the type {listed(strange)}. Correct `suits` under [tests] in cable.toml."
        yield Finding("kinds_of_test_are_known", message)
