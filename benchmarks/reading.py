"""Reading and validating clean files, beside DuckDB's bare read and beside another checkout of the project.

`python -m benchmarks reading [ROWS [CHECKOUT]]`. Each reading has a process of its own, and the sides take turns.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import duckdb

from benchmarks.timing import best_of

ROOT = Path(__file__).parent.parent
TURNS = 3
FILES = {
    "register": """
        'S' || i AS segment_id, ['XLPE', 'PILC', 'EPR'][i % 3 + 1] AS cable_type,
        DATE '1950-01-01' + (hash(i) % 25000)::INTEGER AS installed_on, (hash(i, 1) % 5000 + 1) / 10 AS length,
        'F' || i // 150 AS feeder_id, hash(i, 2) % 400 AS customers, if(i % 9 = 0, 'Y', 'N') AS critical""",
    "outages": """
        'T' || i AS outage_id, TIMESTAMP '2005-01-01' + to_minutes((hash(i) % 10000000)::BIGINT) AS occurred_on,
        'S' || hash(i, 1) % 1000000 AS segment_id, ['insulation', 'dig-in'][i % 2 + 1] AS cause,
        hash(i, 2) % 400 AS customers, hash(i, 3) % 600 AS minutes""",
    "gis": """
        'S' || i AS segment_id,
        format('LINESTRING ({0} {1}, {2} {1})',
            400000 + i % 1000 * 90, 5700000 + i // 1000 * 50, 400080 + i % 1000 * 90) AS wkt""",
}
READ = """
import datetime, gc, json, sys, time
from pathlib import Path
from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.source import Reading, read_source
from cable_pipeline.settings.records import Input, Limits

gc.freeze()
times = {}
for path in map(Path, sys.argv[1:]):
    spec = Input(path=path.name, length_unit="m", crs="EPSG:32631" if path.stem == "gis" else None)
    files, reading = [Dataset(path.name, {path.name: path.read_bytes()})], Reading(Limits(), datetime.date.today())
    wall, processor = time.perf_counter(), time.process_time()
    loaded = read_source(path.stem, spec, files, reading)
    times[path.stem] = time.perf_counter() - wall, time.process_time() - processor
    assert len(loaded.rows) == loaded.rows_read
print(json.dumps(times))
"""


def read_with(checkout, paths):
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    done = subprocess.run([sys.executable, "-P", "-c", READ, *paths], env=environment, capture_output=True, check=True)
    return json.loads(done.stdout[done.stdout.index(b"{") :])  # an older checkout may print a progress bar


def main(rows="1000000", other=None):
    checkouts = {"this checkout": ROOT} | ({"the other": Path(other)} if other else {})
    with tempfile.TemporaryDirectory() as folder:
        paths = {source: str(Path(folder) / f"{source}.csv") for source in FILES}
        for source, columns in FILES.items():
            duckdb.sql(f"SELECT {columns} FROM range({int(rows)}) AS rows(i)").write_csv(paths[source])
        turns = [{name: read_with(path, paths.values()) for name, path in checkouts.items()} for _ in range(TURNS)]
        for source, path in paths.items():
            peer, _ = best_of(TURNS, lambda path=path: duckdb.read_csv(path).to_arrow_table())
            print(f"{source}, {int(rows):,} rows: DuckDB's bare read {peer:.2f} s")
            for name in checkouts:
                wall, processor = map(min, zip(*(turn[name][source] for turn in turns), strict=True))
                print(f"  {name}: {wall:.2f} s, {processor:.2f} s of processor time")
