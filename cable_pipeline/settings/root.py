"""The whole of cable.toml, and the view of it that one cable type gets."""

import hashlib
import itertools
import json
import re
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

from pydantic import Field, model_validator

from cable_pipeline.errors import suggestion
from cable_pipeline.settings.decisions import Budget, Costs, Policy, Rule, Sensitivity, Staged, Uncertainty
from cable_pipeline.settings.diagnostics import KindOfTest, TanDelta
from cable_pipeline.settings.models import Engineering, Experts, Forecast, Hazard, LifeTests, Maintenance, YearlyTotals
from cable_pipeline.settings.network import Reliability, Restoration
from cable_pipeline.settings.records import Failures, Input, Limits, Linking, Operations, Quality, Schedule, Study
from cable_pipeline.settings.section import Section, Words, name_key
from cable_pipeline.tables.inputs import INPUTS

_SPLIT_SUFFIX = re.compile(r" (before \d{4}|from \d{4}|\d{4} to \d{4})$")
_PAPER = re.compile(r"pilc|paper|gplk", re.IGNORECASE)


def whole_type(cable_type: str) -> str:
    """The key of the type that this one was split from, or else its own."""
    return _SPLIT_SUFFIX.sub("", name_key(cable_type))


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        if isinstance(value, Mapping) and isinstance(result.get(key), Mapping):
            # Parameters fixed for one model mean nothing to another.
            dropped = {"fixed"} if value.get("model", result[key].get("model")) != result[key].get("model") else set()
            result[key] = merged({k: v for k, v in result[key].items() if k not in dropped}, value)
        else:
            result[key] = value
    return result


class TypeSettings(Section):
    """The sections that a cable type may override."""

    costs: Costs = Costs()
    hazard: Hazard = Hazard()
    policy: Policy = Policy()
    rule: Rule = Rule()
    experts: Experts
    tests: dict[str, KindOfTest] = {}
    tan_delta: TanDelta = TanDelta()
    engineering: Engineering = Engineering()
    yearly_totals: YearlyTotals = YearlyTotals()


class CableType(Section):
    aliases: Words = []
    """Other spellings of this type in the inputs."""
    split_at: list[int] = []
    """Install years at which to split it: [1984] gives "NAME before 1984" and "NAME from 1984"."""
    costs: dict[str, Any] = {}
    hazard: dict[str, Any] = {}
    policy: dict[str, Any] = {}
    rule: dict[str, Any] = {}
    experts: dict[str, Any] = {}
    tests: dict[str, Any] = {}
    tan_delta: dict[str, Any] = {}
    engineering: dict[str, Any] = {}
    yearly_totals: dict[str, Any] = {}

    @property
    def overrides(self) -> dict[str, Any]:
        return {section: getattr(self, section) for section in TypeSettings.model_fields}

    def parts(self, name: str) -> list[tuple[str, int, int]]:
        """Each part's name, first install year, and the year after its last."""
        years = sorted(set(self.split_at))
        if not years:
            return [(name, 0, 10_000)]
        middle = [(f"{name} {first} to {end - 1}", first, end) for first, end in itertools.pairwise(years)]
        return [(f"{name} before {years[0]}", 0, years[0]), *middle, (f"{name} from {years[-1]}", years[-1], 10_000)]


class Settings(TypeSettings):
    study: Study = Study()
    inputs: dict[str, Input] = {}
    quality: Quality = Quality()
    limits: Limits = Limits()
    failures: Failures = Failures()
    linking: Linking = Linking()
    types: dict[str, CableType] = {}
    forecast: Forecast = Forecast()
    restoration: Restoration = Restoration()
    budget: Budget = Budget()
    reliability: Reliability = Reliability()
    sensitivity: Sensitivity = Sensitivity()
    scenarios: dict[str, dict[str, Any]] = Field(default_factory=dict)
    uncertainty: Uncertainty = Uncertainty()
    staged: Staged | None = None
    maintenance: Maintenance = Maintenance()
    life_tests: LifeTests = LifeTests()
    schedule: Schedule = Schedule()
    operations: Operations = Operations()

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        for source, spec in self.inputs.items():
            if source not in INPUTS:
                raise ValueError(f"[inputs.{source}] is no input. {suggestion(source, INPUTS)}")
            names = INPUTS[source].column_names
            for name in (*spec.columns, *spec.constants):
                if name not in names:
                    raise ValueError(f'[inputs.{source}] has no column "{name}" to fill. {suggestion(name, names)}')
        owners: dict[str, str] = {}
        for name, entry in self.types.items():
            for spelling in (name, *entry.aliases):
                if owners.setdefault(name_key(spelling), name) != name:
                    raise ValueError(f'"{spelling}" names two types under [types]; keep it under one')
        return self

    def sections_for(self, cable_type: str) -> dict[str, Any]:
        """The general sections, under those of the type that this one was split from, under its own."""
        sections = self.model_dump(include=set(TypeSettings.model_fields), exclude_unset=True)
        entries = {name_key(name): entry for name, entry in self.types.items()}
        for key in dict.fromkeys((whole_type(cable_type), name_key(cable_type))):
            if key in entries:
                sections = merged(sections, entries[key].overrides)
        return sections

    def for_type(self, cable_type: str) -> TypeSettings:
        sections = self.sections_for(cable_type)
        family = "pilc" if _PAPER.search(cable_type) else "extruded"
        return TypeSettings.model_validate(merged({"policy": {"family": family}}, sections))

    def in_scenario(self, name: str) -> dict[str, Any]:
        """The document that a scenario stands for."""
        return merged(self.model_dump(exclude_unset=True, exclude={"scenarios"}), self.scenarios[name])

    def for_scenario(self, name: str) -> "Settings":
        return Settings.model_validate(self.in_scenario(name))

    @cached_property
    def type_entries(self) -> list[str]:
        """The names under [types], here or in a scenario."""
        return sorted({name for variant in (self, *map(self.for_scenario, self.scenarios)) for name in variant.types})

    @cached_property
    def type_references(self) -> list[tuple[str, str]]:
        """Each key that names another type, with that name: in general, for a type or in a scenario."""
        found = set()
        for variant in (self, *map(self.for_scenario, self.scenarios)):
            for own in (variant, *map(variant.for_type, variant.types)):
                found.add(("policy.replace_with", own.policy.replace_with or ""))
                found.add(("hazard.borrow_shape_from", own.hazard.borrow_shape_from or ""))
        return sorted((key, name) for key, name in found if name)

    @property
    def factor_columns(self) -> list[str]:
        """The register's own headers that some type uses as proportional factors, or shares a frailty by."""
        hazards = [self.hazard, *(self.for_type(name).hazard for name in self.types)]
        named = [name for hazard in hazards for name in (*hazard.factors, hazard.shared_by) if name]
        return sorted(set(named) - set(INPUTS["register"].column_names))

    @cached_property
    def _document(self) -> dict[str, Any]:
        return self.model_dump(mode="json")

    def digest(self, keys: Iterable[str]) -> str:
        """Changes when one of these dotted keys does, in general or for any type."""
        document = self._document
        picked = []
        for key in keys:
            for name, value in (("", document), *document["types"].items()):
                for part in key.split("."):
                    value = value.get(part) if isinstance(value, dict) else None
                if value not in (None, {}, []):
                    picked.append((key, name, value))
        return hashlib.sha256(json.dumps(picked, sort_keys=True).encode()).hexdigest()
