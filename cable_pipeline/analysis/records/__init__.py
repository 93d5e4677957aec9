"""From the utility's files to life data.

In: tonight's extracts, and the archive of earlier ones.
Out: the schemas `quality`, `core` and `life`: what became of each row, segments with their failures, and exposure.
"""
