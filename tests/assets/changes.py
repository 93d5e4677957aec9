"""Random changes to a project, of every kind that can happen between two nights."""

import datetime
import json
import shutil
import typing

import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.cli import main
from cable_pipeline.errors import InputError
from cable_pipeline.settings import TypeSettings, load_project
from cable_pipeline.settings.section import Section

_FIXED = ("operations", "schedule", "limits")  # they change how a run goes, or stop it
_BY_HAND = {
    "study.records_end": ["2023-12-31", "2025-06-30"],
    "study.records_start": ["2008-01-01"],
    "study.currency": ["CAD"],
    "budget.annual": [40_000, [0, 90_000, 20_000]],
    "budget.km": [0.5],
    "budget.forbid": [["S0000003"]],
    "costs.per_project": [4000],
    "failures.causes": [["insulation", "workmanship"]],
    "hazard.factors": [[], ["critical"]],
    "hazard.forgotten_after": [0.3],
    "inputs.register.length_unit": ["ft"],
    "inputs.outages.columns.cable_type": [""],
    "policy.actions": [["replace"]],
    "quality.stale_after_days": [3],
    "reliability.saifi_target": [0.01],
    "scenarios.lean.budget.annual": [10_000, 20_000],
    "scenarios.dear.costs.failure": [50_000],
    "sensitivity.parameters": [["failure_cost"]],
    "types.XLPE.split_at": [[1980]],
    "types.XLPE.engineering.insulation": ["xlpe"],
    "uncertainty.draws": [3],
}


def _other_values(section, place=""):
    """For every number, flag and choice, so that a new setting is tried without being listed here."""
    for name, field in type(section).model_fields.items():
        value, key = getattr(section, name), place + name
        if isinstance(value, Section):
            yield from () if name in _FIXED else _other_values(value, f"{key}.")
        elif typing.get_origin(field.annotation) is typing.Literal:
            yield key, [choice for choice in typing.get_args(field.annotation) if choice != value]
        elif isinstance(value, bool):
            yield key, [not value]
        elif isinstance(value, int):
            yield key, [value + 1]
        elif isinstance(value, float):
            yield key, [value * 0.7, value * 1.5 or 2.0]


class Changes:
    def __init__(self, folder, random):
        self.folder, self.random, self.overrides, self.now = folder, random, {}, datetime.datetime.now()
        self._values = dict(_other_values(load_project(folder).settings))
        shutil.copyfile(bundled.DEFAULTS / "failure_mechanisms.csv", folder / "catalog.csv")
        self.overrides["types.EPR.engineering.catalog"] = "catalog.csv"

    @property
    def sets(self):
        return [f"{key}={json.dumps(value)}" for key, value in self.overrides.items()]

    def any(self):
        """Make one change, and say what it was."""
        kinds = [self.any_setting] * 6 + [self.telling_setting] * 4
        kinds += [self.setting_taken_back, self.row_dropped, self.row_dropped, self.postdated_outage, self.days_pass]
        kinds += [self.catalog_edited, self.approved, self.withdrawn, self.output_damaged]
        kind = self.random.choice(kinds)
        return kind.__name__, kind()

    def any_setting(self):
        key = self.random.choice(sorted(self._values))
        is_by_type = key.partition(".")[0] in TypeSettings.model_fields and self.random.random() < 0.3
        return self._set("types.XLPE." * is_by_type + key, self.random.choice(self._values[key]))

    def telling_setting(self):
        key = self.random.choice(sorted(_BY_HAND))
        return self._set(key, self.random.choice(_BY_HAND[key]))

    def _set(self, key, value):
        before, self.overrides = self.overrides, self.overrides | {key: value}
        try:
            load_project(self.folder, self.sets)
        except InputError:
            self.overrides = before
        return key, value

    def setting_taken_back(self):
        return self.overrides and self.overrides.pop(self.random.choice(sorted(self.overrides)))

    def row_dropped(self):
        path = self.folder / f"{self.random.choice(sorted(load_project(self.folder).settings.inputs))}.csv"
        lines = path.read_text().splitlines(keepends=True)
        if len(lines) > 2:
            lines.pop(self.random.randrange(1, len(lines)))
        path.write_text("".join(lines))
        return path.name

    def postdated_outage(self):
        path = self.folder / "outages.csv"
        _, _, *rest = path.read_text().splitlines()[-1].split(",")
        day = self.now + datetime.timedelta(days=10)
        with path.open("a") as file:
            file.write(",".join([f"N{self.random.randrange(10**6)}", f"{day:%d %b %Y}", *rest]) + "\n")

    def days_pass(self):
        self.now += datetime.timedelta(days=self.random.choice([1, 20, 400]))
        return self.now

    def catalog_edited(self):
        catalog, onsets = pd.read_csv(self.folder / "catalog.csv"), ["onset_min_years", "onset_max_years"]
        catalog[onsets] *= 0.5
        catalog.to_csv(self.folder / "catalog.csv", index=False)

    def approved(self):
        return main(["approve", str(self.folder)])

    def withdrawn(self):
        number = self.random.choice(["2", "3"])
        return main(["withdraw", str(self.folder), "--extract", number]) and main(
            ["withdraw", str(self.folder), "--extract", number, "--undo"]
        )

    def output_damaged(self):
        path = self.random.choice(sorted((self.folder / "output").iterdir()))
        path.write_bytes(path.read_bytes()[:-100] + b"edited".ljust(100))
        return path.name
