"""Which underground cables to test, rejuvenate or replace with this year's money.

The public Python interface is what the packages `hazards`, `policies` and `assets` list in `__all__`.
"""

__version__ = "0.1.0"
