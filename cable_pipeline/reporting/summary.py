"""The one screen that ends a run."""

import textwrap
from pathlib import Path

from cable_pipeline.analysis.findings import counted, listed
from cable_pipeline.analysis.records.whereabouts import stock_sentence
from cable_pipeline.errors import printable
from cable_pipeline.reporting.opening import decision_sentences, key_figures
from cable_pipeline.reporting.results import Results
from cable_pipeline.reporting.what_if import differences
from cable_pipeline.reporting.words.money import plan_saving_sentence, policy_saving_sentences
from cable_pipeline.reporting.words.plan import target_sentences
from cable_pipeline.reporting.words.trust import trust_sentences
from cable_pipeline.reporting.words.types import type_name
from cable_pipeline.warehouse.store import Store

SUMMARY_FILE = "summary.txt"
_WIDTH, _HEIGHT, _SHOWN_DOUBTS, _SHOWN_WARNINGS = 118, 40, 2, 3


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
    aging, outages = store.execute("SELECT count(*) FILTER (is_counted), count(*) FROM core.failures")[0]
    lines += wrapped(stock_sentence(store) or "")
    return lines + [f"{aging:,} of {outages:,} outages count as aging failures."] * bool(outages)


def summary(results: Results, output: Path, files: list[str]) -> str:
    """The types are described in the lines that the rest leaves."""
    what_if = differences(results)
    before = [
        _lines(what_if.sentences if what_if else []),
        _lines([f"Warning: {caveat.message}" for caveat in results.caveats if caveat.is_leading]),
        count_lines(results.store),
    ]
    after = [
        _decision(results),
        wrapped(" ".join(trust_sentences(results)[:_SHOWN_DOUBTS])),
        _warnings(results),
        [f"Results are in {output}: {', '.join(files)}"],
    ]
    room = _HEIGHT - sum(len(block) + 1 for block in (*before, *after) if block)
    blocks = [*before, _types(results, room), *after]
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _lines(sentences: list[str], indent: str = "") -> list[str]:
    return [line for sentence in sentences for line in wrapped(sentence, indent)]


def _decision(results: Results) -> list[str]:
    figures = [f"{figure.label}: {figure.value} ({figure.note})." for figure in key_figures(results)]
    headline, *rest = decision_sentences(results)
    lifetime = [plan_saving_sentence(results)] if figures else policy_saving_sentences(results)
    return (
        wrapped(headline)
        + wrapped(" ".join(rest))
        + _lines(figures, "  ")
        + _lines([*lifetime, *target_sentences(results)])
    )


def _warnings(results: Results) -> list[str]:
    messages = [f"Warning: {caveat.message}" for caveat in results.caveats if not caveat.is_leading]
    more = len(messages) - _SHOWN_WARNINGS
    return _lines(messages[:_SHOWN_WARNINGS]) + [f"The report has {counted(more, 'more warning')}."] * (more > 0)


def _types(results: Results, room: int) -> list[str]:
    """At least one. A plan has its own advice, so the policy for a standard segment is then left to the report."""
    lines: list[str] = []
    names = [type_name(name) for name in results.type_rows["cable_type"]]
    for place, row in enumerate(results.type_rows.fillna({"policy": ""}).itertuples()):
        own = wrapped(f"{type_name(row.cable_type, capital=True)}: {row.hazard}.")
        if row.policy and not results.plan:
            own += wrapped(f"Policy: {row.policy}.", "  ")
        if lines and len(lines) + len(own) + (place < len(names) - 1) > room:
            return lines + wrapped(f"The report also has {listed(names[place:])}.")
        lines += own
    return lines
