"""The settings for the data61 water mains. Those for Kitchener's are in tests/projects.py."""

DATA61 = """
[inputs.register]
path = "{folder}/pipes.csv"
length_unit = "km"
columns = {{ segment_id = "pipe_id", cable_type = "pipe_type", installed_on = "laid_year" }}
[inputs.outages]
path = "{folder}/failures.csv"
columns = {{ segment_id = "pipe_id", occurred_on = "observation_year" }}
"""
