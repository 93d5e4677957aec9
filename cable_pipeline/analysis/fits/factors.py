"""Register columns as proportional factors: each level with enough failures of its own gets a factor."""

import itertools
import json
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cable_pipeline.errors import InputError
from cable_pipeline.tables.inputs import INPUTS

_LEAST_FAILURES = 10
_MOST_LEVELS = 8
_NAMED = ("length", "severe_environment", "high_utilization", "critical", "customers", "feeder_id")
_OWN = "own:"  # before a header of the register's own, which may be the name of one of our columns
VINTAGE = "install_decade"
_COLUMNS = {name: name for name in (*_NAMED, "is_date_estimated")} | {"length": "length_km"}


@dataclass(frozen=True)
class Factor:
    """A flag that is set, one category, or a range of a number."""

    column: str
    level: str | None = None
    span: tuple[float, float] | None = None

    @property
    def name(self) -> str:
        if self.span:
            return f"{self.column} over {self.span[0]:.4g}" + (
                f" to {self.span[1]:.4g}" if np.isfinite(self.span[1]) else ""
            )
        return self.column if self.level is None else f"{self.column}={self.level}"

    def acts_on(self, rows: pd.DataFrame) -> np.ndarray:
        values = values_of(rows, self.column)
        if self.span:
            numbers = _numbers(values)
            return ((numbers > self.span[0]) & (numbers <= self.span[1])).to_numpy()
        return (values if self.level is None else values == self.level).to_numpy(bool)


UNDATED = Factor("is_date_estimated")  # undated cable is seldom like the dated cable around it


def with_attributes(rows: pd.DataFrame) -> pd.DataFrame:
    """With a column for each of the register's own headers in place of `attributes`, which holds them as JSON."""
    codes, texts = pd.factorize(rows["attributes"])
    documents: list[dict[str, str]] = [*map(json.loads, texts), {}]
    columns = {
        _OWN + header: pd.Categorical([document.get(header, "") for document in documents]).take(codes)
        for header in dict.fromkeys(itertools.chain(*documents))
    }
    return pd.concat([rows.drop(columns="attributes"), pd.DataFrame(columns, rows.index)], axis=1)


def other_columns(spells: pd.DataFrame) -> list[str]:
    """The register's own headers under which any of the spells has a value."""
    return [name.removeprefix(_OWN) for name in spells if name.startswith(_OWN) and (spells[name] != "").any()]


def levels_of(spells: pd.DataFrame, column: str) -> np.ndarray:
    """A number for each category of a column, or for each tenth of a numeric one."""
    values = values_of(spells, column)
    numbers = _numbers(values)
    if numbers.nunique() > _MOST_LEVELS:
        values = pd.qcut(numbers, 10, duplicates="drop")
    return pd.factorize(values)[0] + 1


def choose_factors(
    columns: list[str], spells: pd.DataFrame, failures: np.ndarray, beside: Sequence[Factor] = ()
) -> list[Factor]:
    """The reference is a flag that is not set, the lowest quarter of a number, or the category with most failures."""
    chosen: list[Factor] = []
    if not (columns and failures.any()):
        return chosen
    rows = np.flatnonzero(failures)
    hit, counts = spells.take(rows), failures[rows]
    failed = [np.ones(len(hit)), *(factor.acts_on(hit) for factor in beside)]
    for column in columns:
        values = values_of(spells, column)
        numbers = _numbers(values) if values.dtype != bool and column != "feeder_id" else None
        if values.dtype == bool:
            levels = [Factor(column)]
        elif numbers is not None and numbers.nunique() > _MOST_LEVELS:
            edges = np.unique(
                np.nanquantile(np.repeat(numbers.to_numpy(float), failures), [0.25, 0.5, 0.75], method="lower")
            )
            levels = [Factor(column, span=span) for span in itertools.pairwise([*edges.tolist(), np.inf])]
        else:
            by_level = (
                pd.Series(failures)
                .groupby(values.array, observed=True)
                .sum()
                .sort_values(ascending=False, kind="stable")
            )
            levels = [Factor(column, level) for level in by_level.index[1:_MOST_LEVELS]]
        for factor in levels:
            acts = factor.acts_on(hit)
            own, design = counts @ acts, np.array([*failed, acts])
            is_telling = min(own, counts.sum() - own) >= _LEAST_FAILURES
            if is_telling and np.linalg.matrix_rank(design @ design.T) > len(failed):
                chosen.append(factor)
                failed.append(acts)
    return chosen


def values_of(rows: pd.DataFrame, column: str) -> pd.Series:
    if column == VINTAGE:
        codes, decades = pd.factorize(rows[VINTAGE])
        names = pd.Categorical([*(f"{decade:.0f}s" for decade in decades), None])
        return pd.Series(names.take(codes), rows.index)
    if column in _COLUMNS:
        return rows[_COLUMNS[column]]
    if column in INPUTS["register"].column_names:
        raise InputError(
            f'cable.toml, hazard.factors: "{column}" cannot be a factor. Use {", ".join(_NAMED)} or another header.'
        )
    return rows[_OWN + column] if _OWN + column in rows else pd.Series("", rows.index)


def _numbers(values: pd.Series) -> pd.Series:
    """Null where a value is no number."""
    if not isinstance(values.dtype, pd.CategoricalDtype):
        return pd.to_numeric(values, errors="coerce")
    numbers = pd.to_numeric(values.cat.categories, errors="coerce").to_numpy(float)
    return pd.Series(np.r_[numbers, np.nan][values.cat.codes], values.index)
