"""1,000 policy problems of 400 states, beside QuantEcon's policy iteration on the same ones."""

import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse, stats

from benchmarks.timing import best_of
from cable_pipeline.policies import solve_policy


def as_discrete_dp(
    failures, *, failure_cost, replace_cost, rejuvenate_cost, discount_factor, rejuvenation_periods, repeat_rejuvenation
):
    """The problem spelled out state by state. A rejuvenated life that cannot be repeated doubles the states."""
    ages, records = failures.shape
    lives = 1 if repeat_rejuvenation else 2
    life, age, record = (grid.ravel() for grid in np.indices((lives, ages, records)))
    state, zero = np.arange(len(age)), np.zeros(len(age), int)
    choices = [
        (0, 0, state, life, age, record),
        (2, rejuvenate_cost, state[life == 0], zero + lives - 1, np.maximum(age - rejuvenation_periods, 0), zero),
        (3, replace_cost, state, zero, zero, zero),
    ]
    rewards, moves, states, actions = [], [], [], []
    for action, price, open_in, *then in choices:
        to_life, to_age, to_record = (values[open_in] for values in then)
        mean = failures[to_age, to_record]
        chances = stats.poisson.pmf(np.arange(records) - to_record[:, None], mean[:, None])
        chances[:, -1] = 1 - chances[:, :-1].sum(axis=1)
        columns = ((to_life * ages + np.minimum(to_age + 1, ages - 1)) * records)[:, None] + np.arange(records)
        moves.append(
            sparse.csr_matrix(
                (chances.ravel(), (np.repeat(np.arange(len(mean)), records), columns.ravel())),
                shape=(len(mean), len(state)),
            )
        )
        rewards.append(-price - failure_cost * mean)
        states.append(open_in)
        actions.append(np.full(len(mean), action))
    return DiscreteDP(
        np.concatenate(rewards),
        sparse.vstack(moves).tocsr(),
        discount_factor,
        np.concatenate(states),
        np.concatenate(actions),
    )


def main(count=1000):
    draw = np.random.default_rng(1)
    shape = 1 + np.maximum(np.arange(100) - draw.uniform(10, 40, (count, 1)), 0) / draw.uniform(2, 10, (count, 1))
    failures = (draw.uniform(0.005, 0.04, (count, 1)) * shape)[..., None] * [1, 2, 4, 4]
    failure_cost = draw.uniform(5e3, 4e4, count)
    for repeat, label in (
        (False, "rejuvenation once (800 states for QuantEcon)"),
        (True, "repeated rejuvenation (400 states)"),
    ):
        shared = {
            "replace_cost": 23_000,
            "rejuvenate_cost": 12_000,
            "discount_factor": 1 / 1.05,
            "rejuvenation_periods": 10,
            "repeat_rejuvenation": repeat,
        }
        problems = [
            as_discrete_dp(own, failure_cost=cost, **shared) for own, cost in zip(failures, failure_cost, strict=True)
        ]
        theirs, values = best_of(
            2, lambda problems=problems: [-problem.solve("policy_iteration").v[:400] for problem in problems]
        )
        ours, table = best_of(3, lambda shared=shared: solve_policy(failures, failure_cost=failure_cost, **shared))
        difference = np.abs(table.present_value.reshape(count, -1) / values - 1).max()
        print(
            f"{label}: ours {ours:.3f} s, QuantEcon {theirs:.2f} s, {theirs / ours:.0f} times; "
            f"values differ by {difference:.0e}"
        )
