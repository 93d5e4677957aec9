"""What all the extracts together have told of the cable and its outages.

    arrival.py       whether tonight's files are a new extract, and the day that it speaks for
    piles.py         which of the files that pile up under a glob are tonight's
    corrections.py   how far back a change of the input settings reaches
    fold.py          adding one extract to the schema `known`, with coverage.py, successions.py and same_cable.py
    replay.py        bringing `known` up to a list of extracts, from the store, a snapshot or nothing
    nightly.py       a run's use of all the above
    resolve.py       the schema `history`, which the later stages read: views of `known`, with the rows that differ

`known` depends only on the archive and `quality.second_life_years`, so a rebuild equals the nightly result.
"""

from cable_pipeline.ingest.history.known import ACCUMULATED, history_table

__all__ = ["ACCUMULATED", "history_table"]
