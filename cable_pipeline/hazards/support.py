"""How far the records support an optional term of the model.

A term is applied at its estimate times its posterior probability by Schwarz's criterion (BIC). So it fades in as the
evidence grows, and one more month of records cannot switch it on or off.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit


@dataclass(frozen=True)
class Term:
    """An estimate that is 0 if the term has no effect."""

    estimate: float = 0.0
    error: float = 0.0
    support: float = 0.0

    @property
    def applied(self) -> float:
        return self.estimate * self.support


def supported(estimate: float, error: float, failures: float, rivals: int = 1) -> Term:
    """`rivals` is the number of terms that are tried alike, of which some would look good by chance."""
    log_odds = ((estimate / error) ** 2 - np.log(max(failures, 20))) / 2 - np.log(rivals)
    return Term(float(estimate), float(error), float(expit(log_odds)))
