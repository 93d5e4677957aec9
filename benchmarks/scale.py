"""Each stage's time and peak memory in a real run, beside a bare DuckDB load and join of the same files."""

import re
import subprocess
import sys
import tempfile
import threading
import time
from pathlib import Path

import duckdb
import psutil

from benchmarks.timing import best_of
from cable_pipeline import bundled

_OTHER_INPUTS = re.compile(
    r"\[(inputs\.(gis|network|diagnostics|evidence)|scenarios\.\w+\.\w+|policy\.own\.\w+)\]\n(\w.*\n)+"
)


def bare_load_and_join(folder, names):
    with duckdb.connect() as connection:
        for name in names:
            connection.execute(f"CREATE TABLE {name} AS FROM read_csv(?)", [str(folder / f"{name}.csv")])
        joins = "".join(
            f' LEFT JOIN {name} ON {name}.segment_id = register."Asset ID"'
            for name in names
            if name in ("gis", "network")
        )
        connection.execute(f'CREATE TABLE joined AS FROM register LEFT JOIN outages USING ("Asset ID"){joins}')


def watch_run(folder):
    """Seconds and peak GB for start-up and for each stage."""
    stages = [["start-up", time.perf_counter(), 0.0]]
    process = psutil.Popen(
        [sys.executable, "-m", "cable_pipeline", "run", str(folder)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    )

    def follow():
        for line in process.stderr:
            if line.startswith("["):
                stages.append([line.split()[-1], time.perf_counter(), 0.0])
            else:
                print(line, end="")

    threading.Thread(target=follow).start()
    while process.poll() is None:
        stages[-1][2] = max(stages[-1][2], process.memory_info().rss / 1e9)
        time.sleep(0.05)
    if process.returncode:
        raise SystemExit("The run failed.")
    ends = [start for _, start, _ in stages[1:]] + [time.perf_counter()]
    return [(name, end - start, memory) for (name, start, memory), end in zip(stages, ends, strict=True)]


def report(title, stages, bare=None):
    print(f"\n{title}")
    for name, seconds, memory in stages:
        print(f"  {name:24}{seconds:8.1f} s {memory:6.2f} GB")
    total = sum(seconds for _, seconds, _ in stages)
    beside = f", {total / bare:.0f} times the bare load and join of {bare:.2f} s" if bare else ""
    print(f"  {'all':24}{total:8.1f} s {max(memory for *_, memory in stages):6.2f} GB{beside}", flush=True)


def main(*words):
    """Takes sizes, `demo`, and `two-files` to leave out all but the register and the outages."""
    two_files = "two-files" in words
    for size in [word for word in words if word != "two-files"] or ("demo", "100000", "1000000", "5000000"):
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary)
            if size == "demo":
                bundled.copy_example("demo", folder)
                report("The demo, with 200 draws", watch_run(folder))
                continue
            subprocess.run(
                [sys.executable, "-m", "cable_pipeline", "simulate", temporary, "--segments", size],
                check=True,
                stdout=subprocess.DEVNULL,
            )
            if two_files:
                (folder / "cable.toml").write_text(_OTHER_INPUTS.sub("", (folder / "cable.toml").read_text()))
            names = (
                ("register", "outages")
                if two_files
                else ("register", "outages", "gis", "network", "diagnostics", "evidence")
            )
            bare, _ = best_of(3, lambda folder=folder, names=names: bare_load_and_join(folder, names))
            report(f"{int(size):,} segments, from {', '.join(names)}", watch_run(folder), bare)
    seconds, _ = best_of(
        5,
        lambda: subprocess.run(
            [sys.executable, "-m", "cable_pipeline", "--help"], check=True, stdout=subprocess.DEVNULL
        ),
    )
    print(f"\n--help: {seconds:.2f} s")
