"""Hazard models and their estimators, on plain arrays. The names in `__all__` are public."""

from cable_pipeline.hazards.completion import fit_expectation_maximization, fit_naive
from cable_pipeline.hazards.crine import Crine, LifeTests, fit_crine
from cable_pipeline.hazards.fit import Fit, NotEstimable
from cable_pipeline.hazards.frailty import fit_frailty
from cable_pipeline.hazards.life_data import LifeData
from cable_pipeline.hazards.likelihood import fit_likelihood
from cable_pipeline.hazards.models import (
    Bathtub,
    Exponential,
    ExtremeValue,
    Lognormal,
    Normal,
    PiecewiseLinear,
    Weibull,
)
from cable_pipeline.hazards.regression import fit_least_squares, fit_rank_regression
from cable_pipeline.hazards.statistics import aging_ratio, average_rate, life_statistics, no_failure_bound
from cable_pipeline.hazards.yearly_totals import Vintages, fit_yearly_totals

__all__ = [
    "Bathtub",
    "Crine",
    "Exponential",
    "ExtremeValue",
    "Fit",
    "LifeData",
    "LifeTests",
    "Lognormal",
    "Normal",
    "NotEstimable",
    "PiecewiseLinear",
    "Vintages",
    "Weibull",
    "aging_ratio",
    "average_rate",
    "fit_crine",
    "fit_expectation_maximization",
    "fit_frailty",
    "fit_least_squares",
    "fit_likelihood",
    "fit_naive",
    "fit_rank_regression",
    "fit_yearly_totals",
    "life_statistics",
    "no_failure_bound",
]
