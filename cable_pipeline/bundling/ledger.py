"""The projects taken so far, and what they use. Nothing is admitted that would break a limit.

A project grows from a seed, through the neighbours that are wanted for the same option, the best first. It joins any
project of that option that it meets, size allowing, and so saves a fee. It is cut back to where it was worth most.
"""

import heapq
from typing import NamedTuple

import numpy as np

from cable_pipeline.bundling.menu import FIRST_AREA, JOB_COUNT, KM, MONEY, NO_JOB, PROJECTS, use_of
from cable_pipeline.bundling.problem import Problem
from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array
from cable_pipeline.network.touches import Touches

_SLACK = 1 - 1e-12  # so that no other order of adding up can exceed a limit
_SPEND, _KM, _VARIANCE, _EXCESS, _PROJECTS, _VALUE = range(6)  # the columns of what a job or a project amounts to


class _Book(NamedTuple):
    limits: Array
    used: Array
    caution: Array  # by year: the standard deviations of spend that are kept in reserve
    variance: Array  # by year
    excess: Array
    option: Array  # by segment
    joined_to: Array  # by segment: another of its project, or itself if it is the leader
    km: Array  # by leader
    fee: float
    most_km: float


class _Wanted(NamedTuple):
    """By segment."""

    option: Array  # NO_JOB once it has been tried
    amounts: Array
    priority: Array
    length: Array
    area: Array
    weight: Array
    fee_value: Array


class Ledger:
    def __init__(self, problem: Problem, limits: Array, caution: Array | None = None) -> None:
        self.problem, size, years = problem, len(problem), limits.shape[1]
        self._book = _Book(
            np.full_like(limits, np.inf),
            np.zeros_like(limits),
            np.zeros(years) if caution is None else caution,
            np.zeros(years),
            np.zeros(years),
            np.full(size, NO_JOB),
            np.arange(size),
            np.zeros(size),
            float(problem.terms.fee),
            float(problem.terms.most_km),
        )
        forced = np.flatnonzero(problem.menu.forced != NO_JOB)
        self.take(forced, problem.menu.forced[forced])
        self._book.limits[:] = limits

    @property
    def option(self) -> Array:
        return self._book.option

    @property
    def used(self) -> Array:
        return self._book.used

    @property
    def left(self) -> Array:
        book = self._book
        left = book.limits - book.used
        left[MONEY] -= np.minimum(book.caution * np.sqrt(book.variance), book.excess)
        return left

    def leaders(self) -> Array:
        """By segment, the one segment that stands for its project."""
        leader = self._book.joined_to
        while not np.array_equal(leader, further := leader[leader]):
            leader = further
        return leader

    def saving(self) -> float:
        rows, terms = np.flatnonzero(self.option != NO_JOB), self.problem.terms
        jobs = use_of(self.problem.menu, rows, self.option[rows]).saving.sum()
        return float(jobs - terms.fee * terms.discount @ self.used[PROJECTS])

    def take(
        self, rows: Array, options: Array, values: Array | float = 1.0, fees: Array | float = 0.0, *, grow: bool = True
    ) -> None:
        """Seed projects at these segments in turn. Each is taken as far as it fits, if its values exceed its fee.

        Unless they `grow`, the segments are taken one by one.
        """
        menu, size = self.problem.menu, len(self.problem)
        use = use_of(menu, rows, options)
        wanted = _Wanted(
            np.full(size, NO_JOB),
            np.zeros((size, 6)),
            np.zeros(size),
            menu.length,
            menu.area,
            menu.weight,
            np.zeros(size),
        )
        wanted.option[rows], wanted.fee_value[rows] = options, fees
        wanted.amounts[rows, :_PROJECTS] = np.column_stack([use.spend, use.km, use.variance, use.excess])
        wanted.amounts[rows, _VALUE] = values
        wanted.priority[rows] = values / np.maximum(use.spend, 1e-9)
        _take(self._book, self.problem.touches, wanted, rows, grow)


@compiled
def _take(book: _Book, touches: Touches, wanted: _Wanted, seeds: Array, grow: bool) -> None:
    met_by = np.full(len(touches.node_start), -1)  # by node: the last seed whose project reached it
    options, amounts, area, limits, used = wanted.option, wanted.amounts, wanted.area, book.limits, book.used
    for seed in seeds:
        option = options[seed]
        year = option // JOB_COUNT
        is_hopeless = amounts[seed, _VALUE] <= 0 or amounts[seed, _SPEND] > limits[MONEY, year] - used[MONEY, year]
        if option != NO_JOB and not is_hopeless:
            members, total = _grown(book, touches, wanted, seed, grow, met_by)
            _enter(book, wanted.length, members, total, option, area[seed])


@compiled
def _grown(
    book: _Book, touches: Touches, wanted: _Wanted, seed: int, grow: bool, met_by: Array
) -> tuple[list[int], Array]:
    """The best project from this seed, as its new segments and the leaders of those that it joins; and its amounts."""
    option, weight = wanted.option[seed], wanted.weight[seed]
    total, best, best_size, km = np.zeros(6), np.zeros(6), 0, 0.0
    total[_PROJECTS], total[_VALUE] = weight, -wanted.fee_value[seed]
    members, frontier = [seed][:0], [(0.0, seed)]
    while frontier:
        segment = heapq.heappop(frontier)[1]
        if wanted.option[segment] != option or (members and km + wanted.length[segment] > book.most_km):
            continue
        met, new_km = _projects_met(book, touches, segment, option, km + wanted.length[segment], members, met_by, seed)
        trial = total + wanted.amounts[segment]
        trial[_PROJECTS] -= weight * len(met)
        trial[_VALUE] += wanted.fee_value[seed] * len(met)
        if not _fits(book, trial, option // JOB_COUNT, wanted.area[seed]):
            continue
        total, km, wanted.option[segment] = trial, new_km, NO_JOB
        members.append(segment)
        members.extend(met)
        if total[_VALUE] > best[_VALUE]:
            best, best_size = total, len(members)
        for node in touches.nodes[touches.start[segment] : touches.start[segment + 1]]:
            if grow and met_by[node] != seed:
                met_by[node] = seed
                for other in touches.segments[touches.node_start[node] : touches.node_start[node + 1]]:
                    if wanted.option[other] == option:
                        heapq.heappush(frontier, (-wanted.priority[other], other))
    for segment in members[best_size:]:
        if best_size and book.option[segment] == NO_JOB:  # it may yet be part of the next project
            wanted.option[segment] = option
    return members[:best_size], best


@compiled
def _projects_met(
    book: _Book, touches: Touches, segment: int, option: int, km: float, members: list[int], met_by: Array, seed: int
) -> tuple[list[int], float]:
    """The leaders of the further projects that this segment would join, and the length of the whole."""
    met = [segment][:0]
    for node in touches.nodes[touches.start[segment] : touches.start[segment + 1]]:
        if met_by[node] == seed:
            continue
        for leader in touches.segments[touches.node_start[node] : touches.node_start[node + 1]]:
            if book.option[leader] != option:
                continue
            while book.joined_to[leader] != leader:
                leader = book.joined_to[leader]
            if km + book.km[leader] <= book.most_km and leader not in met and leader not in members:
                met.append(leader)
                km += book.km[leader]
    return met, km


@compiled
def _fits(book: _Book, amounts: Array, year: int, area: int) -> bool:
    limits, used = book.limits[:, year], book.used[:, year]
    spend = amounts[_SPEND] + book.fee * amounts[_PROJECTS]
    deviation = np.sqrt(book.variance[year] + amounts[_VARIANCE])
    reserve = min(book.caution[year] * deviation, book.excess[year] + amounts[_EXCESS])
    return (
        used[MONEY] + spend + reserve <= limits[MONEY] * _SLACK
        and used[FIRST_AREA + area] + spend <= limits[FIRST_AREA + area] * _SLACK
        and used[KM] + amounts[_KM] <= limits[KM] * _SLACK
        and used[PROJECTS] + amounts[_PROJECTS] <= limits[PROJECTS]
    )


@compiled
def _enter(book: _Book, length: Array, members: list[int], amounts: Array, option: int, area: int) -> None:
    year, spend = option // JOB_COUNT, amounts[_SPEND] + book.fee * amounts[_PROJECTS]
    book.used[MONEY, year] += spend
    book.used[FIRST_AREA + area, year] += spend
    book.used[KM, year] += amounts[_KM]
    book.used[PROJECTS, year] += amounts[_PROJECTS]
    book.variance[year] += amounts[_VARIANCE]
    book.excess[year] += amounts[_EXCESS]
    km, leader = 0.0, -1
    for member in members:
        if book.option[member] == NO_JOB:
            book.option[member], book.km[member] = option, length[member]
        if leader < 0 or book.km[member] > book.km[leader]:
            leader = member
        km += book.km[member]
    for member in members:
        book.joined_to[member], book.km[leader] = leader, km
