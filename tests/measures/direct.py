"""The pipeline's own fits and decision models, fed straight from a simulated network.

Writing and reading the extracts takes most of a run, which is too slow for hundreds of them. The records here are
those of the pipeline but for the small flaws that `write_project` adds; a test holds the two together.
"""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd

from cable_pipeline import bundled
from cable_pipeline.analysis.fits.fitted_hazards import Fitted
from cable_pipeline.analysis.fits.forgotten import ForgottenCable
from cable_pipeline.analysis.fits.model import fit_model
from cable_pipeline.analysis.fits.spell_dates import SpellDates
from cable_pipeline.analysis.fits.type_records import TypeRecords, positions
from cable_pipeline.analysis.policies.cases import Link
from cable_pipeline.hazards.forgetting import RANKS, FailuresByRank
from cable_pipeline.settings.project import parse_settings
from cable_pipeline.simulation.network import RECORDS_END, RECORDS_START
from tests.measures.truth import cases_of, in_service


def simulated_settings(**policy):
    """Those of `cable-pipeline simulate`."""
    text = (bundled.DEFAULTS / "simulated_project.toml").read_text().partition("[scenarios")[0].replace("<BUDGET>", "0")
    document = tomllib.loads(text)
    return parse_settings(document | {"policy": {"replace_with": document["policy"]["replace_with"], **policy}})


def _days(dates):
    return np.asarray(dates, "datetime64[D]").astype(int)


def _described(segments):
    return segments.assign(
        phase=np.arange(len(segments)),
        feeder_id=segments["feeder"].astype("str"),
        install_decade=segments["installed_on"].dt.year // 10 * 10,
        is_date_estimated=False,
    )


def records_of(network, settings):
    """Up to the network's `end`. The first register is that of the day on which simulated records usually end."""
    segments, end = network.segments, _days(network.end) + 1
    laid, retired = _days(segments["installed_on"]), segments["retired_on"].fillna(pd.Timestamp("2200-01-01"))
    entry, exit_ = np.maximum(laid, _days(RECORDS_START)), np.minimum(_days(retired), end)
    spells = _described(segments).assign(
        entry_day=entry,
        exit_day=exit_,
        stake_day=np.clip(_days(RECORDS_END) + 1, entry, exit_),
        entry_age_years=(entry - laid) / 365.25,
        exit_age_years=(exit_ - laid) / 365.25,
        attributes=None,
        date_doubt_years=0.0,
        is_estimated=False,
    )[exit_ > entry]
    aging = network.outages[(network.outages["cause"] == "insulation") & (_days(network.outages["occurred_on"]) < end)]
    records = {}
    for name, own in spells.groupby("cable_type", observed=True):
        outages = aging[(aging["cable_type"] == name) & ~aging["is_forgotten"]]
        failures = pd.DataFrame(
            {
                "failure": outages.index,
                "day": _days(outages["occurred_on"]),
                "age_years": (_days(outages["occurred_on"]) - laid[outages["segment"]]) / 365.25,
                "spell": positions(own["phase"], outages["segment"]),
            }
        ).assign(days=1, failures=1.0, feeder_id=None, is_typed=True)
        records[name] = TypeRecords(
            name,
            settings.for_type(name),
            own.reset_index(drop=True),
            SpellDates.of(own),
            failures[failures["spell"] >= 0],
            forgotten=_forgotten(aging),
        )
    return records


def _forgotten(aging):
    """All types share their chances, as when the outages do not report a type."""
    early = aging[aging["occurred_on"] <= RECORDS_END]
    if not early["is_forgotten"].any():
        return ForgottenCable()
    ids = early.groupby(["segment", "is_forgotten"])
    rank, is_last = np.minimum(ids.cumcount(), RANKS - 1), ids.cumcount(ascending=False) == 0
    counts = (np.bincount(rank, weights, RANKS) for weights in (None, is_last & early["is_forgotten"], ~is_last))
    return ForgottenCable(FailuresByRank(*counts).forgetting(), 1 - early["is_forgotten"].mean())


def fitted_model(network, settings):
    return fit_model(records_of(network, settings), Path())


def fitted_cases(network, settings):
    """The decision models of the segments in service, whose keys are their positions in the network's table."""
    model, described = fitted_model(network, settings), _described(network.segments)
    links, records = {}, {}
    for name, own in model.hazards.items():
        years = model.years if own.curve.is_adjusted else None
        links[name] = Link(name, settings.for_type(name), Fitted(own.hazard, own.frailty, 21.0, years))
        records[name] = own.with_records(described.iloc[in_service(network, name)])
    return cases_of(network, links, records)
