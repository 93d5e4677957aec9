"""Staged decisions for one asset, by backward induction (EPRI 2003).

In each stage: pay the decision, draw the next condition, pay for that condition. A state's value is its own cost plus
the discounted best of (decision cost + expected next value). The first state's own cost is sunk.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class State(NamedTuple):
    technology: str
    condition: str
    age_stages: int


@dataclass(frozen=True)
class Choice:
    """A decision. A cost has a figure for each stage, and its last figure holds."""

    cost: Sequence[float]
    technologies: Sequence[str] | None = None  # those it is open to; None is all
    conditions: Sequence[str] | None = None
    renews_to: str | None = None


@dataclass(frozen=True)
class StagedProblem:
    conditions: Sequence[str]  # best first
    choices: Mapping[str, Choice]
    costs: Mapping[tuple[str, str], Sequence[float]]  # by technology and condition
    chances: Mapping[tuple[str, str], Sequence[Sequence[float]]]  # a row for each age reached; the last row holds
    stages: int
    discount_factor: float


@dataclass(frozen=True)
class Node:
    """A state at the start of a stage, counted from 1. The stage after the last has no decision."""

    stage: int
    state: State
    value: float
    best: str | None
    decision_values: dict[str, float]
    branches: dict[str, list[tuple[State, float]]]


def solve_staged(problem: StagedProblem, start: State) -> list[Node]:
    """Every state that can be reached, once for each stage, with the root first."""
    levels: list[dict[State, dict[str, list[tuple[State, float]]]]] = []
    states = [start]
    for _ in range(problem.stages):
        levels.append({state: _branches(problem, state) for state in states})
        states = list(dict.fromkeys(s for node in levels[-1].values() for onward in node.values() for s, _ in onward))
    levels.append({state: {} for state in states})
    nodes: list[Node] = []
    values: dict[State, float] = {}
    for stage in range(problem.stages, -1, -1):
        level = []
        for state, branches in levels[stage].items():
            own = _at(_entry(problem.costs, state, "cost"), stage - 1) if stage else 0.0
            outcomes = {
                name: own
                + problem.discount_factor
                * (_at(problem.choices[name].cost, stage) + sum(p * values[s] for s, p in onward))
                for name, onward in branches.items()
            }
            best = min(outcomes, key=outcomes.__getitem__, default=None)
            level.append(Node(stage + 1, state, own if best is None else outcomes[best], best, outcomes, branches))
        values, nodes = {node.state: node.value for node in level}, level + nodes
    return nodes


def _branches(problem: StagedProblem, state: State) -> dict[str, list[tuple[State, float]]]:
    branches = {}
    for name, choice in problem.choices.items():
        if state.technology in (choice.technologies or [state.technology]) and state.condition in (
            choice.conditions or [state.condition]
        ):
            after = State(choice.renews_to, problem.conditions[0], 0) if choice.renews_to else state
            rows = _entry(problem.chances, after, "chances")
            row = rows[min(after.age_stages, len(rows) - 1)]
            if len(row) != len(problem.conditions):
                raise ValueError(
                    f"each row of chances for {after.technology}, {after.condition} needs one for each condition"
                )
            branches[name] = [
                (State(after.technology, condition, after.age_stages + 1), chance)
                for condition, chance in zip(problem.conditions, row, strict=True)
                if chance > 0
            ]
    if not branches:
        raise ValueError(f"no decision is open to {state.technology} in the condition {state.condition}")
    return branches


def _entry(table: Mapping[tuple[str, str], Sequence], state: State, what: str) -> Sequence:
    if not table.get((state.technology, state.condition)):
        raise ValueError(f"technology {state.technology} has no {what} for the condition {state.condition}")
    return table[state.technology, state.condition]


def _at(figures: Sequence[float], stage: int) -> float:
    return figures[min(stage, len(figures) - 1)]
