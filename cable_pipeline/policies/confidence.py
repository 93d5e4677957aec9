"""How often a planned job stays the right one, over draws of the uncertain inputs."""

import numpy as np

from cable_pipeline.compiled import compiled
from cable_pipeline.hazards.models import Array


@compiled
def shares_of_draws(
    margins: Array, chosen: Array, of_class: Array, scale: Array, changes: Array
) -> tuple[Array, Array]:
    """By segment, the share of draws in which its chosen job is the best action, and that in which it beats waiting.

    A margin is a job's cost less that of waiting, by segment and job. `changes` to it are by class, job and draw, and
    count at the segment's `scale`.
    """
    jobs, draws = changes.shape[1:]
    best, worthwhile, least = np.zeros(len(chosen)), np.zeros(len(chosen)), np.zeros(draws)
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
    return best, worthwhile
