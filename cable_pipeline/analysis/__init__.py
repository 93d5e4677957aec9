"""The stages: tables in, tables out.

Each subpackage is a group of the lineage graph, and its `stages.py` declares the group's assets and their checks.
"""
