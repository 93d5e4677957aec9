"""The proportional factors and the exponent on length, by Fisher scoring on each spell's failures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from cable_pipeline.analysis.fits.adjusted_records import Adjusted
from cable_pipeline.analysis.fits.factors import UNDATED, VINTAGE, Factor, choose_factors, levels_of, other_columns
from cable_pipeline.analysis.fits.spell_dates import DAYS_A_YEAR
from cable_pipeline.analysis.fits.type_records import Cells
from cable_pipeline.hazards.frailty import Tallies
from cable_pipeline.hazards.support import Term, supported

_STEPS = 2
_WIDE, _MODEST = 3.0, 0.5  # prior standard deviations of a log factor: one that the user names, and one that we try
_LENGTH, _FIRST_FACTOR = 2, 3  # the first two columns stand for the curve's own level and steepness
_EXPONENTS = 0.1, 1.5
_LEAST_EXPECTED = 10
_BLOCK = 16_384


@dataclass(frozen=True)
class Candidates:
    """The factors to estimate for one type."""

    named: tuple[Factor, ...]
    offered: tuple[Factor, ...] = ()  # from the register's other columns, each used as far as it is supported
    suspect_columns: tuple[str, ...] = ()  # named or other, that seem to have been filled in from the failures

    @property
    def factors(self) -> tuple[Factor, ...]:
        return self.named + self.offered

    def without(self, columns: set[str]) -> "Candidates":
        return replace(self, offered=tuple(factor for factor in self.offered if factor.column not in columns))


@dataclass(frozen=True)
class Regression:
    candidates: Candidates
    estimates: np.ndarray
    covariance: np.ndarray
    dispersion: float  # what the frailty that neighbours share adds to the variances

    def terms(self, length_exponent: float, failures: float) -> dict[Factor, Term]:
        """The factors, given the exponent that all types share."""
        with_length = self.covariance[_LENGTH] / self.covariance[_LENGTH, _LENGTH]
        estimates = self.estimates + with_length * (length_exponent - 1 - self.estimates[_LENGTH])
        errors, offered = np.sqrt(np.diag(self.covariance) * self.dispersion), self.candidates.offered
        return {
            factor: supported(estimate, error, failures, len(offered))
            if factor in offered
            else Term(estimate, error, 1)
            for factor, estimate, error in zip(
                self.candidates.factors,
                estimates[_FIRST_FACTOR:].tolist(),
                errors[_FIRST_FACTOR:].tolist(),
                strict=True,
            )
        }


def find_candidates(own: Adjusted) -> Candidates:
    records, choice = own.records, own.records.settings.hazard
    others = [
        column for column in other_columns(records.spells) if column not in (*choice.not_factors, choice.shared_by)
    ]
    means = own.tallies_under(own.curve).named_mean(own.frailty_shape) if others else np.zeros(0)
    suspect = [
        column for column in others if _follows_failures(levels_of(records.spells, column), records.counts, means)
    ]
    tried = [column for column in others if column not in (*suspect, *choice.factors)]
    # Where older cable fails no more than newer, it may have been better made.
    tried += [VINTAGE] * bool(own.curve.parameters.get("shape") == 1 and records.is_segment.all())
    # Failures that name only a feeder tell of factors too. Their shares are dealt out as whole ones.
    counts = records.counts + np.diff(np.floor(np.cumsum(own.on_feeders(own.curve))), prepend=0).astype(int)
    named = choose_factors(choice.factors, records.spells, counts)
    offered = choose_factors(tried, records.spells, counts, named)
    undated = [UNDATED] if 0 < records.column_of(UNDATED).mean() < 1 else []
    return Candidates((*named, *undated), tuple(offered), tuple(suspect))


def _follows_failures(level: np.ndarray, failures: np.ndarray, means: np.ndarray) -> bool:
    """Whether a column sorts the failed segments from the others better than any cause of failure could.

    A cause leaves chance its part: at best the failures within each of its levels are Poisson. A column that was filled
    in afterwards has a level in which too many segments have failed for that, or a large one in which next to none has.
    """
    observed, expected = (
        np.bincount(level, failures),
        np.bincount(level, means) * failures.sum() / max(means.sum(), 1e-300),
    )
    chance = -np.expm1(-means * (observed / np.maximum(np.bincount(level, means), 1e-300))[level])
    failed, by_chance = np.bincount(level, failures > 0), np.bincount(level, chance)
    too_many = (failed >= _LEAST_EXPECTED) & (
        failed - by_chance > 3 * np.sqrt(np.bincount(level, chance * (1 - chance)))
    )
    next_to_none = (expected >= max(2 * _LEAST_EXPECTED, 0.1 * failures.sum())) & (observed < 0.1 * expected)
    return bool(too_many.any() or next_to_none.any())


def regress(own: Adjusted, candidates: Candidates) -> Regression:
    """Start from the estimates so far."""
    records, sizes = own.records, own.sizes
    design, tallies = _Design.of(own, candidates.factors), own.tallies_under(own.curve)
    spreads = [_WIDE if factor.column in records.settings.hazard.factors else _MODEST for factor in candidates.factors]
    prior = 1 / np.square([_WIDE, _WIDE, 1.0, *spreads])
    so_far = [sizes.terms.get(factor, Term()) for factor in candidates.factors]
    applied = np.array([0, 0, sizes.length_exponent - 1, *(term.applied for term in so_far)])
    estimates = np.r_[applied[:_FIRST_FACTOR], [term.estimate for term in so_far]]
    for _ in range(_STEPS):
        score, information = _score(own, tallies, design, design.moves(estimates - applied))
        covariance = np.linalg.inv(information + np.diag(prior))
        step = covariance @ (score - prior * estimates)
        estimates = estimates + step / max(1, np.abs(step).max())
    return Regression(candidates, estimates, covariance, own.shared_dispersion)


@dataclass(frozen=True)
class _Design:
    """The columns of the regression. Only the length differs within a cell, so the others are held by cell."""

    cells: Cells
    log_rate: np.ndarray
    log_length: np.ndarray  # by spell

    @classmethod
    def of(cls, own: Adjusted, factors: tuple[Factor, ...]) -> "_Design":
        records, dates, cells = own.records, own.records.dates, own.records.cells(factors)
        years = np.maximum((dates.exit_day - dates.entry_day) / DAYS_A_YEAR, 1e-6)
        log_rate = np.log(np.maximum(dates.per_km_until(dates.exit_day, own.curve) / years, 1e-9))
        log_rate -= np.quantile(log_rate, 0.5, weights=dates.total(), method="inverted_cdf")
        log_length = (records.log_length - np.log(own.sizes.usual_km)) * float(records.is_segment.all())
        return cls(cells, log_rate[dates.of_spell[cells.member]], log_length)

    def columns(self, log_length: np.ndarray) -> list[np.ndarray]:
        """By cell, with this for its length."""
        return [np.ones(len(log_length)), self.log_rate, log_length, *self.cells.factors]

    def moves(self, change: np.ndarray) -> np.ndarray | float:
        """By spell, the factor that this change of the estimates puts on its hazard."""
        if not change.any():
            return 1.0
        by_cell = np.concatenate([change @ block for _, block in _blocks(self.columns(np.zeros(len(self.log_rate))))])
        return np.exp(by_cell.take(self.cells.of_spell) + change[_LENGTH] * self.log_length)

    def by_cell(self, weight: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The total weight, and the weighted mean of the log length."""
        total = self.cells.total(weight)
        return total, self.cells.total(weight * self.log_length) / np.maximum(total, 1e-300)


def _score(
    own: Adjusted, tallies: Tallies, design: _Design, moved: np.ndarray | float
) -> tuple[np.ndarray, np.ndarray]:
    """The gradient and the information, with each spell's hazard moved by a factor.

    A failure without a segment tells only as much as the mean of each column over its pool does.
    """
    now, shape = tallies.scaled(moved), own.frailty_shape
    residual, weight = now.failures - now.accounted_for(shape), now.named_mean(shape) / now.dispersion(shape)
    cell_residual, (cell_weight, mean_length) = design.cells.total(residual), design.by_cell(weight)
    columns = design.columns(mean_length)
    score, information = np.zeros(len(columns)), np.zeros((len(columns), len(columns)))
    for rows, block in _blocks(columns):
        score += block @ cell_residual[rows]
        information += block * cell_weight[rows] @ block.T
    score[_LENGTH] = residual @ design.log_length
    information[_LENGTH, _LENGTH] = weight * design.log_length @ design.log_length
    if pools := design.cells.pools:
        size, mean_length = design.by_cell(own.size * moved)
        means = pools.means(own.curve, size, design.columns(mean_length))
        score, information = score + own.shares @ means, information + means.T * own.shares @ means
    return score, information


def _blocks(design: list[np.ndarray]) -> Iterator[tuple[slice, np.ndarray]]:
    """The columns as a matrix, for as many cells at a time as fit in the processor's cache."""
    for start in range(0, len(design[0]), _BLOCK):
        rows = slice(start, start + _BLOCK)
        yield rows, np.array([column[rows] for column in design])


def length_term(regressions: list[Regression], failures: float) -> Term:
    """The exponent on length less 1, for all types together."""
    precisions = np.array([1 / own.covariance[_LENGTH, _LENGTH] - 1 for own in regressions]).clip(0)
    if precisions.sum() < 1:
        return Term()
    # Each type's estimate holds the prior once, which is taken out here.
    estimate = np.dot(precisions + 1, [own.estimates[_LENGTH] for own in regressions]) / precisions.sum()
    return supported(
        np.clip(1 + estimate, *_EXPONENTS) - 1, np.sqrt(regressions[0].dispersion / precisions.sum()), failures
    )
