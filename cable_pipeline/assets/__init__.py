"""The Dagster assets, their checks, the job and the schedule. They only connect tables to the analysis."""
