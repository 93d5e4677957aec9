"""Values that parse but cannot be true of cable, each with the setting that is likely at fault."""

from collections.abc import Iterator

import pandas as pd

from cable_pipeline.analysis.findings import Finding, plain
from cable_pipeline.ingest.geometry import starting_points
from cable_pipeline.ingest.lengths import TYPICAL_SEGMENT_KM, likely_units, mismatch
from cable_pipeline.settings import Settings
from cable_pipeline.settings.records import KM_PER_UNIT
from cable_pipeline.warehouse.store import Store, sql_file

PLAUSIBLE = {"values_are_plausible": "Lengths, ages and failure rates are such as cable can have."}
_OLDEST_YEARS = 150  # the first power cables were laid in the 1880s
_OLDEST_MEDIAN_YEARS = 100
_RATES = (1e-4, 3.0)  # failures per km-year; whole networks lie between 0.002 and 0.5
_FEW = 10  # segments or failures; fewer say little about the file as a whole


def implausible_values(store: Store, settings: Settings) -> list[Finding]:
    lengths = list(_against_routes(store, settings)) or list(_lengths(store, settings))
    messages = [*lengths, *_install_dates(store, settings), *_ages(store, settings), *_rates(store, settings)]
    return [Finding("values_are_plausible", message) for message in messages]


def _against_routes(store: Store, settings: Settings) -> Iterator[str]:
    if not {"register", "gis"} <= settings.inputs.keys():
        return
    register, routes = settings.inputs["register"], store.frame(sql_file("records/plausibility/route_sample"))
    _, latitude = starting_points(routes["geometry"].to_numpy(), routes["crs"].to_numpy())
    stated, measured = routes["register_km"].to_numpy(float), routes["route_km"].to_numpy(float)
    if found := mismatch(stated, measured, latitude, register.length_unit or "m"):
        yield found.message(register.path)


def _lengths(store: Store, settings: Settings) -> Iterator[str]:
    [(segments, total, median)] = store.execute(
        "SELECT count(length), sum(length), median(length) FROM history.register"
    )
    shortest, longest = TYPICAL_SEGMENT_KM
    if segments < _FEW or shortest <= median <= longest:
        return
    register = settings.inputs["register"]
    units = " or ".join(f'"{unit}"' for unit in likely_units(median / KM_PER_UNIT[register.length_unit or "m"]))
    remedy = f"Set length_unit = {units}" if units else "Check length_unit and the column for `length`"
    typical = f"{plain(median * 1000)} m" if median < shortest else f"{median:,.0f} km"
    yield (
        f"The {segments:,} segments of {register.path} come to {plain_km(total)} km, and the middle one is {typical} "
        f"long, which cable cannot be. {remedy} under [inputs.register]"
        + (", or if the routes give the lengths, `crs` under [inputs.gis]." if "gis" in settings.inputs else ".")
    )


def _install_dates(store: Store, settings: Settings) -> Iterator[str]:
    dates = store.frame(sql_file("records/plausibility/install_dates")).iloc[0]
    if dates["segments"] < _FEW or pd.isna(dates["median_age"]):
        return
    path = settings.inputs["register"].path
    remedy = "Check the column for `installed_on`, and date_format, under [inputs.register]."
    if dates["share_in_1905"] > 0.2:
        yield (
            f"{dates['share_in_1905']:.0%} of the install dates in {path} lie in 1905, which is how a spreadsheet "
            "shows a year as a date. Format the column for `installed_on` as a number, and export it again."
        )
    elif dates["median_age"] > _OLDEST_MEDIAN_YEARS:
        yield f"Half of the cable in {path} would be over {dates['median_age']:.0f} years old. {remedy}"
    elif dates["median_age"] < 1 and dates["recorded_years"] > 2:
        yield f"Half of the cable in {path} would be under a year old, as if these were dates of editing. {remedy}"


def _ages(store: Store, settings: Settings) -> Iterator[str]:
    for source, ages, remedy in (
        ("lifetimes", "age FROM raw.lifetimes", 'Set age_unit = "days" or "hours"'),
        ("outages", "coalesce(age_min, age_max) FROM history.outages", "Give ages in years for age_min and age_max"),
    ):
        median = store.value(f"SELECT median(age) FROM (SELECT {ages}) AS ages(age)")
        if median and median > _OLDEST_YEARS:
            path = settings.inputs[source].path
            yield (
                f"The middle age in {path} is {median:,.0f} years, which cable cannot be. "
                f"{remedy} under [inputs.{source}]."
            )


def _rates(store: Store, settings: Settings) -> Iterator[str]:
    lowest, highest = _RATES
    for row in store.frame(sql_file("records/plausibility/rates")).itertuples():
        if row.counted >= _FEW and row.counted > highest * row.km_years:
            rate, verdict = row.counted / row.km_years, "far more than any cable has"
            also = ", and that only cable failures are kept" * ("outages" in settings.inputs)
        elif row.reported >= _FEW and row.reported < lowest * row.km_years:
            rate, verdict, also = row.reported / row.km_years, "far fewer than any cable has", ", and records_start"
        else:
            continue
        yield (
            f"The records come to {f'{rate:,.0f}' if rate >= 10 else plain(rate)} failures per km-year, {verdict}. "
            f"Check length_unit under [inputs.{row.lengths_from}]{also}."
        )


def plain_km(km: float) -> str:
    return f"{km:,.0f}" if km >= 1000 else plain(km, 4)
