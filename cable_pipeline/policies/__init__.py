"""Decision models, on plain arrays. The names in `__all__` are public."""

from cable_pipeline.policies.cohort_rule import project_rules
from cable_pipeline.policies.stationary import solve_policy

__all__ = ["project_rules", "solve_policy"]
