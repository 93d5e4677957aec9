"""Finishing a small case as a set packing problem, since one project more or less is then a large part of the whole.

Each column is a connected set of segments with one option. All sets are listed, the smallest first, as far as their
number allows. The linear program picks out the promising columns, and HiGHS chooses among those.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

from cable_pipeline.bundling.ledger import Ledger
from cable_pipeline.bundling.menu import FIRST_AREA, JOB_COUNT, KM, MONEY, NO_JOB, PROJECTS, use_of
from cable_pipeline.bundling.problem import Problem
from cable_pipeline.bundling.schedule import shortlist
from cable_pipeline.hazards.models import Array

_FEW_SEGMENTS, _MOST_SEGMENTS = 100, 1200  # beyond the first only a shortlist is tried, and beyond the second nothing
_MOST_SETS, _MOST_COLUMNS, _MOST_NODES, _GAP = 5000, 600, 300, 2e-3


def improved(ledger: Ledger, limits: Array, prices: Array, *, at_worst: bool = False) -> Ledger:
    """A better plan than the ledger's, or else the ledger. `at_worst` budgets for every test to call for work."""
    problem, rows = ledger.problem, np.flatnonzero(ledger.option != NO_JOB)
    if len(rows) > _MOST_SEGMENTS:
        return ledger
    leader = ledger.leaders()
    taken = {frozenset(rows[leader[rows] == own].tolist()): ledger.option[own] for own in np.unique(leader[rows])}
    is_few = len(problem) <= _FEW_SEGMENTS
    rows = np.arange(len(problem)) if is_few else np.union1d(rows, shortlist(problem, limits, prices))
    if not 0 < len(rows) <= _MOST_SEGMENTS:
        return ledger
    found = (frozenset(rows[list(members)].tolist()) for members in _connected_sets(problem.only(rows)))
    sets = list(dict.fromkeys([*taken, *found]))
    columns = _Columns(problem, sets, limits, at_worst)
    is_taken = columns.option == np.r_[list(taken.values()), np.full(len(sets) - len(taken), NO_JOB)][columns.of_set]
    better = _entered(
        problem, limits, [(sets[columns.of_set[at]], columns.option[at]) for at in columns.best(is_taken)]
    )
    keeps_forced = np.all(better.option[problem.menu.forced != NO_JOB] != NO_JOB)
    is_sound = keeps_forced and np.all(better.used <= np.maximum(limits, 0))
    return better if is_sound and better.saving() > ledger.saving() else ledger


def _entered(problem: Problem, limits: Array, projects: list[tuple[frozenset[int], int]]) -> Ledger:
    unforced = problem.menu._replace(forced=np.full(len(problem), NO_JOB))
    ledger = Ledger(replace(problem, menu=unforced), np.full_like(limits, np.inf))
    for members, option in projects:
        ledger.take(np.array(sorted(members)), np.full(len(members), option))
    return ledger


def _connected_sets(problem: Problem) -> list[frozenset[int]]:
    touches, length = problem.touches, problem.menu.length.tolist()
    at_node = np.split(touches.segments, touches.node_start[1:-1])
    neighbours = [
        {int(other) for node in nodes for other in at_node[node]}
        for nodes in np.split(touches.nodes, touches.start[1:-1])
    ]
    sets = [frozenset([segment]) for segment in range(len(problem))]
    known = set(sets)
    for members in sets:
        room = problem.terms.most_km - sum(length[segment] for segment in members)
        for other in sorted(set().union(*(neighbours[segment] for segment in members)) - members):
            if length[other] <= room and (larger := members | {other}) not in known:
                known.add(larger)
                sets.append(larger)
        if len(sets) > _MOST_SETS:
            break
    return sets


class _Columns:
    """The sets and options that save something or hold a forced job, and that fit the limits alone."""

    def __init__(self, problem: Problem, sets: list[frozenset[int]], limits: Array, at_worst: bool) -> None:
        menu, terms, years = problem.menu, problem.terms, limits.shape[1]
        sizes, options = [len(members) for members in sets], np.arange(years * JOB_COUNT)
        segments = np.fromiter((segment for members in sets for segment in members), int)
        holds = sparse.csr_array(
            (np.ones(len(segments)), segments, np.r_[0, np.cumsum(sizes)]), (len(sets), len(problem))
        )
        use, self._is_forced = use_of(menu, np.arange(len(problem))[:, None], options), menu.forced != NO_JOB
        is_barred = self._is_forced[:, None] & (options != menu.forced[:, None])
        year, area = options // JOB_COUNT, FIRST_AREA + menu.area[segments[holds.indptr[:-1]]]
        saving = holds @ np.where(is_barred, -np.inf, use.saving) - terms.fee * terms.discount[year]
        spend, km = holds @ (use.spend + at_worst * use.excess) + terms.fee, holds @ use.km
        fits = (spend <= np.minimum(limits[MONEY], limits[area])[:, year]) & (km <= limits[KM, year])
        is_useful = (saving > 0) | (np.isfinite(saving) & (holds @ self._is_forced > 0)[:, None])
        self.of_set, self.option = kept = np.nonzero(fits & is_useful)
        self._saving, year, column = saving[kept], year[self.option], np.arange(len(self.option))
        kinds = (MONEY, KM, PROJECTS, area[self.of_set])
        draws = sparse.csr_array(
            (
                np.concatenate([spend[kept], km[kept], np.ones(len(column)), spend[kept]]),
                (np.concatenate([kind * years + year for kind in kinds]), np.tile(column, len(kinds))),
            ),
            (limits.size, len(column)),
        )
        limited = np.flatnonzero(np.isfinite(limits).ravel())
        unit = np.where(limits.ravel()[limited] > 0, limits.ravel()[limited], 1e-3)
        self._rows = sparse.vstack([holds[self.of_set].T, draws[limited] / unit[:, None]], format="csc")

    def best(self, is_taken: Array) -> Array:
        """The columns of the best choice found. Those that are taken already are always among the candidates."""
        if not len(self._saving):
            return np.zeros(0, int)
        cost, kept = -self._saving / np.abs(self._saving).max(), np.arange(len(self._saving))
        least = np.zeros(self._rows.shape[0])
        least[: len(self._is_forced)] = self._is_forced
        if len(kept) > _MOST_COLUMNS:
            urged = cost - 10 * (least @ self._rows)
            duals = linprog(urged, self._rows, np.ones(len(least))).ineqlin.marginals
            kept = np.union1d(
                np.argsort(urged - duals @ self._rows, kind="stable")[:_MOST_COLUMNS], np.flatnonzero(is_taken)
            )
        found = milp(
            cost[kept],
            constraints=LinearConstraint(self._rows[:, kept], least, 1),
            integrality=np.ones(len(kept)),
            bounds=Bounds(0, 1),
            options={"node_limit": _MOST_NODES, "mip_rel_gap": _GAP},
        )
        return kept[found.x > 0.5] if found.x is not None else np.flatnonzero(is_taken)
