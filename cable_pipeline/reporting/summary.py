"""The one screen that ends a run."""

import textwrap
from pathlib import Path

from cable_pipeline.analysis.records.whereabouts import stock_sentence
from cable_pipeline.errors import printable
from cable_pipeline.reporting.decision import decision_sentences, missing_inputs
from cable_pipeline.reporting.results import Results
from cable_pipeline.warehouse.store import Store

SUMMARY_FILE = "summary.txt"
_WIDTH, _DESCRIBED_TYPES, _SHOWN_WARNINGS = 118, 5, 6


def wrapped(text: str, indent: str = "") -> list[str]:
    return textwrap.wrap(
        text,
        _WIDTH,
        initial_indent=indent,
        subsequent_indent=indent + "  ",
        break_long_words=False,
        break_on_hyphens=False,
    )


def count_lines(store: Store) -> list[str]:
    lines = [
        f"{source + ':':17}{read:>9,} rows read, {loaded:,} loaded, {filtered:,} filtered, {rejected:,} rejected"
        for source, read, filtered, rejected, loaded in store.execute("FROM quality.row_counts ORDER BY rowid")
    ]
    counted, outages = store.execute("SELECT count(*) FILTER (is_counted), count(*) FROM core.failures")[0]
    lines += wrapped(stock_sentence(store) or "")
    return lines + [f"{counted:,} of {outages:,} outages count as aging failures."] * bool(outages)


def summary(results: Results, output: Path, files: list[str]) -> str:
    others = results.other_warnings
    types = results.stored("types")
    blocks = [
        [line for message in results.leading_warnings for line in wrapped(f"Warning: {message}")],
        count_lines(results.store),
        [
            line
            for row in types.head(_DESCRIBED_TYPES).fillna({"policy": ""}).itertuples()
            for line in wrapped(f"{row.cable_type}: {row.hazard}.")
            + (wrapped(f"Policy: {row.policy}.", "  ") if row.policy else [])
        ]
        + (
            wrapped(f"The report has the other types: {', '.join(types['cable_type'][_DESCRIBED_TYPES:][:20])}.")
            if len(types) > _DESCRIBED_TYPES
            else []
        ),
        [
            line
            for sentence in (*decision_sentences(results), missing_inputs(results) or "")
            for line in wrapped(sentence)
        ],
        [line for message in others[:_SHOWN_WARNINGS] for line in wrapped(f"Warning: {message}")]
        + [f"The report has {len(others) - _SHOWN_WARNINGS} more warnings."] * (len(others) > _SHOWN_WARNINGS),
        [f"Results are in {output}: {', '.join(files)}"],
    ]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)
