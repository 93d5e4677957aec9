"""`cable-pipeline init` on a user's files: propose the settings, try them, and say what they link."""

import datetime
import re
from pathlib import Path

from cable_pipeline.analysis.records import extracts
from cable_pipeline.analysis.records.failures import link_failures
from cable_pipeline.analysis.records.segments import link_segments
from cable_pipeline.errors import InputError, printable
from cable_pipeline.ingest.intake import Intake
from cable_pipeline.ingest.proposal import Proposal, propose
from cable_pipeline.reporting.summary import wrapped
from cable_pipeline.settings import load_project
from cable_pipeline.settings.project import SETTINGS_FILE
from cable_pipeline.warehouse.store import Store, sql_file

_TELLING_CHECKS = ("rows_are_valid", "read_as_meant", "values_are_plausible")


def write_proposal(folder: Path, template: list[str], paths: dict[str, tuple[str, str]]) -> None:
    """`template` is what comes before the inputs in a new cable.toml, and what comes after them."""
    proposal, path = propose(paths), folder / SETTINGS_FILE
    folder.mkdir(parents=True, exist_ok=True)
    path.write_text(_settings(template, proposal, None), encoding="utf-8")
    store = Store.in_memory()
    try:
        verdict = [*(f"Warning: {doubt}" for doubt in _try_settings(store, folder)), *_links(store)]
        start = store.value("SELECT records_start FROM core.study")
    except InputError as error:
        verdict, start = ["It cannot be read as it stands, so it links no outages yet:", *str(error).splitlines()], None
    finally:
        store.close()
    path.write_text(_settings(template, proposal, start), encoding="utf-8")
    lines = [
        f"Wrote {path}. Check each line marked GUESS, and set your costs.",
        f'Next: cable-pipeline check "{folder}"',
        *(line for text in (*proposal.remarks, *verdict) for line in wrapped(text)),
    ]
    print("\n".join(map(printable, lines)))


def _settings(template: list[str], proposal: Proposal, start: datetime.date | None) -> str:
    head, tail = template
    if start:
        guess = f"records_start = {start} # GUESS: the yearly counts of outages look complete from here"
        head = re.sub(r"(?m)^# records_start = .*", guess, head)
    examples = {line.partition(" ")[0]: line for line in proposal.failures}
    tail = re.sub(r"(?m)^# (causes|components) = .*", lambda example: examples.get(example[1], example[0]), tail)
    return head + "".join(f"{line}\n" for line in (*proposal.inputs, tail.rstrip("\n"), *proposal.types))


def _try_settings(store: Store, folder: Path) -> list[str]:
    """Read and link the inputs in memory. Gives the warnings that may point to a wrong guess."""
    project = load_project(folder, ["operations.settle_seconds=0"])
    findings = extracts.read_all(store, Intake(project, read_only=True))
    findings += link_segments(store, project.settings) + link_failures(store, project.settings)
    return [each.message for each in findings if each.severity == "warning" and each.check in _TELLING_CHECKS]


def _links(store: Store) -> list[str]:
    [(segments, km, outages, linked, by_feeder)] = store.execute(sql_file("records/ids/links"))
    lines = [f"The register has {segments:,} segments, of {km:,.2f} km in all."] if segments else []
    if outages:
        more = f", and {by_feeder:,} more to a feeder" * bool(by_feeder)
        lines.append(
            f"This proposal links {linked:,} of {outages:,} outages to a segment ({linked / outages:.0%}){more}."
        )
    return lines
