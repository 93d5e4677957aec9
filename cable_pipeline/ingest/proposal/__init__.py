"""Proposing the settings for a user's files, from their headers and their values."""

from dataclasses import dataclass

from cable_pipeline.ingest.proposal import selections
from cable_pipeline.ingest.proposal.choice import choose, read_offer
from cable_pipeline.ingest.proposal.settings_text import alias_lines, input_lines, quoted, selection_line


@dataclass(frozen=True)
class Proposal:
    """Lines for three places in cable.toml, and what to say about them."""

    inputs: list[str]
    failures: list[str]
    types: list[str]
    remarks: list[str]


def propose(paths: dict[str, tuple[str, str]]) -> Proposal:
    """For each input, `paths` has its path from here and its path from the project."""
    choices = choose({source: read_offer(source, *path) for source, path in paths.items()})
    register, outages = (choices[source].roles if source in choices else None for source in ("register", "outages"))
    key = register.chosen.get("segment_id") if register else None
    inputs = []
    for choice in choices.values():
        # A layer that serves as both loses the same rows from each.
        listed = register if register and choice.roles.survey is register.survey else choice.roles
        keep = selections.rows_to_keep(listed, key) if listed.source != "gis" else {}
        inputs += input_lines(choice, keep, "gis" in choices)
    counted = selections.what_counts(outages) if outages else {}
    return Proposal(
        inputs,
        [selection_line(setting, selection) for setting, selection in counted.items()],
        alias_lines(selections.aliases(register, outages)) if register else [],
        [
            f"{source}: took the {choice.offer.setting} {quoted(choice.roles.survey.cells.part)}, "
            f"one of {len(choice.offer.tables)}."
            for source, choice in choices.items()
            if len(choice.offer.tables) > 1
        ],
    )
