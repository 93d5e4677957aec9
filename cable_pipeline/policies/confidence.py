"""How a planned job fares over draws of the uncertain inputs."""

from typing import NamedTuple

import numpy as np

from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array


class Judged(NamedTuple):
    """By segment."""

    share_best: Array  # of the draws, in which its chosen job is the best action
    share_worthwhile: Array  # in which that job beats waiting
    value_of_knowing: Array  # the mean cost of the one best action, less that of the best action in each draw


def judge(margins: Array, chosen: Array, of_class: Array, scale: Array, changes: Array) -> Judged:
    """A margin is a job's cost less that of waiting, by segment and job.

    The `changes` to it are by class, job and draw, and count at the segment's `scale`.
    """
    margins, changes = np.array(margins, order="C"), np.array(changes, order="C")
    best, worthwhile, least = _over_draws(margins, chosen, of_class, scale, changes)
    unknowing = (margins + changes.mean(axis=2)[of_class] * scale[:, None]).min(axis=1, initial=0)
    gain = unknowing - least
    return Judged(best, worthwhile, np.where(gain > 1e-10 * np.abs(least), gain, 0))


@compiled
def _over_draws(margins: Array, chosen: Array, of_class: Array, scale: Array, changes: Array) -> tuple[Array, ...]:
    """The two shares, and the mean of the least margin."""
    jobs, draws = changes.shape[1:]
    best, worthwhile, mean_least = np.zeros(len(chosen)), np.zeros(len(chosen)), np.zeros(len(chosen))
    least = np.zeros(draws)
    for segment, job in enumerate(chosen):
        margin, change, size = margins[segment], changes[of_class[segment]], scale[segment]
        least[:] = 0
        for rival in range(jobs):
            for draw in range(draws):
                least[draw] = min(least[draw], margin[rival] + change[rival, draw] * size)
        times_best = times_worthwhile = 0
        for draw in range(draws):
            own = margin[job] + change[job, draw] * size
            times_best += own <= least[draw]
            times_worthwhile += own < 0
        best[segment], worthwhile[segment] = times_best / draws, times_worthwhile / draws
        mean_least[segment] = least.mean()
    return best, worthwhile, mean_least
