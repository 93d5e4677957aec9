"""The sections on money: costs, policies, the budget and their sensitivity."""

import re
from collections import Counter
from typing import Literal, Self

from pydantic import Field, model_validator

from cable_pipeline.settings.section import Amount, Amounts, Chances, Counts, Positive, Section, Share, Word, Words

Work = Literal["test", "rejuvenate", "replace"]
Parameter = Literal[
    "failure_cost",
    "customer_cost",
    "replacement_cost",
    "steady_rate",
    "onset",
    "doubling_time",
    "extrapolate_years",
    "failure_acceleration",
    "repeat_rate",
    "discount_rate",
    "test_cost",
    "test_accuracy",
]

_JOB_KM = 0.015
TENTH_OF_A_MILE = 0.1609344  # km; the segment of the EPRI reports


class Costs(Section):
    replace_per_km: Positive = 150_000
    """Replacing a km."""
    rejuvenate_per_km: Positive = 98_000
    """Injecting a km."""
    per_job: Amount | None = None
    """Fixed cost of each replacement or rejuvenation. Default: what replacing 15 m costs."""
    per_project: Amount = 0
    """Setting up a project, paid once however many segments it has. It is the same for all types."""
    failure: Amount = 18_500
    """Each failure; with `failure_per_customer`, the utility's own part."""
    failure_per_customer: Amount = 0
    """Each failure, for each customer who loses supply."""
    failure_per_customer_minute: Amount = 0
    """Each failure, for each minute that a customer is without supply."""
    failure_per_kwh: Amount = 0
    """Each failure, for each kWh not supplied."""
    critical_factor: Positive = 1
    """Multiplies the cost of a failure on a critical segment."""
    test: Amount = 500
    """Testing a segment."""
    replace_per_unit: Positive | None = None
    """Replacing a unit of `lifetimes`. A failure costs this and `failure`. Default: a standard segment's price."""
    neutral_per_km_year: list[Amount] = Field(default=[0, 0], min_length=2, max_length=2)
    """Yearly cost of a km with moderate, and with severe, loss of neutral."""
    discount_rate: float = Field(default=0.05, ge=0.005, le=0.5)
    """Real discount rate a year, as a fraction."""
    outage_minutes: Amount | None = None
    """Length of an outage that is not traced, for customer minutes. Default: the traced or reported mean, else 120."""

    @property
    def job(self) -> float:
        return self.replace_per_km * _JOB_KM if self.per_job is None else self.per_job


class OwnPolicy(Section):
    action: Literal["rejuvenate", "replace"] = "replace"
    """The work that is done."""
    at_age: Amount | None = None
    """It is done at this age."""
    at_failures: int | None = Field(default=None, ge=1)
    """It is done once a segment has had this many failures."""
    test_from_age: Amount | None = None
    """From this age a segment is tested whenever its last result has lapsed."""
    act_on: list[Literal["none", "mild", "moderate", "severe"]] = ["moderate", "severe"]
    """The insulation outcomes after which the work is done."""
    test_kind: str | None = None
    """The entry of `[tests]` that is used. Default: the first that suits the cable."""


class Policy(Section):
    actions: list[Work] = ["test", "rejuvenate", "replace"]
    """The actions that may be chosen."""
    replace_with: str | None = None
    """The type that a replacement is made of. Default: the same. A split type means its latest part."""
    family: Literal["pilc", "extruded"] | None = None
    """Which expert tables apply. PILC is never rejuvenated. Default: PILC if the name holds PILC, paper or GPLK."""
    period_years: float = Field(default=1, ge=0.25, le=25)
    """Years between decisions."""
    segment_km: Positive | None = None
    """The standard segment of the policy table. Default: the type's mean length, or 0.1 mile."""
    max_failures: int = Field(default=3, ge=1, le=12)
    """Failure counts above this are one state."""
    oldest_age_years: float | None = Field(default=None, gt=0, le=400)
    """Age stays here. Default: so far off that it shapes nothing."""
    test_holds_years: float = Field(default=5, gt=0, le=25)
    """How long a test result holds, with no retest."""
    rejuvenation: Literal["years", "condition"] = "years"
    """Whether injection takes off `rejuvenation_years`, or as many as match a better condition."""
    rejuvenation_years: Amount = 10
    """The years that injection takes off."""
    repeat_rejuvenation: bool = False
    """Whether a segment may be injected again."""
    repeat_rate: Share = 0
    """Share of failures that recur at once, beyond those in the hazard, and are paid for again."""
    failures_per_period: Literal["poisson", "at_most_one"] = "poisson"
    """How failures are counted in a period."""
    hazard_at: Literal["whole_period", "period_start"] = "whole_period"
    """Whether the hazard is integrated over a period, or taken at its first age."""
    condition_scale: Literal["each_failure_count", "no_failures"] = "each_failure_count"
    """Where the scale that makes the condition factors average 1 is found."""
    own: dict[str, OwnPolicy] = {}


class Rule(Section):
    years: int = Field(default=20, ge=1, le=100)
    """Years over which each age-and-failures rule is costed."""
    discount_rate: Share = 0.03
    """Its discount rate."""
    segment_km: Positive = TENTH_OF_A_MILE
    """With `multipliers`: the length of every segment."""
    multipliers: list[Positive] | None = Field(default=None, min_length=3, max_length=3)
    """Factor on the hazard after 1, 2, and 3 or more failures, as EPRI's [2, 4, 4]. Default: the fitted history."""
    repeat_rate: Share = 0.1
    """With `multipliers`: the share of failed segments that fail again in the same year."""


class Forced(Section):
    segment_id: Word
    """The segment."""
    action: Work = "replace"
    """The work that must be done."""
    year: int | None = None
    """Its calendar year. Default: the plan's first."""


class Area(Section):
    feeders: Words = Field(min_length=1)
    """Its feeders. `*` stands for any text, as in "N-*"."""
    annual: Amounts
    """Money for its work, within the whole budget: one figure, or one for each year."""


class Budget(Section):
    annual: Amounts | None = None
    """Money for planned work: one figure, or one for each year. Default: no limit."""
    years: int | None = Field(default=None, ge=1, le=50)
    """Years in the plan. Default: 10, or as many as `annual` lists if that is more than one."""
    first_year: int | None = Field(default=None, ge=1900, le=2300)
    """The calendar year of the first figure in a list. Figures for years that have passed are left out of the plan."""
    spent: dict[str, Amount] = {}
    """What has gone of a year's budget, as { 2026 = 250000 }. Naming the current year starts the plan there."""
    km: Amounts | None = None
    """The most km to replace or inject, with those expected after tests: one figure, or one for each year."""
    projects: Counts | None = None
    """The most projects: one figure, or one for each year."""
    most_project_km: Positive | None = None
    """The greatest length of a project. A longer segment is a project by itself."""
    overspend_chance: Share | None = None
    """The greatest chance that the work which tests call for takes a year over its budget. Default: any."""
    areas: dict[str, Area] = {}
    force: list[Forced] = []
    forbid: Words = []
    """Segments on which no work may be planned."""

    @property
    def is_by_year(self) -> bool:
        return len(self.annual or []) > 1

    @property
    def has_lists(self) -> bool:
        limits = (self.annual, self.km, self.projects, *(area.annual for area in self.areas.values()))
        return any(len(figures or []) > 1 for figures in limits)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.annual and self.is_by_year and self.years not in (None, len(self.annual)):
            raise ValueError(f"`annual` has {len(self.annual)} figures for {self.years} years; give one, or one a year")
        if odd := [year for year in self.spent if not re.fullmatch("[12][0-9]{3}", year)]:
            raise ValueError(f'"{odd[0]}" in `spent` is no year; write spent = {{ 2026 = 250000 }}')
        named = [job.segment_id for job in self.force] + list(dict.fromkeys(self.forbid))
        if twice := sorted(name for name, times in Counter(named).items() if times > 1):
            raise ValueError(f"segment {twice[0]} is named twice in `force` and `forbid`; name it once")
        return self


class Sensitivity(Section):
    parameters: list[Parameter] | None = None
    """The parameters to sweep. Default: all."""
    factors: list[Positive] = [0.5, 0.75, 1.5, 2]
    """Each parameter is tried at these multiples of its base value."""
    values: dict[Parameter, list[Amount]] = {}
    """Values to try in place of the multiples, such as { failure_cost = [9000, 30000] }."""
    two_way: list[list[Parameter]] = [["failure_cost", "replacement_cost"]]
    """Pairs of parameters to sweep together."""

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if any(len(set(pair)) != 2 or len(pair) != 2 for pair in self.two_way):
            raise ValueError("each entry of `two_way` names two different parameters")
        for name, values in self.values.items():
            low, high = SWEEP_RANGES.get(name, (0, float("inf")))
            if any(not low <= value <= high for value in values):
                raise ValueError(f"keep the values of {name} between {low:g} and {high:g}")
        return self


SWEEP_RANGES: dict[str, tuple[float, float]] = {
    "discount_rate": (0.005, 0.5),
    "test_accuracy": (0, 2),
    "repeat_rate": (0, 1),
    "doubling_time": (1e-3, 1e9),
    "replacement_cost": (1e-9, float("inf")),
}


class Uncertainty(Section):
    draws: int = Field(default=200, ge=0, le=100_000)
    """Joint draws of all uncertain inputs. 0 turns them off."""
    seed: int = Field(default=1, ge=0)
    """Seeds every random step."""
    cost_spread: float = Field(default=1.25, ge=1)
    """The 90th percentile of the failure and work costs, as a multiple of the stated ones."""


class Decision(Section):
    cost: Amounts = [0]
    """Its cost: one figure, or one for each stage."""
    technologies: Words | None = None
    """The technologies it is open to. Default: all."""
    conditions: Words | None = None
    """The conditions it is open in. Default: all."""
    renews_to: str | None = None
    """The technology that it leaves at age 0 and in the best condition. Default: it renews nothing."""


class Technology(Section):
    costs: dict[str, Amounts]
    """Cost of a stage in each condition: one figure, or one for each stage."""
    chances: dict[str, list[Chances]]
    """From each condition, the chance of each next one: a row for each stage of age reached. The last row holds."""


class Staged(Section):
    conditions: Words = Field(min_length=1)
    """The conditions, best first."""
    stages: int = Field(ge=1, le=100)
    """Number of decisions in a row."""
    stage_years: Positive
    """Years in a stage."""
    discount_rate: Share
    """Discount rate a year."""
    technology: str
    """The asset's technology today."""
    condition: str
    """Its condition today."""
    age_stages: int = Field(default=0, ge=0)
    """Its age today, in stages."""
    decisions: dict[str, Decision]
    technologies: dict[str, Technology]
