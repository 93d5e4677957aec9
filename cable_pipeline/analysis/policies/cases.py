"""Each cable type as a case for the decision models: its hazard, its settings and its stock."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.analysis.experts import condition_model, conventions_of, kinds_of_test
from cable_pipeline.analysis.fits.fitted_hazards import Fitted, load_learned
from cable_pipeline.analysis.fits.stock import load_stock
from cable_pipeline.analysis.network.consequences import load_consequences
from cable_pipeline.errors import InputError
from cable_pipeline.policies.batch import OLDEST_TABULATED_YEARS
from cable_pipeline.policies.classes import LOST_SUPPLY, UNKNOWN, Classes, Segments, classify
from cable_pipeline.policies.conditions import SEVERE_NEUTRAL
from cable_pipeline.policies.model import CableModel, Costs
from cable_pipeline.policies.portfolio import standard_classes
from cable_pipeline.settings import Settings, TypeSettings
from cable_pipeline.settings.root import whole_type
from cable_pipeline.settings.section import name_key
from cable_pipeline.threads import cached_property
from cable_pipeline.warehouse.store import Store

CASE_SETTINGS = (*TypeSettings.model_fields, "restoration")
_FINE, COARSE, ROUGH = (2000, 40), (80, 8), (40, 6)  # the most classes, and renewal classes, of a type


@dataclass(frozen=True)
class Link:
    """One type in a chain of replacements."""

    name: str
    settings: TypeSettings
    fitted: Fitted


@dataclass(frozen=True)
class Case:
    chain: tuple[Link, ...]  # the type, what replaces it, and so on to one that replaces itself
    keys: np.ndarray
    stock: Segments
    standard_km: float

    @property
    def name(self) -> str:
        return self.chain[0].name

    @property
    def settings(self) -> TypeSettings:
        return self.chain[0].settings

    @cached_property
    def model(self) -> CableModel:
        model = None
        for link in reversed(self.chain):
            model = _model(link, self.settings, model)
        assert model
        return model

    @cached_property
    def oldest(self) -> float:
        return float(self.stock.age.max(initial=0))

    def rows_of(self, keys: np.ndarray) -> np.ndarray:
        """Where these segments stand in the stock; -1 for those of another type."""
        real = np.flatnonzero(self.keys >= 0)
        place = np.full(max(self.keys.max(initial=0), keys.max(initial=0)) + 1, -1)
        place[self.keys[real]] = real
        return place[keys]

    @cached_property
    def classes(self) -> Classes:
        """The whole stock, finely enough for its published costs."""
        return classify(self.stock, self.model, *_FINE, by_age=False)

    def fewer_classes(self, fineness: tuple[int, int]) -> Classes:
        """For solving hundreds of times. Past test results are left aside, as they would use up all the classes."""
        return classify(self.classes.members.untested(), self.model, *fineness, by_age=False)

    def standard(self, groups: np.ndarray, most_failures: int) -> Classes:
        """The standard segment in these stressor groups, at every age of the policy table."""
        conventions, stock = self.model.conventions, self.stock
        oldest = min(max(self.model.hazard.held_from, self.oldest), max(OLDEST_TABULATED_YEARS, self.oldest))
        ages = (
            np.arange(int(conventions.periods(conventions.oldest_age_years or oldest)) + 1) * conventions.period_years
        )
        usual = {name: np.average(getattr(stock, name), weights=stock.count) for name in LOST_SUPPLY if len(stock)}
        segments = Segments.standard(self.standard_km, stressor_group=groups, **usual)
        return standard_classes(
            self.model, segments, ages, np.arange(most_failures + 1), self.chain[0].fitted.years_on_record
        )

    def levelized(
        self, present_value: np.ndarray | float, discount_rate: np.ndarray | float | None = None
    ) -> np.ndarray:
        """The even cost a year with this present value."""
        period = self.model.conventions.period_years
        rate = self.model.costs.discount_rate if discount_rate is None else discount_rate
        return np.asarray(present_value) * (1 - (1 + rate) ** -period) / period


def load_cases(store: Store, settings: Settings, *, stocked: bool = True) -> list[Case]:
    """Every type with a hazard per km; if `stocked`, only those with cable in service."""
    cases = store.memo.get(("cases", settings.digest(CASE_SETTINGS)), lambda: _cases(store, settings))
    return [case for case in cases if len(case.stock) or not stocked]


def _cases(store: Store, settings: Settings) -> list[Case]:
    links = {name_key(name): Link(name, settings.for_type(name), own) for name, own in load_learned(store).items()}
    return [_case(store, settings, _chain(link, links)) for link in links.values()]


def _case(store: Store, general: Settings, chain: tuple[Link, ...]) -> Case:
    """The stock, with what else a decision needs of each segment."""
    settings = chain[0].settings
    in_service = load_stock(store, chain[0].name, settings)
    tested, neutral = in_service.insulation, in_service.neutral
    has_cost = any(settings.costs.neutral_per_km_year)
    matters = has_cost | (neutral.outcome == SEVERE_NEUTRAL)  # other findings would only split classes

    def by_segment(rows: np.ndarray, values: np.ndarray, otherwise: int = 0) -> np.ndarray:
        column = np.full(len(in_service.keys), otherwise, values.dtype)
        column[rows] = values
        return column

    lost = load_consequences(store, general, in_service.keys, in_service.customers, settings.costs.outage_minutes)
    segments = Segments(
        **vars(in_service.stock),
        customers=lost.customers,
        customer_minutes=lost.customer_minutes + lost.second_fault_customer_minutes,
        second_fault_minutes=lost.second_fault_customer_minutes,
        second_fault_kwh=lost.second_fault_kwh,
        energy_kwh=lost.energy_kwh + lost.second_fault_kwh,
        critical=in_service.is_critical,
        rejuvenated=in_service.is_rejuvenated,
        insulation=by_segment(tested.rows, tested.outcome.astype(np.int8), UNKNOWN),
        test_kind=by_segment(tested.rows, in_service.test_kinds.astype(np.int16)),
        years_since_test=by_segment(tested.rows, tested.years_since),
        neutral=by_segment(neutral.rows[matters], neutral.outcome[matters].astype(np.int8), UNKNOWN),
        years_since_neutral=by_segment(neutral.rows, neutral.years_since * has_cost),
    )
    return Case(chain, in_service.keys, segments, in_service.standard_km)


def _chain(link: Link, links: Mapping[str, Link]) -> tuple[Link, ...]:
    chain = [link]
    while True:
        wanted = chain[-1].settings.policy.replace_with or whole_type(chain[-1].name)
        # Cable laid today belongs to the latest part of a type that is split by install year.
        parts = [own for own in links.values() if whole_type(own.name) == name_key(wanted)]
        successor = links.get(name_key(wanted)) or max(parts, key=_last_year, default=None)
        if successor is None:
            raise InputError(
                f'cable.toml, policy.replace_with: "{wanted}" has no hazard per km. '
                f'State its hazard or its design under [types."{wanted}"].'
            )
        if successor is chain[-1]:
            break
        if any(successor is earlier for earlier in chain):
            raise InputError(
                f"cable.toml, policy.replace_with: {successor.name} and {chain[-1].name} replace one another. "
                "Let one replace itself."
            )
        chain.append(successor)
    return tuple(chain)


def _last_year(part: Link) -> tuple[int, bool]:
    return int(part.name[-4:]) - (" before " in part.name), " from " in part.name


def _model(link: Link, first: TypeSettings, successor: CableModel | None) -> CableModel:
    """Time is counted, and discounted, as for the first type of the chain."""
    own = link.settings
    costs, policy, is_paper = own.costs, own.policy, own.policy.family == "pilc"
    conditions = condition_model(link.name, own, link.fitted.hazard, link.fitted.lessons)
    kinds = kinds_of_test(link.name, own)
    barred = {"rejuvenate"} if is_paper else set()
    if not (own.engineering.is_testable and kinds):
        barred.add("test")
    return CableModel(
        **vars(replace(conditions, conventions=conventions_of(first.policy))),
        costs=Costs(
            replace_per_km=costs.replace_per_km,
            rejuvenate_per_km=costs.rejuvenate_per_km,
            per_job=costs.job,
            failure=costs.failure,
            failure_per_customer=costs.failure_per_customer,
            critical_factor=costs.critical_factor,
            tests=tuple(costs.test if kind.cost is None else kind.cost for kind in kinds.values()) or (costs.test,),
            neutral_per_km_year=(0.0, 0.0)
            if is_paper
            else (costs.neutral_per_km_year[0], costs.neutral_per_km_year[1]),
            discount_rate=first.costs.discount_rate,
            repeat_rate=policy.repeat_rate,
            failure_per_customer_minute=costs.failure_per_customer_minute,
            failure_per_kwh=costs.failure_per_kwh,
        ),
        actions=frozenset(policy.actions) - barred,
        rejuvenation_years=None if policy.rejuvenation == "condition" else policy.rejuvenation_years,
        repeat_rejuvenation=policy.repeat_rejuvenation,
        successor=successor,
    )
