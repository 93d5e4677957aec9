"""A policy problem in the form that QuantEcon solves."""

import numpy as np
from quantecon.markov import DiscreteDP
from scipy import sparse, stats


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
