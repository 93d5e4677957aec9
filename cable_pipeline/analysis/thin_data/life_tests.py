"""The stage that fits the Crine model to accelerated tests and carries it to service stress."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import constants

from cable_pipeline.analysis.findings import Finding, plain
from cable_pipeline.errors import InputError
from cable_pipeline.hazards.crine import CrineFit, LifeTests, fit_crine
from cable_pipeline.hazards.fit import NotEstimable
from cable_pipeline.settings import Settings
from cable_pipeline.settings import models as sections
from cable_pipeline.settings.records import YEARS_PER_UNIT
from cable_pipeline.tables.records import LIFE_TESTS
from cable_pipeline.tables.thin_data import LIFE_TEST_CONDITIONS, LIFE_TEST_PARAMETERS, SERVICE_LIFE
from cable_pipeline.warehouse.store import Store

TABLES = (SERVICE_LIFE, LIFE_TEST_PARAMETERS, LIFE_TEST_CONDITIONS)
_VOLTS_PER_METRE = {"kV/mm": 1e6, "V/mil": 1 / constants.mil, "V/m": 1.0}
_KELVIN_RANGE = (1.0, 2000.0)
_SHARES = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9])
_LOG_YEAR = np.log(constants.Julian_year)
_PARAMETER_OF = {"temperature": "activation_energy", "field": "activation_volume"}
_CHECK = "tests_estimate_service_life"


class _Stress(NamedTuple):
    """A condition in SI units."""

    kelvin: float
    volts_per_metre: float


class _Service(NamedTuple):
    """The condition in service, in the settings' units and in SI."""

    temperature: float
    field: float
    stress: _Stress


class _Tails(NamedTuple):
    """The quantiles at which the bounds lie."""

    lower: float
    upper: float


def fit_life_tests(store: Store, settings: Settings) -> list[Finding]:
    store.write_all({table: [] for table in TABLES})
    rows, choice = store.read(LIFE_TESTS), settings.life_tests
    if rows.empty:
        return []
    tests = _in_si_units(rows, choice)
    try:
        fit = _settled_fit(tests, choice, settings.uncertainty.seed)
    except NotEstimable as error:
        return [Finding(_CHECK, f"The life tests give no Crine model: {error}.")]
    tails = _Tails((1 - settings.hazard.confidence) / 2, (1 + settings.hazard.confidence) / 2)
    store.write(LIFE_TEST_PARAMETERS, _parameters(fit, tails))

    service, unvaried = _service(rows, choice), _unvaried(rows, fit)
    findings = [_cannot_estimate(column, tested) for column, tested in unvaried.items()]
    if any(getattr(service, column) != tested for column, tested in unvaried.items()):
        return findings
    life = _service_life(tests, fit, service, tails)
    store.write(SERVICE_LIFE, life)
    store.write(LIFE_TEST_CONDITIONS, _ranked_conditions(rows, tests, fit, service.stress))
    return [*findings, _extrapolation_note(rows, tests, service, life)]


def _in_si_units(rows: pd.DataFrame, choice: sections.LifeTests) -> LifeTests:
    for row in rows.drop_duplicates("temperature").itertuples():
        _kelvin(row.temperature, choice, f"{row.file}, line {row.line}")
    return LifeTests(
        constants.convert_temperature(rows["temperature"].to_numpy(), choice.temperature_unit, "K"),
        rows["field"].to_numpy() * _VOLTS_PER_METRE[choice.field_unit],
        rows["life"].to_numpy() * YEARS_PER_UNIT[choice.life_unit] * constants.Julian_year,
        rows["failed"].to_numpy(),
    )


def _settled_fit(tests: LifeTests, choice: sections.LifeTests, seed: int) -> CrineFit:
    fit = fit_crine(
        tests, scatter=choice.scatter, permittivity=choice.permittivity, resamples=choice.resamples, seed=seed
    )
    if not fit.converged or len(fit.resamples) < choice.resamples / 2:
        raise NotEstimable("the fit does not settle. More failures or conditions are needed")
    return fit


def _service(rows: pd.DataFrame, choice: sections.LifeTests) -> _Service:
    """As stated, or else the mildest that was tested."""
    temperature = rows["temperature"].min() if choice.service_temperature is None else choice.service_temperature
    field = choice.service_field or rows["field"].min()
    kelvin = _kelvin(temperature, choice, "cable.toml, life_tests.service_temperature")
    return _Service(temperature, field, _Stress(kelvin, field * _VOLTS_PER_METRE[choice.field_unit]))


def _unvaried(rows: pd.DataFrame, fit: CrineFit) -> dict[str, float]:
    """The temperature or field, with its value, where all the failures share one."""
    return {
        column: rows.loc[rows["failed"], column].iloc[0]
        for column, parameter in _PARAMETER_OF.items()
        if parameter in fit.unknown
    }


def _cannot_estimate(column: str, tested: float) -> Finding:
    return Finding(
        _CHECK,
        f"All failures are at the {column} {tested:g}, so the {_PARAMETER_OF[column].replace('_', ' ')} and the "
        f"prefactor cannot be estimated, nor the life at any other {column}. Test at a second one.",
    )


def _service_life(tests: LifeTests, fit: CrineFit, service: _Service, tails: _Tails) -> pd.DataFrame:
    log_life = fit.model.log_quantile(*service.stress, _SHARES)
    resampled = [model.log_quantile(*service.stress, _SHARES) for model in fit.resamples]
    lower, upper = np.quantile(resampled, tails, axis=0)
    return pd.DataFrame(
        {
            "temperature": service.temperature,
            "field": service.field,
            "failed_share": _SHARES,
            "log10_life_years": (log_life - _LOG_YEAR) / np.log(10),
            "life_years": _bounded(log_life - _LOG_YEAR),
            "lower": _bounded(lower - _LOG_YEAR),
            "upper": _bounded(upper - _LOG_YEAR),
            "times_longest_test": _bounded(log_life - np.log(tests.seconds.max())),
        }
    )


def _extrapolation_note(rows: pd.DataFrame, tests: LifeTests, service: _Service, life: pd.DataFrame) -> Finding:
    beyond = life.loc[life["failed_share"] == 0.5, "times_longest_test"].item()
    message = (
        f"The median service life is {plain(beyond)} times the longest test, at "
        f"{plain(service.field / rows['field'].min())} times the lowest tested field and "
        f"{service.stress.kelvin - tests.kelvin.min():+.0f} K from the lowest tested temperature. "
        "Its bounds assume that the model holds there."
    )
    return Finding(_CHECK, message, "note")


def _kelvin(temperature: float, choice: sections.LifeTests, place: str) -> float:
    kelvin = float(constants.convert_temperature(temperature, choice.temperature_unit, "K"))
    if not _KELVIN_RANGE[0] <= kelvin <= _KELVIN_RANGE[1]:
        raise InputError(
            f"{place}: the temperature {temperature:g} is {kelvin:g} K. Correct it, or life_tests.temperature_unit."
        )
    return kelvin


def _bounded(logarithm: np.ndarray) -> np.ndarray:
    return np.exp(np.minimum(logarithm, np.log(1e300)))


def _parameters(fit: CrineFit, tails: _Tails) -> list[dict[str, Any]]:
    units = {
        "log_prefactor": ("log_prefactor", 1),
        "activation_energy": ("activation_energy_ev", constants.eV),
        "activation_volume": ("activation_volume_nm3", 1e-27),
        "spread": ("spread", 1),
    }
    rows = []
    for name, (label, unit) in units.items():
        if name not in fit.unknown and not (fit.unknown and name == "log_prefactor"):
            lower, upper = fit.bounds(name, tails.upper - tails.lower)
            rows.append(
                {
                    "parameter": label,
                    "estimate": getattr(fit.model, name) / unit,
                    "lower": lower / unit,
                    "upper": upper / unit,
                }
            )
    return rows


def _ranked_conditions(rows: pd.DataFrame, tests: LifeTests, fit: CrineFit, stress: _Stress) -> pd.DataFrame:
    """A condition matters by the move that dropping it makes, in standard errors, plus the widening."""
    model, entries = fit.model, []
    median, error = model.log_quantile(*stress, 0.5), fit.log_median_error(tests, *stress)
    for (temperature, field), samples in rows.groupby(["temperature", "field"]):
        first, rest = samples.index[0], tests[~rows.index.isin(samples.index)]
        entry = {
            "temperature": temperature,
            "field": field,
            "samples": len(samples),
            "failures": samples["failed"].sum(),
            "weight": np.inf,
            "log10_fitted_life_years": float(
                model.log_quantile(tests.kelvin[first], tests.volts_per_metre[first], 0.5) - _LOG_YEAR
            )
            / np.log(10),
        }
        try:
            without = fit_crine(rest, scatter=model.scatter, permittivity=model.permittivity)
        except NotEstimable:
            without = None
        if without and without.converged and without.unknown == fit.unknown:
            shift, widening = (
                float(without.model.log_quantile(*stress, 0.5) - median),
                without.log_median_error(rest, *stress) / error,
            )
            entry |= {"log10_shift": shift / np.log(10), "widening": widening, "weight": abs(shift) / error + widening}
        entries.append(entry)
    ranked = pd.DataFrame(entries).sort_values("weight", ascending=False, kind="stable").drop(columns="weight")
    return ranked.assign(rank=np.arange(1, len(ranked) + 1))
