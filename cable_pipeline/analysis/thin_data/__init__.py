"""Models for a utility that has no failures by segment.

In: yearly totals, each type's design, or accelerated life tests.
Out: a forecast and a replacement schedule, rates by failure mechanism with maintenance dates, and the service life.
"""
