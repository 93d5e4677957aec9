"""The sections that choose and tune the hazard models."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from cable_pipeline.settings.section import Amount, Chances, Confidence, Positive, Range, Section, Word, Words, as_list

ModelName = Literal["exponential", "weibull", "normal", "lognormal", "extreme_value", "piecewise_linear", "bathtub"]
MethodName = Literal["likelihood", "least_squares", "rank_regression", "expectation_maximization", "naive"]


class Hazard(Section):
    models: list[ModelName] = Field(
        default=["exponential", "weibull", "normal", "lognormal", "extreme_value", "piecewise_linear", "bathtub"],
        min_length=1,
    )
    """The models to fit."""
    methods: list[MethodName] = ["likelihood", "least_squares"]
    """The estimators to run, each on the models that it suits."""
    model: ModelName | None = None
    """The model to use. Default: the weighted average of `models`, without the lognormal."""
    method: MethodName = "likelihood"
    """The estimator to use."""
    fixed: dict[str, Amount] = {}
    """Parameters of `model` to hold, such as { onset = 25, doubling = 5 }. Fixing all states the whole hazard."""
    failure_free_period: bool = False
    """Also estimate the Weibull's `location`, before which nothing fails."""
    onsets: list[Amount] | None = Field(default=None, min_length=1)
    """The onsets that least squares tries. Default: every whole age in the data."""
    confidence: Confidence = 0.95
    """Level of all bounds and bands."""
    min_failures: int | None = Field(default=None, ge=1)
    """Fewer failures than this call for a fallback. Default: 15, or 5 for `lifetimes`."""
    fallback: list[Literal["borrowed_shape", "engineering_prior", "constant_rate"]] = [
        "borrowed_shape",
        "engineering_prior",
        "constant_rate",
    ]
    """The fallbacks in the order they are tried. A constant rate is always the last resort."""
    borrow_shape_from: str | None = None
    """The type whose Weibull shape a thin type takes. Default: all the types that have a fit."""
    factors: Words = ["severe_environment", "high_utilization"]
    """Register columns that enter as proportional factors: a flag, `length`, or any header of the file."""
    not_factors: Words = []
    """The register's other columns are tried as factors, but for these: list any that is filled in from failures."""
    length_exponent: Positive | None = None
    """A segment's failures grow with its length to this power. Default: 1, unless the records show another."""
    shared_by: str = "feeder_id"
    """The register column by which cable may share a frailty: `feeder_id`, any header of the file, or "" for none."""
    history: Literal["fitted", "multipliers", "expert", "none"] = "fitted"
    """How past failures raise the hazard."""
    multipliers: list[Positive] = Field(default=[2, 4], min_length=2, max_length=2)
    """For `history = "multipliers"`: the factor after one failure, and after more."""
    frailty_shape: Positive | None = None
    """For `history = "fitted"`: hold the gamma shape at this value."""
    forgotten_after: Annotated[list[Annotated[float, Field(ge=0, le=0.95)]], BeforeValidator(as_list)] | None = Field(
        default=None, min_length=1, max_length=3
    )
    """Chance that cable was replaced and forgotten after failure 1, 2 and 3 on. 0 is off. Default: estimated."""
    recent_years: Positive | None = None
    """Set the level of forecasts by the failures of this many latest years. Default: all the records."""
    extrapolate_years: Amount = 25
    """Forecasts and decisions hold a fitted hazard level from this long after the oldest age in the data."""

    @model_validator(mode="after")
    def _fixed_needs_model(self) -> Self:
        if self.fixed and self.model is None:
            raise ValueError(
                '`fixed` needs `model`, to say whose parameters they are; add model = "weibull" or another'
            )
        return self


class Forecast(Section):
    years: int = Field(default=30, ge=1, le=200)
    """How far failures and cash flows are projected."""
    backtest_years: Positive = 5
    """The latest years that the backtest holds out."""
    compare: list[Words] = []
    """Pairs of types to test for a difference. The parts of a split type are always compared."""

    @model_validator(mode="after")
    def _pairs(self) -> Self:
        if any(len(pair) != 2 for pair in self.compare):
            raise ValueError('write `compare` as pairs, such as [["XLPE", "EPR"]]')
        return self


class Factors(Section):
    steady: Range = [1]
    """Factor on the steady rate: a number, or the 10th and 90th percentile."""
    onset: Range = [1]
    """Factor on the onset."""
    doubling: Range = [1]
    """Factor on the doubling time."""


class Family(Section):
    insulation: list[Chances]
    """Share with no, mild, moderate and severe degradation, at each of `ages`."""
    one_failure: Factors
    more_failures: Factors


class Experts(Section):
    ages: list[Positive] = Field(min_length=1)
    """The ages of the condition tables' rows."""
    neutral: list[Chances]
    """Share with a good neutral, moderate loss and severe loss, at each of `ages`."""
    insulation_test: list[Chances]
    """Chance of each outcome, one row for each true condition."""
    neutral_test: list[Chances]
    """The same for the neutral."""
    mild: Factors
    moderate: Factors
    severe: Factors
    severe_environment: Factors
    high_utilization: Factors
    pilc: Family
    extruded: Family

    @model_validator(mode="after")
    def _shapes(self) -> Self:
        if self.ages != sorted(set(self.ages)):
            raise ValueError("list `ages` in rising order")
        rows = len(self.ages)
        for name, chances, height, width in (
            ("neutral", self.neutral, rows, 3),
            ("pilc.insulation", self.pilc.insulation, rows, 4),
            ("extruded.insulation", self.extruded.insulation, rows, 4),
            ("insulation_test", self.insulation_test, 4, 4),
            ("neutral_test", self.neutral_test, 3, 3),
        ):
            if len(chances) != height or any(len(row) != width for row in chances):
                raise ValueError(f"give `{name}` {height} rows of {width} probabilities")
        return self


class Engineering(Section):
    insulation: Word | None = None
    """The design's insulation in the mechanism catalog, such as "xlpe"."""
    construction: Word = "shielded_duct_dry_ends"
    """The design's construction in the catalog."""
    stressors: Words = []
    """The catalog's stressors that act on it: duty, heat, rodents, moisture, contamination."""
    splices: Amount = 0
    """Splices in each 500 ft."""
    terminations: Amount = 0
    """Sets of terminations in each 500 ft."""
    prior_failures: Positive = 1
    """The weight of the catalog's rate, as a number of failures."""
    catalog: str | None = None
    """A CSV of further mechanisms. A row with the same design, part and mechanism replaces ours."""

    @property
    def is_testable(self) -> bool:
        """The insulation of an unshielded cable cannot be tested."""
        return not (self.insulation and self.construction.lower().startswith("unshielded"))


class Maintenance(Section):
    thermography_years: dict[str, Positive] = {"critical": 3}
    """Years between inspections, by class. A key is "critical", "minor" or a class such as "minor/high/severe"."""
    diagnostic_years: dict[str, Positive] = {"critical": 6}
    """Years between diagnostic tests, with the same keys. A class with no entry is served as required."""

    @model_validator(mode="after")
    def _known_classes(self) -> Self:
        known = {"critical", "minor"}
        known |= {f"{a}/{b}/{c}" for a in known for b in ("high", "low") for c in ("severe", "mild")}
        for name in (*self.thermography_years, *self.diagnostic_years):
            if name not in known:
                raise ValueError(f'"{name}" is no class; use one of {", ".join(sorted(known))}')
        return self


class YearlyTotals(Section):
    years: int = Field(default=10, ge=1, le=100)
    """Years to forecast and schedule."""
    confidence: Confidence = 0.95
    """The chance with which the schedule holds each year's failures to the target."""
    target_failures: Amount | None = None
    """Stating it makes the schedule the type's advice, unless the register lists the type. Otherwise the schedule is a
    comparison, which holds the model's failures for the last recorded year."""
    quiet_years: Amount | None = None
    """Hold the quiet period g at this value."""
    growth: Amount | None = None
    """Hold the growth exponent b at this value."""
    length_exponent: Positive | None = None
    """Hold a at this value. Default: 1, unless the data reject it."""


class LifeTests(Section):
    temperature_unit: Literal["C", "K", "F"] = "C"
    """The unit of temperatures."""
    field_unit: Literal["kV/mm", "V/mil", "V/m"] = "kV/mm"
    """The unit of fields."""
    life_unit: Literal["hours", "days", "years"] = "hours"
    """The unit of lives."""
    permittivity: float = Field(default=2.3, ge=1, le=1e4)
    """Relative permittivity of the insulation."""
    scatter: Literal["weibull", "lognormal"] = "weibull"
    """The distribution of lives at one condition."""
    service_temperature: float | None = None
    """Temperature in service. Default: the lowest tested."""
    service_field: Positive | None = None
    """Field in service. Default: the lowest tested."""
    resamples: int = Field(default=200, ge=20)
    """Resamples behind the bounds."""
