"""The mechanism catalog: ours with the user's additions, and the mechanisms of one design."""

import datetime
import functools
from pathlib import Path

import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.errors import InputError, suggestion
from cable_pipeline.hazards.mechanisms import DETECTION, Mechanism
from cable_pipeline.ingest.datasets import gather
from cable_pipeline.ingest.source import Reading, read_source
from cable_pipeline.settings.models import Engineering
from cable_pipeline.settings.records import Input, Limits

_KEY = ["insulation", "construction", "part", "mechanism"]


def read_catalog(path: str, folder: Path) -> pd.DataFrame:
    datasets = gather(folder, path, "cable.toml, engineering.catalog", Limits())
    loaded = read_source("catalog", Input(path=path), datasets, Reading(Limits(), datetime.date.today()))
    rows = loaded.rows.assign(**{name: loaded.rows[name].str.lower() for name in _KEY})
    rows["onset_years"] = rows[["onset_min_years", "onset_max_years"]].mean(axis=1)
    problems = [(row.file, row.line, f"{row.column_name}: {row.reason}") for row in loaded.rejected.itertuples()]
    problems += [
        (row.file, row.line, "a mechanism that wears out needs an onset")
        for row in rows.itertuples()
        if row.timing != "random" and pd.isna(row.onset_years)
    ]
    if problems:
        raise InputError("{}, line {}: {}. Correct that row of the catalog.".format(*problems[0]))
    return rows


@functools.cache
def _our_catalog() -> pd.DataFrame:
    return read_catalog("failure_mechanisms.csv", bundled.DEFAULTS)


def design_mechanisms(design: Engineering, folder: Path, cable_type: str) -> list[Mechanism]:
    """The mechanisms of 500 ft of this design, with its splices and terminations."""
    catalog = _our_catalog()
    if design.catalog:
        catalog = pd.concat([catalog, read_catalog(design.catalog, folder)]).drop_duplicates(_KEY, keep="last")
    place, rows = f'cable.toml, engineering of the type "{cable_type}"', catalog
    for column, wanted in (("insulation", design.insulation or ""), ("construction", design.construction)):
        name = wanted.lower().replace("-", "_").replace(" ", "_")
        if name not in set(rows[column]):
            raise InputError(
                f'{place}: the catalog has no such {column} as "{wanted}". '
                f"{suggestion(name, sorted(set(rows[column])))}"
            )
        rows = rows[rows[column] == name]
    known = set(" ".join(catalog["stressors"].dropna()).lower().split())
    if unknown := [name for name in design.stressors if name not in known]:
        raise InputError(
            f'{place}: the catalog has no stressor "{unknown[0]}". {suggestion(unknown[0], sorted(known))}'
        )
    if "splice" not in set(rows["part"]) and design.splices:
        rows = pd.concat([rows, catalog[catalog["construction"] == "accessory"].assign(part="splice")])
    counts = {"splice": design.splices, "termination": design.terminations}
    return [
        Mechanism(
            row.part,
            row.mechanism,
            row.timing,
            row.onset_years,
            frozenset(row.stressors.lower().split()),
            DETECTION[row.thermography],
            DETECTION[row.diagnostic_test],
            counts.get(row.part, 1.0),
        )
        for row in rows.fillna(
            {"stressors": "", "thermography": "", "diagnostic_test": "", "onset_years": 0.0}
        ).itertuples()
        if counts.get(row.part, 1.0)
    ]
