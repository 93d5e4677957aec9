"""What is said of the cable types."""

from cable_pipeline.analysis.findings import counted, listed
from cable_pipeline.reporting.results import Results


def type_name(name: str, *, capital: bool = False) -> str:
    """A type that is named by a number must not read as a figure."""
    return name if name[:1].isalpha() else f"{'Type' if capital else 'type'} {name}"


def standard_segment_caveat(results: Results) -> list[str]:
    """Why the plan has work that a type's policy does not seem to call for."""
    if not (results.plan and results.plan.jobs):
        return []
    unfailed = results.type_rows["jobs_without_failure"].sum()
    example = f" It has {counted(unfailed, 'job')} on segments that have never failed." * bool(unfailed)
    return [f"The plan judges each segment by its own length, customers, stress and tests.{example}"]


def policy_headline(results: Results) -> list[str]:
    """For a project with policies but no plan."""
    policies = results.type_rows.dropna(subset="policy")
    renewed = policies[policies["is_worked_on"]]
    if policies.empty:
        return []
    if renewed.empty:
        return ["The least cost is to repair each failure, and to replace nothing."]
    first, names = renewed.iloc[0], [type_name(name) for name in renewed["cable_type"]]
    others = ["The other types are cheapest to repair as they fail."] * (len(policies) > len(renewed))
    also = [f"Work also pays on {listed(names[1:])}."] * (len(names) > 1)
    return [f"The policy of least cost for a standard segment of {names[0]}: {first['policy']}.", *also, *others]
