"""A clean register and outage list, and reading one file as an input."""

import datetime

import pandas as pd

from cable_pipeline.ingest.datasets import Dataset
from cable_pipeline.ingest.source import Reading, read_source
from cable_pipeline.settings.records import Input, Limits

TODAY = datetime.date(2025, 6, 1)
CLEAN = {
    "register": pd.DataFrame(
        {
            "segment_id": ["007", "1234", "B-9", "Cé3"],
            "cable_type": ["XLPE", "XLPE", "PILC", "XLPE"],
            "installed_on": pd.to_datetime(["1965-04-03", "1988-11-25", "1972-01-30", "2004-02-29"]),
            "length": [1234.5, 80.25, 12.0, 310.0],
            "retired_on": pd.to_datetime([None, "2020-05-17", None, None]),
            "critical": [True, False, False, True],
        }
    ),
    "outages": pd.DataFrame(
        {
            "outage_id": ["01", "02", "03", "04"],
            "segment_id": ["1234", "007", None, "Cé3"],
            "cause": ["insulation", "insulation", "dégât", "insulation"],
            "occurred_on": pd.to_datetime(["2011-04-03", "2015-12-24", "2019-07-31", "2024-02-29"]),
            "minutes": [1500.5, 90.0, None, 45.25],
        }
    ),
}


def read(source, files, limits=None, **settings):
    files = files if isinstance(files, dict) else {"file": files}
    datasets = [
        Dataset(name, {name: content.encode() if isinstance(content, str) else content})
        for name, content in files.items()
    ]
    return read_source(source, Input(path="file", **settings), datasets, Reading(limits or Limits(), TODAY))


def values(loaded):
    assert loaded.rejected.empty, loaded.rejected.to_string()
    return loaded.rows.drop(columns=["file", "line"]).reset_index(drop=True).to_csv()
